"""The usual graph files: GML, GraphML, node-link JSON and NetJSON.

Imports no other format.
"""
