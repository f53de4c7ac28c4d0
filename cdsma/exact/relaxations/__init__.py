"""The classic problems, in which each router takes its nearest site: p-median, p-center and maximal covering.

Where the measure is the metric and no condition binds, one of them is the question itself. Otherwise it bounds it.
Imports `graph` and what lies below it.
"""
