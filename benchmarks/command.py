"""The whole command from a cold process, on a small network, beside a script with NetworkX."""

import json
import statistics
import sys
import tempfile
from functools import partial

from benchmarks.harness import Run, command, data, heading, process, row, throwaway_neo4j

BARYCENTER = """
import json, sys, networkx
with open(sys.argv[1]) as file:
    graph = networkx.Graph((link["u"], link["v"]) for link in json.load(file)["topology"]["links"])
print(json.dumps({"hosts": networkx.barycenter(graph)}))
"""


def run() -> None:
    small = data("mrinfo/AS-2914.json")
    from_file = ["place", "--file", small, "--json"]
    works = {
        "`cdsma place --file`": partial(command, *from_file),
        "The same, first after installing": partial(with_nothing_compiled, *from_file),
        "`cdsma place`, stored": partial(command, "place", "small", "--json"),
        "`cdsma place --file`, three sites, first after installing": partial(
            with_nothing_compiled, *from_file, "--sites", 3
        ),
        "A script with NetworkX's `barycenter`": partial(process, [sys.executable, "-c", BARYCENTER, str(small)]),
    }
    with throwaway_neo4j():
        command("load", small, "--network", "small")
        # They take turns, and the first turn warms up.
        turns = [[run_once() for run_once in works.values()] for _ in range(6)][1:]
    hosts = {tuple(json.loads(done.output)["hosts"]) for turn in turns for done in turn}
    assert sorted(map(len, hosts)) == [1, 3]
    heading("180 routers", "Time", "Peak memory")
    for work, runs in zip(works, zip(*turns, strict=True), strict=True):
        row(work, *statistics.median_low(runs).cells)


def with_nothing_compiled(*arguments: object) -> Run:
    with tempfile.TemporaryDirectory() as empty:
        return command(*arguments, NUMBA_CACHE_DIR=empty)
