"""Ten thousand services on an ISP of 2,000 routers, each beside its peer. A thousand show how it grows."""

import gc
import tempfile
from functools import partial
from pathlib import Path

import highspy
import httpx
import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import cdsma
from benchmarks.harness import command, heading, row, serving, show, throwaway_neo4j, timed
from cdsma.loader import write
from cdsma.model.network import link_ends
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.store.address import Address
from cdsma.store.database import Database
from tests.isp import isp_with_tenants

CORE = {"among": {"role": "core"}}
SAMPLE = 100
BARE_CREATE = """UNWIND $rows AS row MATCH (router:Router {network: 'isp', id: row.host})
CREATE (service:Service)-[:HOSTED_AT]->(router) SET service = row"""


def run() -> None:
    gc.set_threshold(200_000)  # As the `cdsma` command has it.
    heading("Work", "Services", "cdsma", "Beside", "Its time", "Ratio")
    with throwaway_neo4j():
        for services in (1000, 10_000):
            network, table = isp_with_tenants(2000, services)
            network.routers["slots"] = network.routers["slots"] * services // 10_000
            in_memory(network, table, services)
            with ServerInventory(Database(Address.chosen())) as inventory:
                stored(inventory, network, table, services)


def compare(work: str, services: int, seconds: float, peer: str, of_peer: float) -> None:
    ratio = f"{of_peer / seconds:,.0f}x" if of_peer > 2 * seconds else f"{seconds / of_peer:.2g} times its time"
    row(work, f"{services:,}", show(seconds), peer, show(of_peer), ratio)


def in_memory(network: cdsma.Network, table: pd.DataFrame, services: int) -> None:
    seconds, answer = timed(lambda: cdsma.place(network, each=table, **CORE), 3, warm_ups=1)
    sample = list(table.groupby("service"))[:SAMPLE]
    own = [with_demand(network, rows.set_index("router")["demand"]) for _, rows in sample]
    cdsma.place(own[0], **CORE)
    loop, alone = timed(lambda: [cdsma.place(one, **CORE).cost for one in own])
    assert np.allclose(alone, [found.cost for found in answer.services[:SAMPLE]])
    compare("`cdsma.place(each=)`", services, seconds, "A loop over `cdsma.place`", loop * services / SAMPLE)

    seconds, answer = timed(lambda: cdsma.place(network, each=table, room="slots", **CORE), 3, warm_ups=1)
    peer, cost = by_linear_program(network, table)
    assert answer.optimal and np.isclose(cost, answer.cost)
    compare("The same with room, proved", services, seconds, "The whole linear program in HiGHS", peer)

    with tempfile.TemporaryDirectory() as folder:
        write(network, path := Path(folder) / "isp.json")
        table.to_csv(tenants := Path(folder) / "tenants.csv", index=False)
        place = partial(command, "place", "--file", path, "--among", "role=core")
        many, one = min(place("--each", tenants) for _ in range(2)), min(place() for _ in range(2))
    compare(f"`place --each`, {many.cells[1]}", services, many.seconds, "`place` for one", one.seconds)


def with_demand(network: cdsma.Network, demand: "pd.Series[float]") -> cdsma.Network:
    return network.with_tables(
        network.routers.assign(demand=network.routers["id"].map(demand).fillna(0)), network.links
    )


