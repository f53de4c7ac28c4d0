"""Where a stored service should go, and by which moves. Storing them is the store's job.

Imports `placement` and what lies below it, and no driver.
"""
