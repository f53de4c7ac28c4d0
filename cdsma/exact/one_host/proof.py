"""The exact 1-median: price a few hosts, and rule out all the others by lower bounds."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from cdsma.exact.one_host.component import Contest
from cdsma.exact.one_host.core import Core
from cdsma.exact.one_host.incumbents import Leaders
from cdsma.exact.one_host.pruning import Threads, choose_tactic
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import Deadline, available_cores
from cdsma.graph.reach import Reach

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
    """Find the best hosts. `hints` are likely winners, the best first: good ones only make it quicker."""
    deadline = Deadline(seconds)
    core, leaders = Core(graph, reach), Leaders(runners_up)
    hinted = core.root[[hint for hint in hints if reach.contenders[hint]] or [reach.default_start(graph)]]
    count = available_cores() if len(core.inward.other) >= THREADED_FROM else 1
    unvisited = np.isfinite(core.least_extra)
    first = int(hinted[0])
    with ThreadPoolExecutor(count) as pool:
        threads = Threads(count, pool.map if count > 1 else map)
        # There is one contest, unless several islands serve equally much.
        while True:
            contest = Contest(core, leaders, first)
            tactic = choose_tactic(contest, hinted, threads)
            while len(contest.pending) and not deadline.has_passed():
                next(tactic)
                contest.review()
            unvisited &= core.part != core.part[first]
            if deadline.has_passed() or not unvisited.any():
                break
            first = int(np.argmax(unvisited))

    lower_bound = 0.0 if unvisited.any() else max(min(contest.lower_bound(), leaders.costs[0]), 0.0)
    return Proof(
        ranking=list(zip(leaders.hosts.tolist(), (leaders.costs / graph.scale).tolist(), strict=True)),
        complete=not len(contest.pending) and not unvisited.any(),
        lower_bound=float(lower_bound) / graph.scale,
    )
