"""A whole cDSMA run inside Neo4j, beside what GDS alone offers."""

import statistics
from functools import partial

import numpy as np

import cdsma
from benchmarks.harness import ATT, data, heading, row, show, throwaway_neo4j, timed
from cdsma.loader import read
from cdsma.server.inventory import ServerInventory
from cdsma.store.address import Address
from cdsma.store.database import Database
from cdsma.synthetic.demand import drawn

SAMPLE = 40
PROJECT = """MATCH (router:Router) OPTIONAL MATCH (router)-[:LINK]-(peer)
RETURN gds.graph.project('peer', router, peer)"""
PRICE = """MATCH (host:Router {network: 'att', id: $host})
CALL gds.allShortestPaths.dijkstra.stream('peer', {sourceNode: host}) YIELD targetNode, totalCost
RETURN sum(gds.util.asNode(targetNode).demand * totalCost) AS cost"""
CLOSENESS = "CALL gds.closeness.stream('peer') YIELD nodeId, score RETURN nodeId ORDER BY score DESC LIMIT 1"


def run() -> None:
    network = read(data(ATT))
    network.routers["demand"] = network.routers["id"].map(drawn(network, 1.0, 0))
    starts = np.random.default_rng(0).choice(network.routers["id"], SAMPLE).tolist()
    with (
        throwaway_neo4j(),
        cdsma.connect() as inventory,
        ServerInventory(database := Database(Address.chosen())) as serving,
    ):
        inventory.load(network, "att")
        ask = database.driver.execute_query
        ask(PROJECT)

        def walk(through: cdsma.Inventory, start: str) -> cdsma.Placement:
            return through.place("att", start=start, engine="database", prove=False)

        for start in starts[:15]:
            answer = walk(inventory, start)
            assert np.isclose(ask(PRICE, host=answer.hosts[0]).records[0]["cost"], answer.cost)
        closeness = timed(lambda: ask(CLOSENESS), repeats=7, warm_ups=3)[0]
        dijkstra = statistics.mean(timed(partial(ask, PRICE, host=start))[0] for start in starts) * len(network.routers)
        heading("Work", "Time", "Dijkstra from every router takes", "`gds.closeness` takes")
        for name, through in (("projection included", inventory), ("projection kept, as in `cdsma serve`", serving)):
            runs = [timed(partial(walk, through, start)) for start in starts[15:]]
            seconds = statistics.median(seconds for seconds, _ in runs)
            steps = statistics.median(len(answer.cdsma.steps) for _, answer in runs if answer.cdsma)
            row(
                f"cDSMA, {steps:g} steps, {name}",
                show(seconds),
                f"{dijkstra / seconds:,.0f}x",
                f"{closeness / seconds:.2f}x",
            )
        row(f"GDS Dijkstra from every router, scaled up from a sample of {SAMPLE}", show(dijkstra), "", "")
        row("`gds.closeness`, which ignores demand", show(closeness), "", "")
