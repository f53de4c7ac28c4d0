"""Lower bounds on the objective in the worst of several cases, for a table that holds all hosts.

**The mean and coverage.** Let y_j say whether host j is a site, and relax it to lie from 0 to 1. At any prices v_i, the
Lagrangian bound of `classic/p_median` says that one case costs at least

    sum_i v_i - sum_j y_j * sum_i max(0, v_i - c_ij)

That is a Benders cut, linear in y. The least z that is above some cuts of each case bounds the worst case, and HiGHS
finds it. The deepest cut at a y prices each client at the host where its cheapest ones add up to one site. Cuts are
taken halfway between the program's y and the point before, which damps the zigzag (Fischetti, Ljubic and Sinnl, 2017).

The worst loss among k sites is at least the mean of all k. In those, a client takes its nearest site k - 1 times, at
d1, and its second once, at d2. So it costs ((k - 2) * d1 + (d1 + d2)) / k, and d1 + d2 has a cut of the same kind, in
which a client wants two sites and pays its price twice. This is Weaver and Church's vector assignment p-median.

**The worst distance.** The clients of all cases together are those of one p-center problem, which set covers decide.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cdsma.exact.classic.p_median import site_savings
from cdsma.exact.classic.problem import GAP
from cdsma.exact.classic.set_cover import GaveUpError, find_cover
from cdsma.exact.table.scores import OBJECTIVE, objective_scale
from cdsma.exact.table.trials import Trials
from cdsma.graph.compiled import kernel
from cdsma.graph.costs import TIE
from cdsma.graph.deadline import Deadline

# Cuts are added until none is broken by this share of the bound.
PRECISION = 1e-3
MOST_ROUNDS = 400
# A round adds the cuts of this many of the worst cases.
CUTS_A_ROUND = 4
# HiGHS's own tolerances are a tenth of this.
SOLVER_ERROR = 1e-6


def bound_by_all_hosts(trials: Trials) -> None:
    """No sites do better than all hosts together. That is weak, but takes no time."""
    if not trials.best.least_unserved:
        columns, all_up = trials.table.columns, trials.table.blocks()[0]
        least, demand = trials.costs(all_up)[0].min(axis=0), columns.demand[all_up]
        worst, mean = (least + columns.farthest[all_up]).max(initial=0), least @ demand / (demand.sum() or 1.0)
        bound = (worst if trials.terms.is_minimax else mean) / objective_scale(trials.incumbent.evaluation)
        trials.incumbent.raise_bound(bound * (1 - TIE))


def bound_worst_case(trials: Trials, deadline: Deadline) -> None:
    """Raise the incumbent's bound. Its sites must fit and serve the most, since only such sets are bounded."""
    trials.start_from_incumbent()
    if trials.terms.is_minimax:
        with suppress(GaveUpError):
            _bound_by_covers(trials, deadline)
    elif trials.best.score[OBJECTIVE]:
        _bound_by_cuts(trials, deadline)


