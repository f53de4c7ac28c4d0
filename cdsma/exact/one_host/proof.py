"""The exact 1-median: price a few hosts, and rule out all the others by lower bounds."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from cdsma.exact.one_host.component import ComponentSearch
from cdsma.exact.one_host.folded_core import Core
from cdsma.exact.one_host.incumbents import Incumbents
from cdsma.exact.one_host.pruning import Threads, choose_pruning
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline, available_cores
from cdsma.graph.reach import Reach
from cdsma.model.objective import MEAN
from cdsma.output.progress import Standing, report, search_watch

RUNNERS_UP = 3
# Below this many arcs, handing a search to a thread takes longer than the search.
THREADED_FROM = 20_000


@dataclass(frozen=True)
class Proof:
    """`ranking` holds the ties and then the runners-up, with exact costs. Unless `complete`, better may exist."""

    ranking: list[tuple[int, float]]
    complete: bool
    lower_bound: float


def prove(graph: Graph, reach: Reach, hints: Sequence[int], seconds: float, runners_up: int = RUNNERS_UP) -> Proof:
    """Find the best hosts. `hints` are likely hosts, the best first: good ones only make it quicker."""
    deadline = Deadline(seconds)
    core, incumbents = Core(graph, reach), Incumbents(runners_up)
    hinted = core.root[[hint for hint in hints if reach.serves_most[hint]] or [reach.default_start(graph)]]
    count = available_cores() if len(core.inward.other) >= THREADED_FROM else 1
    unvisited = np.isfinite(core.least_extra)
    first = int(hinted[0])
    with ThreadPoolExecutor(count) as pool:
        threads = Threads(count, pool.map if count > 1 else map)
        # There is one component to search, unless several islands serve equally much.
        while True:
            search = ComponentSearch(core, incumbents, first)
            pruning = choose_pruning(search, hinted, threads)
            unvisited &= core.component != core.component[first]
            while len(search.pending) and not deadline.has_passed():
                next(pruning)
                search.review()
                if search_watch.get() and len(incumbents.costs):
                    _report(graph, reach, incumbents.costs[0], 0.0 if unvisited.any() else search.lower_bound())
            if deadline.has_passed() or not unvisited.any():
                break
            first = int(np.argmax(unvisited))

    lower_bound = 0.0 if unvisited.any() else max(min(search.lower_bound(), incumbents.costs[0]), 0.0)
    return Proof(
        ranking=list(zip(incumbents.hosts.tolist(), (incumbents.costs / graph.scale).tolist(), strict=True)),
        complete=not len(search.pending) and not unvisited.any(),
        lower_bound=float(lower_bound) / graph.scale,
    )


def _report(graph: Graph, reach: Reach, cost: float, bound: float) -> None:
    per_cost = 1 / (graph.scale * (reach.most or 1.0))
    report(Standing(1, MEAN, graph.metric, cost * per_cost, max(min(bound, cost), 0.0) * per_cost))
