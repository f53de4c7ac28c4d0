"""From a question to its answer: a placement, the ranking of failures, the plan of a migration.

Imports `method`, `exact` and what lies below them, and no driver.
"""
