"""cDSMA as a protocol among routers, in a SimPy simulation. docs/protocol.md states it.

`router`, `host` and `exchange` are the protocol. They know the network only through `links`, which has no
demand. `world` has that, and `simulation` evaluates the outcome from outside.
"""
