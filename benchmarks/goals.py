"""Several sites and an operator's goals: beside the last release, and beside spopt."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pulp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from spopt.locate import MCLP, PCenter

import cdsma
from benchmarks.harness import ATT, CAIDA, Run, command, data, heading, last_release, row, show, timed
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
    beside_the_release()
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


def beside_the_release() -> None:
    heading("Mean", "Sites", "Search", "Whole command", "The release's command", "Its mean distance over ours")
    with tempfile.TemporaryDirectory() as folder, last_release() as release:
        write(with_metrics(with_zipf_demand(read(data(ATT)))), weighted := Path(folder) / "att.csv")
        command("place", "--file", "grid:9x9", "--sites", 3, **release)  # It compiles.
        cases = [("Rocketfuel 7018, hops", data(ATT)), ("The same, metrics and Zipf demand", weighted)]
        for work, path in cases:
            for sites in (2, 4, 16):
                question = "place", "--file", path, "--sites", sites, "--json"
                searching, ours, theirs = search_time(path, sites), command(*question), command(*question, **release)
                mine, other = (json.loads(run.output)["mean_distance"] for run in (ours, theirs))
                row(work, sites, searching, summary(ours), summary(theirs), f"{other / mine:.2f}")
    for sites in (4, 16):
        ours = command("place", "--file", data(CAIDA), "--sites", sites, "--json")
        row("CAIDA 2016, hops", sites, search_time(data(CAIDA), sites), summary(ours), "refused", "")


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
