"""All that talks to Neo4j. `database` holds the driver, and each folder is one subject.

Imports `placement`, `localdb`, `cypher` and what lies below them.
"""
