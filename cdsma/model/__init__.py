"""Data, options and errors, and nothing else: a network, a question, its answer, a service.

Imports no other part of cdsma.
"""
