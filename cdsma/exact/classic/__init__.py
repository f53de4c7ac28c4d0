"""The classic problems, in which each client takes its nearest site: p-median, p-center and maximal covering.

Where a question has no extensions, one of them is the question itself. Otherwise it is a relaxation, and bounds it.
Imports `graph` and what lies below it.
"""
