"""Several sites and an operator's goals: on large maps, and beside spopt."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pulp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from spopt.locate import MCLP, PCenter

import cdsma
from benchmarks.harness import ATT, CAIDA, Run, command, data, heading, row, show, timed
from benchmarks.networks import search, with_metrics, with_zipf_demand
from cdsma.graph.arrays import Graph
from cdsma.loader import read, write

GOALS = {
    "mean": {},
    "max": {"objective": "max"},
    "coverage": {"objective": "coverage", "within": 300},
    "capacity": {"capacity": "100%"},
    "survive": {"survive": True},
    "all together": {"objective": "max", "capacity": "100%", "survive": True},
}


def run() -> None:
    large_maps()
    print()
    heading("Work", "cdsma", "spopt with HiGHS", "Ratio")
    for objective in ("max", "coverage"):
        for name in ("pmed1", "pmed7"):  # spopt's time grows steeply from there.
            beside_spopt(name, objective)
    print()
    heading("The slowest of 1 to 4 sites, in km along routes by hops", *GOALS)
    for name in ("geant", "germany50"):
        network = read(f"topohub:sndlib/{name}")
        row(name, *(show(slowest(network, goal)) for goal in GOALS.values()))


def large_maps() -> None:
    heading("Mean", "Sites", "Search", "Whole command")
    with tempfile.TemporaryDirectory() as folder:
        write(with_metrics(with_zipf_demand(read(data(ATT)))), weighted := Path(folder) / "att.csv")
        for work, path, counts in [
            ("Rocketfuel 7018, hops", data(ATT), (2, 4, 16)),
            ("The same, metrics and Zipf demand", weighted, (2, 4, 16)),
            ("CAIDA 2016, hops", data(CAIDA), (4, 16)),
        ]:
            for sites in counts:
                searching = search_time(path, sites)
                row(work, sites, searching, summary(command("place", "--file", path, "--sites", sites, "--json")))


def search_time(path: Path, sites: int) -> str:
    graph = Graph.of(read(path))
    return show(timed(lambda: search(graph, sites=sites), warm_ups=1)[0])


def summary(run: Run) -> str:
    answer = json.loads(run.output)
    proof = "proved" if answer["optimal"] else f"gap {1 - answer['lower_bound'] / answer['cost']:.1%}"
    return f"{show(run.seconds)}, {run.megabytes:,.0f} MB, {proof}"


def beside_spopt(name: str, objective: str) -> None:
    """Coverage is within half of the least worst distance."""
    path = data(f"orlib-pmed/{name}.txt")
    graph, sites = Graph.of(read(path)), int(path.read_text().split()[2])
    matrix = csr_array((graph.inward.cost / graph.scale, graph.inward.other, graph.inward.start))
    within = search(graph, sites=sites, objective="max").value / 2
    options = {"sites": sites, "objective": objective, "within": within}
    seconds, answer = timed(lambda: search(graph, **options), repeats=5, warm_ups=1)

    def theirs() -> float:
        if objective == "max":
            model = PCenter.from_cost_matrix(dijkstra(matrix), sites)
        else:
            model = MCLP.from_cost_matrix(dijkstra(matrix), graph.demand / graph.demand.sum(), within, sites)
        return float(model.solve(pulp.HiGHS(msg=False), results=False).problem.objective.value())

    peer, value = timed(theirs)
    assert answer.optimal and np.isclose(value, answer.value)
    row(f"{objective}, {name}, {sites} sites", show(seconds), show(peer), f"{peer / seconds:,.0f}x")


def slowest(network: cdsma.Network, goal: dict[str, object]) -> float:
    """A capacity is half as much again as an even share of the demand."""

    def seconds(sites: int) -> float:
        room = {"capacity": f"{150 / (sites - ('survive' in goal))}%"} if "capacity" in goal else {}
        taken, answer = timed(lambda: cdsma.place(network, measure="km", sites=sites, **goal | room), 3, warm_ups=1)
        assert answer.optimal
        return taken

    return max(map(seconds, range(1 + ("survive" in goal), 5)))
