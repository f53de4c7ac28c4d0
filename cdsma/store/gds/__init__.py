"""What runs in Graph Data Science: the database engine, its projections, and `inspect`.

Of its sibling folders, imports `networks`.
"""
