"""Link-state databases as routers print them. There is one model and one set of rules; a vendor is only a dialect.

Of its sibling folders, imports none.
"""
