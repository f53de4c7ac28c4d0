"""From rows to a network, once for all formats: headers, numbers, directions, likely mistakes.

Of its sibling folders, imports `text`.
"""
