"""Bounds a question by a classic problem, in which each client takes the site that is nearest by the measure.

What that drops can only lower the objective:

    measure    no route is shorter in the measure than the path that is shortest by it
    routing    nor is a route through areas, or round a link that is costed out
    capacity   without that of the sites or of the links, more sets fit
    survive    after a loss the other sites serve all, so the best of one site fewer is a bound
    failures   all up is among the cases of which the worst counts

The classic problems leave out `spread` too. Where their sites break it, the problem can branch: either a host is no
site, or it is one and no other of its group is. The least bound among all the branches holds for the whole.

Where routing makes its sites only a little dearer than their bound, it can branch to the next best sites: each branch
keeps the first i of them and leaves out the next. That leaves no other set out, so again the least bound holds.
"""

import heapq
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from cdsma.exact.classic.column_generation import solve_median
from cdsma.exact.classic.max_reach import MaxReach
from cdsma.exact.classic.p_center import solve_center
from cdsma.exact.classic.problem import GAP, LocationProblem
from cdsma.exact.search_space import Incumbent
from cdsma.graph.deadline import Deadline

# Those of a question's extensions under which the bound is known to hold.
EXTENSIONS = {"measure", "routing", "capacity", "link_capacity", "survive", "survive_any"}
# With a wider gap than this, too many sets lie within it to go through them one at a time.
NARROW_GAP = 0.01


class _FathomedError(Exception):
    """Ends the solver of a branch whose bound has reached the best sites."""


def relax(incumbent: Incumbent, best_reach: MaxReach, deadline: Deadline, prove: bool, may_branch: bool) -> None:
    """Offer the incumbent each better set and each higher bound. The branch of the least bound comes first."""
    if not len(best_reach.clients):
        return
    arrival = count()
    waiting = [(0.0, next(arrival), _classic_problem(incumbent, best_reach))]
    least_finished = np.inf
    while waiting and not incumbent.is_settled:
        bound, _, problem = heapq.heappop(waiting)
        elsewhere = min(least_finished, waiting[0][0] if waiting else np.inf)
        hosts, bound = _solve_branch(incumbent, problem, bound, elsewhere, deadline, prove)
        if deadline.has_passed():
            return
        branches = _split(incumbent, problem, hosts, bound) if may_branch else None
        if branches is None:
            least_finished = min(least_finished, bound)
        for branch in branches or ():
            heapq.heappush(waiting, (bound, next(arrival), branch))


def _classic_problem(incumbent: Incumbent, best_reach: MaxReach) -> LocationProblem:
    space = incumbent.space
    graph, question = space.instance.graph, space.instance.question
    # The p-center must serve every client that it is given, so it gets only those that every best set serves.
    clients = best_reach.clients[best_reach.certain] if question.objective.is_minimax else best_reach.clients
    # To survive, the sites must do with one fewer. A bound with one to open is weaker than with none, but as valid.
    to_open = max(space.to_open - 1, 1) if question.survive else space.to_open
    preferred = np.array([*best_reach.hosts, *incumbent.sites], dtype=np.int64)
    inward = space.instance.routing.measured_arcs
    return LocationProblem(
        inward=inward,
        outward=graph.outward if inward is graph.inward else inward.turned(),
        clients=clients,
        demand=graph.demand[clients],
        unserved=best_reach.unserved,
        candidates=space.candidates,
        pinned=space.pinned,
        to_open=to_open,
        start=_starting_hosts(preferred, space.candidates, to_open),
    )


def _solve_branch(
    incumbent: Incumbent, problem: LocationProblem, bound: float, elsewhere: float, deadline: Deadline, prove: bool
) -> tuple[np.ndarray, float]:
    """Return its best hosts and its bound. It starts with its parent's `bound`, and `elsewhere` bounds the others."""
    instance = incumbent.space.instance
    objective, best = instance.question.objective, problem.start

    def on_progress(hosts: np.ndarray, scaled_bound: float) -> None:
        nonlocal best, bound
        best = hosts
        bound = max(bound, objective.unscaled(scaled_bound, instance.graph.measure_scale))
        incumbent.offer([*problem.pinned, *hosts, *incumbent.sites], min(bound, elsewhere))
        # With other branches waiting, one that cannot win is not worth solving to the end.
        if incumbent.is_decided or (elsewhere < np.inf and _cannot_win(incumbent, bound)):
            raise _FathomedError

    with suppress(_FathomedError):
        if not objective.is_minimax:
            radius = instance.coverage_radius if objective.counts_coverage else None
            solve_median(problem, radius, deadline, prove, on_progress)
        elif len(problem.clients):
            solve_center(problem, deadline, on_progress)
    return best, bound


def _split(
    incumbent: Incumbent, problem: LocationProblem, hosts: np.ndarray, bound: float
) -> list[LocationProblem] | None:
    """Return the branches of a problem whose best are these hosts, or None if it is to stay as it is."""
    if _cannot_win(incumbent, bound):
        return None
    group = incumbent.space.instance.group
    groups = group[hosts].tolist()
    if clashing := [host for host in hosts if groups.count(group[host]) > 1]:
        return _without_and_with(problem, clashing[0], group)
    return _all_other_sets(problem, hosts) if _is_worth_the_next_best(incumbent, bound) else None


def _cannot_win(incumbent: Incumbent, bound: float) -> bool:
    score = incumbent.evaluation.score
    return incumbent.serves_most and score.fits and bound >= score.objective * (1 - 2 * GAP)


def _without_and_with(problem: LocationProblem, host: int, group: np.ndarray) -> list[LocationProblem]:
    """Return the problem without this host, and with it. Two chosen hosts clashed, so another is still wanted."""
    hosts = problem.candidates
    without = replace(problem, candidates=hosts[hosts != host])
    with_it = replace(
        problem,
        candidates=hosts[group[hosts] != group[host]],
        pinned=np.append(problem.pinned, host),
        to_open=problem.to_open - 1,
    )
    return _with_starts([without, with_it], problem.start)


def _is_worth_the_next_best(incumbent: Incumbent, bound: float) -> bool:
    is_narrow = bound > incumbent.evaluation.score.objective * (1 - NARROW_GAP)
    is_routed = incumbent.space.instance.question.extensions == {"routing"}
    return is_routed and incumbent.serves_most and is_narrow


def _all_other_sets(problem: LocationProblem, chosen: np.ndarray) -> list[LocationProblem]:
    """Split the problem's sets among branches, but for the chosen one, which has been evaluated."""
    branches = [
        replace(
            problem,
            candidates=problem.candidates[~np.isin(problem.candidates, chosen[: kept + 1])],
            pinned=np.concatenate([problem.pinned, chosen[:kept]]),
            to_open=problem.to_open - kept,
        )
        for kept in range(len(chosen))
    ]
    return _with_starts(branches, chosen)


def _with_starts(branches: list[LocationProblem], preferred: np.ndarray) -> list[LocationProblem]:
    """Leave out the branches that have too few candidates."""
    return [
        replace(branch, start=_starting_hosts(preferred, branch.candidates, branch.to_open))
        for branch in branches
        if len(branch.candidates) >= branch.to_open
    ]


def _starting_hosts(preferred: np.ndarray, hosts: np.ndarray, to_open: int) -> np.ndarray:
    distinct = dict.fromkeys([*preferred[np.isin(preferred, hosts)], *hosts[: 2 * to_open]])
    return np.array(list(distinct)[:to_open], dtype=np.int64)
