"""Stored networks as they are read: the catalog of `Network` nodes, their tables, and consistent snapshots.

Imports none of its sibling folders.
"""
