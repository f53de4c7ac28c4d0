"""The paper's method, in its own words: wCBC, the subgraph, effective demand, and the cDSMA walk.

Imports `graph` and what lies below it, and no driver.
"""
