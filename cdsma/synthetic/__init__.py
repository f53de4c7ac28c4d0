"""Seeded networks and seeded demand, for experiments and for sources such as `grid:10x10`.

Imports `graph` and what lies below it.
"""
