"""A module for each file format, which reads it into a `Dataset`. `recognise` tells which one a file has.

Of its sibling folders, imports `tidy` and `text`.
"""
