"""A step and a whole run of cDSMA inside Neo4j, beside what GDS alone offers."""

import statistics
from functools import partial

import numpy as np

import cdsma
from benchmarks.harness import ATT, data, heading, row, show, throwaway_neo4j, timed
from benchmarks.networks import planar, with_metrics, with_zipf_demand
from cdsma.loader import read
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.subgraph import reduced_costs
from cdsma.method.walk import EngineFor
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.server.inventory import ServerInventory
from cdsma.store.address import Address
from cdsma.store.database import Database
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.gds.projections import Projections
from cdsma.store.networks.snapshots import Snapshots, View

SAMPLE = 40
PROJECT = """MATCH (router:Router) OPTIONAL MATCH (router)-[:LINK]-(peer)
RETURN gds.graph.project('peer', router, peer)"""
PRICE = """MATCH (host:Router {network: 'att', id: $host})
CALL gds.allShortestPaths.dijkstra.stream('peer', {sourceNode: host}) YIELD targetNode, totalCost
RETURN sum(gds.util.asNode(targetNode).demand * totalCost) AS cost"""
DIJKSTRA = """MATCH (host:Router {network: 'step', id: $host})
CALL gds.allShortestPaths.dijkstra.stream($graph,
  {sourceNode: host, relationshipWeightProperty: 'cost', logProgress: false})
YIELD totalCost RETURN sum(totalCost) AS cost"""
CLOSENESS = "CALL gds.closeness.stream('peer') YIELD nodeId, score RETURN nodeId ORDER BY score DESC LIMIT 1"


def run() -> None:
    network = with_zipf_demand(read(data(ATT)))
    starts = np.random.default_rng(0).choice(network.routers["id"], SAMPLE).tolist()
    with (
        throwaway_neo4j(),
        cdsma.connect() as inventory,
        ServerInventory(database := Database(Address.chosen())) as serving,
    ):
        heading("One step", "Time", "One GDS Dijkstra", "Ratio")
        for routers, grid in ((2000, "grid:40x50"), (20_000, "grid:125x160")):
            step(f"Planar, {routers:,} routers, km", planar(routers), "km", inventory, database)
            step(f"Grid, {routers:,} routers, metrics 1-100", with_metrics(read(grid)), "metric", inventory, database)
        print()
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
        heading("A run on Rocketfuel 7018", "Time", "Dijkstra from every router takes", "`gds.closeness` takes")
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


def step(work: str, network: cdsma.Network, metric: str, inventory: cdsma.Inventory, database: Database) -> None:
    inventory.load(network, "step")
    snapshots, options = Snapshots(database), SearchSettings.of({"engine": "database"})
    snapshot = snapshots.read(View("step", metric))
    graph = snapshot.graph

    def measure(engine_for: EngineFor) -> list[tuple[float, float]]:
        engine, projection, turns = engine_for(graph), database.run("engine/projections")[0]["name"], []
        for host in np.random.default_rng(0).choice(graph.ids, SAMPLE).tolist():
            seconds, found = timed(partial(engine.subgraph, host, options))
            peer, reply = timed(partial(database.driver.execute_query, DIJKSTRA, host=host, graph=projection))
            assert np.isclose(reply.records[0]["cost"] / graph.scale, found.host_cost)
            assert np.allclose(reduced_costs(found), reduced_costs(MemoryEngine(graph).subgraph(host, options)))
            turns.append((seconds, peer))
        return turns[15:]

    seconds, peer = np.median(
        Engines(Projections(database), snapshots).run(snapshot, Question.of({}), options, measure), axis=0
    )
    row(work, show(seconds), show(peer), f"{seconds / peer:.1f}")
    inventory.drop("step")
