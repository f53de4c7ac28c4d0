"""The search for several sites, or for one under any goal but the paper's.

Among the sets of a `SearchSpace` it looks for the one of least `Score`: that serves the most demand, then fits every
condition, and then has the best objective. The first of the `STRATEGIES` that takes the question answers it. They are
made of three parts:

    `relaxation`    solves a classic problem. That gives good sites and a lower bound, which proves them if it is met
    `table`         swaps sites, bounds the worst case, and tries every set that its bounds leave, in compiled loops
    `plain_search`  swaps and tries with nothing but `Evaluation`, and so slowly, but for any question

Each client always takes its nearest site, so a capacity only rules sets out. This is not the capacitated p-median.

One table holds all hosts up to 4 million pairs of a host and a client: 2,000 routers, or 40,000 with 100 hosts. Beyond
that only the relaxation can prove an answer, and so only where the extensions cost next to nothing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdsma.exact import relaxation
from cdsma.exact.classic.max_reach import MaxReach, max_reach
from cdsma.exact.plain_search import plain_search
from cdsma.exact.search_space import Incumbent, SearchSpace
from cdsma.exact.table import solver
from cdsma.graph.arrays import Graph
from cdsma.graph.deadline import Deadline
from cdsma.model.question import Question

# The enumeration's work is sets times clients. Up to this, it is done before a relaxation would have warmed up.
SMALL_WORK = 2e7
# Up to this much work, it ends within seconds.
ENUMERABLE_WORK = 5e8
# The overhead of trying one set, counted in clients.
WORK_OF_A_SET = 20
# Sets are counted for at most this many sites, since the count is far out of reach by then.
MOST_COUNTED_SITES = 40
# A question is small only up to this many sites. With more, the enumeration branches in Python.
SMALL_SITES = 4
# Nor is it small with more distances than this, since filling their table would take longer than the search.
SMALL_TABLE = 400_000

# Shares of the time that is left. This one caps `max_reach`, which is slow only where links are one-way.
SHARE_FOR_REACH = 0.25
# Where the relaxation is the question itself and the enumeration could finish too, each gets the same chance.
SHARE_BESIDE_ENUMERATION = 0.5
# Where it could not, the rest is only for swaps that break ties by the mean.
SHARE_BEFORE_TIE_BREAK = 0.85
# Where the relaxation drops a part of the question it seldom proves anything, so most is left for the enumeration.
SHARE_FOR_BOUND = 0.25


@dataclass(frozen=True)
class Search:
    """One search under way. Unless it is to `prove`, good sites will do."""

    incumbent: Incumbent
    best_reach: MaxReach
    deadline: Deadline
    prove: bool

    @property
    def question(self) -> Question:
        return self.incumbent.space.instance.question

    @cached_property
    def work(self) -> int:
        hosts, to_open = len(self.incumbent.space.candidates), self.incumbent.space.to_open
        sets = math.comb(hosts, min(to_open, hosts - to_open, MOST_COUNTED_SITES))
        return sets * max(len(self.best_reach.clients), WORK_OF_A_SET)

    @property
    def is_small(self) -> bool:
        to_open = self.incumbent.space.to_open
        return self.work <= SMALL_WORK and to_open <= SMALL_SITES and self.distances <= SMALL_TABLE

    @property
    def distances(self) -> int:
        return len(self.incumbent.space.candidates) * len(self.best_reach.clients)

    @property
    def fits_one_table(self) -> bool:
        return self.distances <= solver.TABLE_CELLS

    @property
    def is_enumerable(self) -> bool:
        return self.work <= ENUMERABLE_WORK

    def relax(self, share: float, may_branch: bool = False) -> None:
        relaxation.relax(self.incumbent, self.best_reach, self.deadline.share(share), self.prove, may_branch)

    def enumerate(self, even_if_proved: bool = False) -> None:
        solver.search_tables(self.incumbent, self.best_reach, self.deadline, self.prove, even_if_proved)


def _enumerate_at_once(search: Search) -> None:
    """It tries all sets even where the first is as good as any, so that ties always go the same way."""
    search.enumerate(even_if_proved=True)


def _solve_p_median(search: Search) -> None:
    """Its swaps are the best heuristic too, so it runs whether or not there is to be a proof."""
    if search.is_enumerable:
        search.relax(SHARE_BESIDE_ENUMERATION)
    else:
        search.relax(1.0, may_branch=search.prove)
    if not search.incumbent.is_settled:
        search.enumerate()


def _solve_p_center_or_covering(search: Search) -> None:
    """Many sets tie for these objectives. So swaps follow even a proof, to prefer a lower mean."""
    if search.prove and search.is_enumerable:
        search.relax(SHARE_BESIDE_ENUMERATION)
    elif search.prove:
        search.relax(SHARE_BEFORE_TIE_BREAK, may_branch=True)
    search.enumerate()


def _bound_then_enumerate(search: Search) -> None:
    """The relaxation proves its own sites if they happen to meet the conditions. Otherwise it only gives the gap."""
    question = search.question
    # The table has a better bound on the worst of several cases, but for the worst distance after the loss of a site.
    is_outdone = (
        search.fits_one_table and question.has_cases and not (question.survive and question.objective.is_minimax)
    )
    if search.prove and not is_outdone:
        search.relax(SHARE_FOR_BOUND)
    search.enumerate()


def _solve_routed(search: Search) -> None:
    """Routing often changes the value only a little, as when a router is drained. Branching then closes the gap."""
    search.relax(SHARE_BESIDE_ENUMERATION if search.fits_one_table else 1.0, may_branch=search.prove)
    search.enumerate()


def _search_plainly(search: Search) -> None:
    plain_search(search.incumbent, search.deadline, search.prove)


def _can_be_tabulated(search: Search) -> bool:
    return search.question.extensions <= solver.EXTENSIONS & relaxation.EXTENSIONS


class Strategy(NamedTuple):
    takes: Callable[[Search], bool]
    run: Callable[[Search], None]


STRATEGIES = [
    Strategy(lambda search: _can_be_tabulated(search) and search.is_small, _enumerate_at_once),
    Strategy(lambda search: search.question.is_p_median, _solve_p_median),
    Strategy(lambda search: not search.question.extensions, _solve_p_center_or_covering),
    Strategy(lambda search: search.question.extensions == {"routing"}, _solve_routed),
    Strategy(_can_be_tabulated, _bound_then_enumerate),
    Strategy(lambda search: True, _search_plainly),
]


def find_best_sites(
    space: SearchSpace, deadline: Deadline, prove: bool, start: Sequence[int] = (), only_decide: bool = False
) -> Incumbent:
    """The answer is no worse than the sites of `start`.

    If it is to `only_decide` whether any sites meet the target, it stops as soon as that is known.
    """
    graph, component = space.instance.graph, space.instance.reach.component
    space = replace(space, candidates=_most_promising_first(graph, space.candidates))
    best_reach = max_reach(
        graph, component, space.candidates, space.pinned, space.to_open, deadline.share(SHARE_FOR_REACH)
    )
    most_served = float(graph.demand[best_reach.clients].sum()) - best_reach.unserved
    incumbent = Incumbent(space, most_served, best_reach.hosts, only_decide)
    if start:
        incumbent.offer(start)
    if space.to_open in (0, len(space.candidates)):  # There is only one set.
        incumbent.is_exhaustive = True
    else:
        search = Search(incumbent, best_reach, deadline, prove)
        next(strategy for strategy in STRATEGIES if strategy.takes(search)).run(search)
    return incumbent


def _most_promising_first(graph: Graph, hosts: np.ndarray) -> np.ndarray:
    """Hosts of high degree and of high demand take turns. Ties are shuffled, so that the first lie far apart."""
    hosts = np.random.default_rng(0).permutation(hosts)
    degree = np.diff(graph.inward.start)[hosts]
    ranks = [np.searchsorted(np.sort(-merit), -merit, side="right") for merit in (degree, graph.demand[hosts])]
    return np.asarray(hosts[np.argsort(np.minimum(*ranks), kind="stable")])
