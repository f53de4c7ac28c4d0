"""The whole command from a cold process, on a small network, beside the last release."""

import json
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial

from benchmarks.harness import Run, command, data, heading, last_release, process, row, throwaway_neo4j

BARYCENTER = """
import json, sys, networkx
with open(sys.argv[1]) as file:
    graph = networkx.Graph((link["u"], link["v"]) for link in json.load(file)["topology"]["links"])
print(json.dumps({"hosts": networkx.barycenter(graph)}))
"""


def run() -> None:
    small = data("mrinfo/AS-2914.json")
    with last_release() as release, throwaway_neo4j():
        heading("180 routers", "Time", "Peak memory", "Beside", "Its time", "Its memory", "Share of its time")
        from_file, stored = ["place", "--file", small, "--json"], ["place", "small", "--json"]
        command("load", small, "--network", "small", **release)
        for work, arguments, runner in [
            ("`cdsma place --file`", from_file, command),
            ("The same, first after installing", from_file, with_nothing_compiled),
            ("`cdsma place`, stored", stored, command),
        ]:
            compare(work, partial(runner, *arguments), "the release", partial(runner, *arguments, **release))
        script = partial(process, [sys.executable, "-c", BARYCENTER, str(small)])
        compare("`cdsma place --file`", partial(command, *from_file), "a script with NetworkX's `barycenter`", script)


def with_nothing_compiled(*arguments: object, **environment: str) -> Run:
    with tempfile.TemporaryDirectory() as empty:
        return command(*arguments, NUMBA_CACHE_DIR=empty, **environment)


def compare(work: str, ours: Callable[[], Run], peer: str, theirs: Callable[[], Run]) -> None:
    """They take turns, and the first turn warms up."""
    turns = [(ours(), theirs()) for _ in range(6)][1:]
    assert all(json.loads(own.output)["hosts"] == json.loads(other.output)["hosts"] for own, other in turns)
    own, other = (statistics.median_low(runs) for runs in zip(*turns, strict=True))
    row(work, *own.cells, peer, *other.cells, f"{own.seconds / other.seconds:.2f}")
