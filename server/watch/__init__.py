"""The watch loop, the file of sources that it syncs on a schedule, and the delivery of webhooks.

Imports none of its sibling folders.
"""
