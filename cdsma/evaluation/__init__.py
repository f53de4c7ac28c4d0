"""How good a set of sites is for a question. Whatever search chose an answer's sites, their figures come from here.

Imports `graph` and what lies below it.
"""
