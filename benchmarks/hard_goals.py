"""Failures, losses and capacities at an ISP's size, and beside one integer program of all cases."""

import json
import tempfile
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

import cdsma
from benchmarks.harness import command, heading, row, show, timed
from cdsma.loader import read, write
from cdsma.model.keywords import as_flags
from cdsma.model.network import link_ends
from cdsma.model.options import PlaceOptions
from tests.isp import isp

DUCT_OR_POP = {"survive_any": ["duct", "pop"]}
QUESTIONS: list[tuple[str, int, dict[str, object]]] = [
    ("Any duct or PoP", 2000, {"sites": 4, **DUCT_OR_POP}),
    ("Any duct or PoP", 2000, {"sites": 8, **DUCT_OR_POP}),
    ("By ms, a site lost, a capacity of 45%", 2000, {"sites": 4, "measure": "ms", "survive": True, "capacity": "45%"}),
    ("By ms, a site lost, a capacity of 25%", 2000, {"sites": 8, "measure": "ms", "survive": True, "capacity": "25%"}),
    ("Any duct or PoP", 10_000, {"sites": 4, **DUCT_OR_POP}),
    ("Any link or router", 2000, {"sites": 4, "survive_any": ["link", "router"]}),
    ("The worst distance, any duct or PoP", 2000, {"sites": 8, "objective": "max", **DUCT_OR_POP}),
]


def run() -> None:
    heading("Among 100 core routers", "Routers", "Sites", "Value", "Proof", "`cdsma.place`", "Whole command")
    for work, size, goal in QUESTIONS:
        row(work, f"{size:,}", goal["sites"], *on_isp(isp(size), goal | {"among": {"role": ["core"]}}))
    print()
    heading("Work", "cdsma", "One integer program in HiGHS", "Ratio")
    network = read("topohub:sndlib/germany50")
    seconds, answer = timed(lambda: cdsma.place(network, metric="km", sites=3, survive_any="link"), 5, warm_ups=2)
    peer, value = timed(lambda: by_integer_program(network, sites=3))
    assert answer.optimal and np.isclose(value, answer.value)
    row("3 sites on germany50 in km, any link", show(seconds), show(peer), f"{peer / seconds:,.0f}x")


def on_isp(network: cdsma.Network, goal: dict[str, object]) -> list[str]:
    """The call and the command must end on the same sites, proved or not."""
    cdsma.place(isp(300), **goal, time_limit=2)  # It compiles.
    seconds, answer = timed(lambda: cdsma.place(network, **goal))
    with tempfile.TemporaryDirectory() as folder:
        write(network, path := Path(folder) / "isp.json")
        whole = command("place", "--file", path, *as_flags(PlaceOptions, goal), "--json")
    assert json.loads(whole.output)["hosts"] == answer.hosts and answer.bound is not None
    proof = "proved" if answer.optimal else f"gap {1 - answer.bound / answer.value:.1%}"
    return [f"{answer.value:.6g}", proof, show(seconds), ", ".join(whole.cells)]


def by_integer_program(network: cdsma.Network, sites: int) -> float:
    """Minimise z, which is at least each case's mean distance. Each case has the p-median's assignment x, to one y.

    No link of germany50 splits it, so all routers count in every case.
    """
    size, demand = len(network.routers), network.routers["demand"].to_numpy()
    ends, km = np.array(link_ends(network.routers, network.links)), network.links["km"].to_numpy()
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    solver.addRow(sites, sites, size, np.arange(size), np.ones(size))
    solver.addVar(0, np.inf)
    solver.changeColCost(size, 1)

    def add_rows(least: float, most: float, rows: np.ndarray, columns: np.ndarray, factors: np.ndarray) -> None:
        matrix = coo_array((factors, (rows, columns))).tocsr()
        bounds = np.full(matrix.shape[0], least), np.full(matrix.shape[0], most)
        solver.addRows(matrix.shape[0], *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    pair, ones = np.arange(size * size), np.ones(size * size)
    for failed in range(-1, len(km)):
        up = np.arange(len(km)) != failed
        distance = dijkstra(csr_array((km[up], ends[:, up]), shape=(size, size)), directed=False)
        x = solver.getNumCol() + pair
        solver.addVars(len(x), 0 * ones, ones)
        add_rows(1, 1, pair // size, x, ones)
        add_rows(-np.inf, 0, np.tile(pair, 2), np.append(x, pair % size), np.append(ones, -ones))
        cost = (distance * demand[:, None] / demand.sum()).ravel()
        add_rows(-np.inf, 0, np.zeros(len(x) + 1, int), np.append(x, size), np.append(cost, -1))
    solver.run()
    return float(solver.getObjectiveValue())
