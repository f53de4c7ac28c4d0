"""An operator's goal: judging a set of sites by it, and searching for the best set.

Imports `relaxations`, `graph` and what lies below it.
"""
