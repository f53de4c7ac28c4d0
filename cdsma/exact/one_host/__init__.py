"""The exact 1-median. `proof` folds hanging trees, prices a few hosts, and prunes the rest by lower bounds.

Imports `graph` and what lies below it.
"""
