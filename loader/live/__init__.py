"""Sources that are fetched from a running system.

Imports `formats`, `tidy`, `text` and `cdsma.store`.
"""
