"""How good a set of sites is for a question. Whatever chose them, every figure that a user sees comes from here.

Imports `graph` and what lies below it.
"""
