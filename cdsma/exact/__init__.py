"""The exact searches, which prove an answer or bound it. `one_host` is for the 1-median, and `search` for all else.

Imports `evaluation` and what lies below it, and no driver.
"""
