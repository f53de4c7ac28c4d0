"""Who is cabled to whom: LLDP and CDP as routers print them, and Batfish's layer-1 topology.

Of its sibling folders, imports none.
"""
