"""Pictures of a network and its hosts, for the command line and the dashboard alike.

Imports `placement` and what lies below it, and no driver.
"""
