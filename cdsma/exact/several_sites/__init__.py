"""The exact p-median. `sites` turns a network into a table of costs, and `p_median` solves that.

Imports `graph` and what lies below it.
"""
