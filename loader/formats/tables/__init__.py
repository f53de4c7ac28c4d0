"""What a spreadsheet holds: tables of links, routers or traffic, a square matrix, or our own export.

Of the other formats, imports `netbox`, whose exports are tables too.
"""
