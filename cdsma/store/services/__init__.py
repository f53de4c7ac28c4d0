"""Stored services: their records and history, the hops of a migration, and the watch loop's advice.

Of its sibling folders, imports `gds` and `networks`.
"""
