"""An inventory graph of the user's own, read through two Cypher queries."""

from cdsma.loader.document import Document
from cdsma.loader.part import Part, table
from cdsma.loader.reading import Reading
from cdsma.model.errors import CdsmaError


def fetch(address: str, reading: Reading) -> Part:
    """`neo4j:` is the product's own server. Another has its login in SOURCE_NEO4J_USERNAME and _PASSWORD."""
    from cdsma.store.database import Database
    from cdsma.store.foreign import read_foreign
    from cdsma.store.server import Server

    if not reading.routers_query or not reading.links_query:
        raise CdsmaError("A Neo4j source needs two queries: --routers-query and --links-query.")
    queries = _text(reading.routers_query), _text(reading.links_query)
    server = Server.chosen() if address == "neo4j:" else Server.at(address, prefix="SOURCE_NEO4J")
    with Database(server) as database:
        routers, links = read_foreign(database, *queries)
    return Part(server.uri, table(routers), table(links), unit="row")


def _text(query: str) -> str:
    return Document.open(query, Reading()).text if query.lower().endswith(".cypher") else query
