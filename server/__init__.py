"""`cdsma serve`: the HTTP API, the dashboard and the watch loop, in one process.

Imports `loader`, `inventory`, `drawing` and what lies below them.
"""
