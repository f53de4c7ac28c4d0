"""A load and a reload beside a bare batched CREATE."""

import neo4j

import cdsma
from benchmarks.harness import CAIDA, data, heading, row, show, throwaway_neo4j, timed
from cdsma.loader import read
from cdsma.model.column_types import to_records

BATCH = 20_000
ROUTERS = "UNWIND $rows AS row CREATE (:Bare {id: row.id})"
LINKS = """UNWIND $rows AS row MATCH (source:Bare {id: row.source}), (target:Bare {id: row.target})
CREATE (source)-[:BARE {relationship: row.relationship}]->(target)"""


def run() -> None:
    caida = read(data(CAIDA))
    tables = {ROUTERS: to_records(caida.routers), LINKS: to_records(caida.links)}

    def create(transaction: neo4j.ManagedTransaction) -> None:
        for query, rows in tables.items():
            for begin in range(0, len(rows), BATCH):
                transaction.run(query, rows=rows[begin : begin + BATCH]).consume()

    with throwaway_neo4j() as server, cdsma.connect() as inventory:
        with (
            neo4j.GraphDatabase.driver(server.ports.uri, auth=("neo4j", server.password)) as driver,
            driver.session() as session,
        ):
            session.run("CREATE CONSTRAINT FOR (bare:Bare) REQUIRE bare.id IS UNIQUE").consume()
            inventory.load(read("grid:150x150"), "warm-up")
            bare = timed(lambda: session.execute_write(create))[0]
        first = timed(lambda: inventory.load(caida, "caida"))[0]
        again, changes = timed(lambda: inventory.load(caida, "caida"), repeats=3)
        assert changes.revision == 1
        heading("CAIDA 2016: 55,809 routers, 239,064 links", "Time", "Ratio")
        row("A bare batched `CREATE`, in one transaction", show(bare), "")
        row("First load", show(first), f"{first / bare:.2f} of the bare one")
        row("Unchanged reload", show(again), f"{again / first:.2f} of the first load")
