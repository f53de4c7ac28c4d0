"""The watch loop, and the file of sources that it syncs on a schedule.

Imports none of its sibling folders.
"""
