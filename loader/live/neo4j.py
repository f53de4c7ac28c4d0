"""An inventory graph of the user's own, read through two Cypher queries."""

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.reading import PLAIN_READING, Reading


def fetch(address: str, reading: Reading) -> Dataset:
    """`neo4j:` is the product's own server. Another has its login in SOURCE_NEO4J_USERNAME and _PASSWORD."""
    from cdsma.store.address import Address
    from cdsma.store.database import Database
    from cdsma.store.source_queries import run_source_queries

    if not reading["routers_query"] or not reading["links_query"]:
        one, other = Remedy("routers_query"), Remedy("links_query")
        raise CdsmaError(
            f"A Neo4j source needs two queries: {one} and {other}.", code="query_missing", remedies=[one, other]
        )
    queries = _text(reading["routers_query"]), _text(reading["links_query"])
    found = Address.chosen() if address == "neo4j:" else Address.at(address, prefix="SOURCE_NEO4J")
    with Database(found) as database:
        routers, links = run_source_queries(database, *queries)
    return Dataset(found.uri, table(routers), table(links), unit="row")


def _text(query: str) -> str:
    return Document.open(query, PLAIN_READING).text if query.lower().endswith(".cypher") else query
