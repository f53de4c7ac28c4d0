"""A network as arrays, and the compiled shortest-path searches that `method` and `exact` both stand on.

Imports `model` and `output`.
"""
