"""Fetches, starts and stops the local Neo4j.

Imports `cypher`, `output` and `model`.
"""