@dataclass(frozen=True)
class _CaseCosts:
    """`cost[column, host]` is a share of the incumbent's objective, from which `constant` is to be taken off.

    `weights` are those of a client's nearest site, and of its nearest two together.
    """

    cost: np.ndarray
    order: np.ndarray
    constant: float
    weights: tuple[float, ...]

    @classmethod
    def of(cls, trials: Trials, block: slice) -> "_CaseCosts":
        is_all_up, sites = block.start == 0, trials.size
        demand, unserved = trials.table.columns.demand[block], trials.best.least_unserved * is_all_up
        unit = trials.best.score[OBJECTIVE] * ((demand.sum() - unserved) or 1.0)
        of_one, penalty = trials.costs(block)
        cost = np.ascontiguousarray((of_one * demand).T / unit)
        weights = ((sites - 2) / sites, 1 / sites) if is_all_up and trials.terms.survive else (1.0,)
        return cls(cost, np.argsort(cost, axis=1).astype(np.int32), penalty * unserved / unit, weights)

    def cut(self, opened: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the sum of the prices, and what each host saves."""
        paid, saving = -self.constant, np.zeros(len(opened))
        for wanted, weight in enumerate(self.weights, 1):
            price = _prices(self.cost, self.order, opened, float(wanted))
            paid += weight * wanted * price.sum()
            saving += weight * site_savings(self.cost, self.order, price)
        return paid, saving


def _bound_by_cuts(trials: Trials, deadline: Deadline) -> None:
    incumbent, hosts = trials.incumbent, len(trials.table.host)
    objective, program = incumbent.evaluation.score.objective, _Program(trials)
    cases = [_CaseCosts.of(trials, block) for block in trials.table.blocks()]
    centre = opened = np.full(hosts, trials.size / hosts)
    bound = 0.0
    for _ in range(MOST_ROUNDS):
        centre = (centre + opened) / 2
        cuts = sorted((case.cut(centre) for case in cases), key=lambda cut: cut[1] @ centre - cut[0])
        paid, saving = cuts[0]
        if bound and paid - saving @ centre <= bound * (1 + PRECISION):
            # The program leans on hosts whose failure it does not know of yet.
            if not trials.activate(incumbent.space.instance.failure_cases.with_any(trials.table.host[opened > 0.1])):
                return
            cases += [_CaseCosts.of(trials, block) for block in trials.table.blocks()[len(cases) :]]
        if deadline.has_passed() or not (solved := program.solve_with(cuts[:CUTS_A_ROUND])):
            return
        bound, opened = solved
        incumbent.raise_bound(objective * (bound - SOLVER_ERROR))


class _Program:
    """The linear program. Its variables are a y for each host, and then z."""

    def __init__(self, trials: Trials) -> None:
        import highspy

        table, hosts = trials.table, len(trials.table.host)
        self._is_solved = highspy.HighsModelStatus.kOptimal
        self._solver = solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.addVars(hosts, (np.arange(hosts) < len(trials.pinned)).astype(float), np.ones(hosts))
        solver.addVar(0.0, np.inf)
        solver.changeColCost(hosts, 1.0)
        self._add(trials.size, trials.size, np.ones(hosts))
        groups, members = np.unique(table.group, return_counts=True)
        for group in groups[members > 1]:
            self._add(0, 1, 1.0 * (table.group == group))

    def solve_with(self, cuts: list[tuple[float, np.ndarray]]) -> tuple[float, np.ndarray] | None:
        for paid, saving in cuts:
            # HiGHS would drop a tiny saving. Rounding it up keeps the cut valid.
            self._add(paid, np.inf, np.append(np.where(saving > 0, np.maximum(saving, 1e-8), 0.0), 1.0))
        self._solver.run()
        if self._solver.getModelStatus() != self._is_solved:
            return None
        values = np.array(self._solver.getSolution().col_value)
        return float(values[-1]), values[:-1].clip(0, 1)

    def _add(self, least: float, most: float, factors: np.ndarray) -> None:
        used = np.flatnonzero(factors).astype(np.int32)
        self._solver.addRow(least, most, len(used), used, factors[used])


@kernel
def _prices(cost: np.ndarray, order: np.ndarray, opened: np.ndarray, wanted: float) -> np.ndarray:
    """Return each client's cost at the host with which its cheapest ones add up to the `wanted` sites."""
    price = np.zeros(len(cost))
    for client in range(len(cost)):
        found = 0.0
        for host in order[client]:
            found += opened[host]
            price[client] = cost[client, host]
            if found >= wanted - GAP:
                break
    return price


def _bound_by_covers(trials: Trials, deadline: Deadline) -> None:
    """Bisect the distances below the incumbent's. No cover at one makes the next a bound.

    A cover is offered, which lowers the incumbent or adds a failure. Where it does neither, a condition that covers do
    not know of stands in its way, and only smaller distances are tried.
    """
    incumbent, pins = trials.incumbent, len(trials.pinned)
    scale, low, high = incumbent.evaluation.graph.measure_scale, 0.0, np.inf
    while not deadline.has_passed():
        trials.start_from_incumbent()
        columns, objective = trials.table.columns, trials.best.score[OBJECTIVE]
        is_certain = columns.demand > trials.best.least_unserved * (1 + GAP)
        is_certain[trials.table.start[1] :] = True
        distance = (columns.at_least + columns.farthest)[:, is_certain]
        distance = np.minimum(distance[pins:], distance[:pins].min(axis=0, initial=np.inf))
        between = np.unique(distance[(distance >= low) & (distance < min(high, objective * (1 - GAP)))])
        if not len(between):
            return
        radius = between[len(between) // 2]
        cover = find_cover(distance <= radius, np.sort(trials.best.rows)[pins:] - pins, deadline)
        if cover is None:
            low = min(distance[distance > radius].min(initial=np.inf), objective)
            incumbent.raise_bound(low / scale)
        elif not trials.confirm(
            np.array(incumbent.space.completed([*trials.table.host[cover + pins], *trials.table.host]))
        ):
            high = radius
