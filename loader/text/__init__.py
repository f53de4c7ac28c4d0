"""From bytes to rows: unpacking, encodings, a table's separator, and safe JSON, XML and YAML with their shapes.

Imports none of its sibling folders.
"""
