"""The web page, the routes that serve it alone, and its panels of Cypher.

Imports none of its sibling folders.
"""
