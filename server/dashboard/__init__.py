"""The web page, the routes that serve it alone, and its panels of Cypher.

Of its sibling folders, imports `api`, for its parameters.
"""
