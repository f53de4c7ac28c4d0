"""The HTTP API, the watch loop and the dashboard."""
