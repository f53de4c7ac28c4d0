"""Every write to routers and links: a sync, an edit, demand, scores.

Of its sibling folders, imports `services` and `networks`.
"""
