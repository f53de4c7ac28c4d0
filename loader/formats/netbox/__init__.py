"""NetBox: its CSV exports and its API's replies both become `Cabling`, from which come routers and links.

Imports no other format.
"""
