"""NetBox: its CSV exports and its API's replies both become `Cabling`, which is then traced.

Imports no other format.
"""
