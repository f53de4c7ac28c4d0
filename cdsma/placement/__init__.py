"""The algorithms. Nothing here knows about Neo4j."""
