"""Rows from a graph of the user's own. The server itself keeps the queries read-only."""

from itertools import islice
from typing import Any

from neo4j.graph import Entity

from cdsma.model import limits
from cdsma.model.errors import CdsmaError
from cdsma.store.database import Database, Row, Transaction
from cdsma.store.driver_errors import StatementError


def run_source_queries(database: Database, routers_query: str, links_query: str) -> tuple[list[Row], list[Row]]:
    def read(transaction: Transaction) -> tuple[list[Row], list[Row]]:
        routers = [_flat(record) for record in islice(transaction.stream(routers_query), limits.MAX_ROUTERS + 1)]
        limits.check_size(routers=len(routers))
        links = [_flat(record) for record in islice(transaction.stream(links_query), limits.MAX_LINKS + 1)]
        limits.check_size(links=len(links))
        return routers, links

    try:
        return database.transact(read, read_only=True)
    except StatementError as error:
        if error.status == "AccessMode":
            raise CdsmaError("The queries of a Neo4j source may only read, and one of these writes.") from None
        raise


def _flat(record: Any) -> Row:
    """A column that holds a node or a map stands for its properties."""
    row: Row = {}
    for name, value in record.items():
        row = {**value, **row} if isinstance(value, Entity | dict) else row | {name: value}
    return row