def by_linear_program(network: cdsma.Network, table: pd.DataFrame) -> tuple[float, float]:
    """Only its solving is timed."""
    routers, hosts = network.routers, np.flatnonzero(network.routers["role"] == "core")
    links = csr_array((network.links["metric"], link_ends(routers, network.links)), shape=(len(routers),) * 2)
    service, router = pd.factorize(table["service"])[0], pd.Index(routers["id"]).get_indexer(table["router"])
    demand = csr_array((table["demand"], (service, router)), shape=(service.max() + 1, len(routers)))
    cost = demand @ dijkstra(links, directed=False, indices=hosts).T
    (services, _), pairs, none = cost.shape, np.arange(cost.size), np.zeros(0, np.int32)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    lower, upper = (
        np.r_[np.ones(services), np.zeros(len(hosts))],
        np.r_[np.ones(services), routers["slots"].iloc[hosts]],
    )
    solver.addRows(len(lower), lower, upper.astype(float), 0, none, none, np.zeros(0))
    rows = np.column_stack([pairs // len(hosts), services + pairs % len(hosts)]).astype(np.int32).ravel()
    ones, starts = np.ones(cost.size), (2 * pairs).astype(np.int32)
    solver.addCols(cost.size, cost.ravel(), 0 * ones, ones, len(rows), starts, rows, np.ones(len(rows)))
    return timed(solver.run)[0], solver.getObjectiveValue()


def stored(inventory: ServerInventory, network: cdsma.Network, table: pd.DataFrame, services: int) -> None:
    database = Database(Address.chosen())

    def cypher(query: str, **parameters: object) -> list[dict[str, object]]:
        return database.transact(lambda transaction: list(map(dict, transaction.stream(query, **parameters))))

    inventory.load(network, "isp")
    inventory.add_services("isp", table[table["service"] == "t00000"], room="slots", **CORE)
    of_one = round_after_a_change(inventory)[0]
    inventory.remove_service("isp", "t00000")

    seconds = timed(lambda: inventory.add_services("isp", table, room="slots", **CORE))[0]
    rows = [found["row"] | {"network": "bare"} for found in cypher("MATCH (s:Service) RETURN properties(s) AS row")]
    bare = timed(lambda: cypher(BARE_CREATE, rows=rows))[0]
    cypher("MATCH (service:Service {network: 'bare'}) DETACH DELETE service")
    compare("`add_services`", services, seconds, "A bare CREATE", bare)

    seconds, edit, idle, disturbed = round_after_a_change(inventory)
    compare("A watch round after a link's metric changes", services, seconds, "The round for one", of_one)
    alone = {"That change, which stores each one's value": edit, "An idle round": idle}
    alone["A round after a commit that touches no service"] = disturbed
    with serving() as server, httpx.Client(base_url=server.address, timeout=60) as http:

        def get(path: str) -> None:
            cypher("MATCH (watch:CdsmaWatch) SET watch.last_round = datetime()")
            http.get(path).raise_for_status()

        for work, path in {"A page of 50": "api/v1/services?sort=gain&limit=50", "`/metrics`": "metrics"}.items():
            alone[f"{work}, after a commit"] = timed(partial(get, path), 3, warm_ups=1)[0]
        again = timed(partial(http.get, "metrics"))[0]
        memory = server.process.memory_info().rss / 1e6
    listed = command("service", "list", "--check")
    alone[f"`service list --check`, {listed.cells[1]}"] = listed.seconds
    alone[f"The same scrape again, with {memory:,.0f} MB in the server"] = again
    for work, seconds in alone.items():
        row(work, f"{services:,}", show(seconds), "", "", "")
    inventory.drop("isp")
    database.close()


def round_after_a_change(inventory: ServerInventory) -> list[float]:
    """Return the medians of that round, of the change itself, of an idle round, and of one after another commit."""
    watcher, times = Watcher(inventory, WatchSettings()), []
    watcher.round()
    for cost in (40, 5, 60):
        edit = timed(partial(inventory.set_link, "isp", "Frankfurt-c1", "Frankfurt-c2", cost=cost))[0]
        seconds = timed(watcher.round)[0]
        watcher.round()
        idle = timed(watcher.round)[0]
        inventory.watch_log.record_round()
        times.append([seconds, edit, idle, timed(watcher.round)[0]])
    assert not watcher.problems and all("best_hosts" in node.properties for node in inventory.stored_services("isp"))
    return np.median(times, axis=0).tolist()
