"""The classic problems, in which each client takes its nearest site: p-median, p-center and maximal covering.

Where a question has no extensions and no spread, one of them is the question itself. Otherwise it bounds the question.
Imports `graph` and what lies below it.
"""
