"""From a question to its answer: a placement, the best of each count of sites, the ranking of failures.

Imports `method`, `exact` and what lies below them, and no driver.
"""
