"""The exact searches, which prove an answer or bound it: for one host, and for several sites.

Imports `graph` and what lies below it, and no driver.
"""
