"""Every option, declared once for Python, the command line and HTTP. `keywords` says how.

Imports `errors` and `names`.
"""
