"""Forwarding as routers do it: from a network and some sites to next hops, and from those to distances and loads.

`domain` lays out the areas, `next_hops` holds the protocols' rules, and `forwarding` follows the traffic.
Imports `graph` and what lies below it.
"""
