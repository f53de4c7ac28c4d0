"""Demand from records of clients: flows, logs, and tables of addresses. No client's address leaves this folder.

Of its sibling folders, imports none.
"""
