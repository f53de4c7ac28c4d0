"""The HTTP API under /api/v1, the guard that stands before it, and the Prometheus metrics.

Of its sibling folders, imports `watch`, for its metrics.
"""
