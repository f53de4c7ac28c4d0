"""Every option, declared once for Python, the command line and HTTP.

Imports `keywords` and `errors`.
"""
