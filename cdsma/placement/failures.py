"""What each single failure would do."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from cdsma.exact.goals.verdict import Verdict
from cdsma.exact.one_host.after_failures import best_hosts
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.reach import Reach
from cdsma.graph.repair import Effects
from cdsma.model.errors import CdsmaError
from cdsma.model.options.placement import PlaceOptions
from cdsma.output.progress import is_stopped
from cdsma.parallel import Cluster
from cdsma.placement.conditions import Conditions
from cdsma.placement.solve import is_the_papers_question, solve_under


@dataclass(frozen=True)
class Failure:
    """A router fails, or every link between `router` and `peer`. `cost` is that of the `best_host` afterwards.

    The other figures are for the sites that are held where they are, or else for the best host before and after.
    `added_cost` is what the demand that is still served pays on top, and `harm` how much worse its objective gets.
    Several sites are only ever held, so they have no `best_host`, and `cost` is their own.
    """

    kind: Literal["router", "link"]
    router: str
    peer: str | None
    cut_off: float
    added_cost: float
    best_host: str | None
    cost: float | None
    unserved_demand: float
    optimal: bool
    value: float | None
    harm: float
    fits: bool


@dataclass(frozen=True)
class _Today:
    conditions: Conditions
    options: PlaceOptions
    best: Verdict
    ranking: list[int]
    is_proved: bool
    held: Verdict | None


def rank_failures(
    graph: Graph, options: PlaceOptions, held: list[int] | Literal["best"] | None, cluster: Cluster
) -> pd.DataFrame:
    """Return a row for each router, and for each pair of linked routers. The worst come first."""
    today = _today(Conditions.of(graph, options), options, held)
    arcs = np.column_stack([graph.inward.owners(), graph.inward.other])
    routers = np.arange(len(graph.ids)).repeat(2).reshape(-1, 2)
    failed = np.concatenate([routers, np.unique(np.sort(arcs, axis=1), axis=0)])
    found = dict(_assess_together(today, failed))
    others = [row for row in range(len(failed)) if row not in found]
    found |= zip(others, cluster.map(_assess, today, failed[others].tolist(), "Failures"), strict=True)
    failures = sorted((found[row] for row in range(len(failed))), key=_severity, reverse=True)
    table = pd.DataFrame(map(vars, failures), columns=[field.name for field in fields(Failure)])
    before = today.held or today.best
    table.attrs = {"hosts": before.hosts, "is_held": held is not None, "served_demand": before.served}
    table.attrs |= {"measure": graph.measure_name, "objective": before.goal.objective, "within": before.goal.within}
    table.attrs |= {"value": before.value}
    return table


def _severity(failure: Failure) -> list[float]:
    """Twelve digits, so that float noise does not order failures that are equally bad."""
    return [float(f"{harm:.12g}") for harm in (failure.cut_off, not failure.fits, failure.harm, failure.added_cost)]


def _today(conditions: Conditions, options: PlaceOptions, held: list[int] | Literal["best"] | None) -> _Today:
    """A failure is judged with the other sites up, also where the sites were chosen to survive one."""
    graph, goal = conditions.graph, replace(conditions.goal, survive=False)
    if isinstance(held, list) and options["sites"] > 1:
        sites = Verdict(graph, goal, held)
        return _Today(conditions, options, sites, [], False, sites)
    answer = solve_under(conditions, options)
    best = Verdict(graph, goal, [graph.number(host) for host in answer.hosts])
    staying = best if held == "best" else Verdict(graph, goal, held) if held else None
    return _Today(
        conditions, options, best, [graph.number(row.id) for row in answer.ranking[:8]], answer.optimal, staying
    )


def _assess_together(today: _Today, failed: np.ndarray) -> Iterator[tuple[int, Failure]]:
    """Yield the rows that need no search of their own. By the plain mean of the metric, that is nearly all."""
    graph, before = today.conditions.graph, today.held or today.best
    if graph.measure or before.goal.objective != "mean" or before.goal.capacity is not None:
        return
    effects, best = Effects.of(graph, before.sites, failed), None
    is_settled, after, cost = effects.is_precise, effects.cost, effects.cost
    added, unserved = effects.added_cost, before.unserved + effects.cut_off
    if today.options["sites"] == 1:
        if today.is_proved and not today.options["pin"]:
            best = best_hosts(graph, today.conditions.reach, today.ranking, failed, today.options["time_limit"])
        if best is None:
            return
        is_settled, cost, unserved = is_settled & best.is_settled, best.cost, today.best.unserved + best.cut_off
        if not today.held:
            after, added = cost, np.where(best.host == before.sites[0], added, cost - effects.served_cost)
    for row in np.flatnonzero(is_settled).tolist():
        yield (
            row,
            Failure(
                *_named(graph, failed[row]),
                cut_off=effects.cut_off[row],
                added_cost=added[row],
                best_host=graph.ids[best.host[row]] if best else None,
                cost=cost[row],
                unserved_demand=unserved[row],
                optimal=today.is_proved,
                value=after[row] / effects.served[row],
                harm=added[row] / effects.served[row],
                fits=True,
            ),
        )


def _assess(today: _Today, failed: list[int]) -> Failure:
    if is_stopped():
        raise CdsmaError("The ranking of failures was stopped.")
    is_router, whole = failed[0] == failed[1], today.conditions.graph
    graph = whole.without(routers=failed) if is_router else whole.without(links=[(failed[0], failed[1])])
    before, is_one_host = today.held or today.best, today.options["sites"] == 1
    best, is_proved = _best_after(today, graph) if is_one_host else (None, today.is_proved)
    after = best
    if today.held:
        left = [site for site in before.sites if not is_router or site != failed[0]]
        after = Verdict(graph, before.goal, left) if left else None
    priced = best if is_one_host else after
    both = before.is_served & (after.is_served if after else False)
    return Failure(
        *_named(graph, failed),
        cut_off=float(graph.demand[before.is_served & ~both].sum()),
        added_cost=after.added_cost(before, both) if after else 0.0,
        best_host=best.hosts[0] if best else None,
        cost=priced.cost if priced else None,
        unserved_demand=priced.unserved if priced else float(graph.demand.sum()),
        optimal=is_proved,
        value=after.value if after and after.served else None,
        harm=after.loss_among(both) - before.loss_among(both) if after else 0.0,
        fits=not after or after.score.fits,
    )


def _named(graph: Graph, failed: Sequence[int]) -> tuple[Literal["router", "link"], str, str | None]:
    router, peer = graph.ids[failed[0]], graph.ids[failed[1]]
    return ("router", router, None) if router == peer else ("link", router, peer)


def _best_after(today: _Today, graph: Graph) -> tuple[Verdict | None, bool]:
    goal, options, host = today.best.goal, today.options, today.best.sites[0]
    if not graph.eligible.any():
        return None, True
    if graph.eligible[host] and graph.measure is None and not options["pin"]:
        # A failure helps no host. So if it leaves the best one's distances alone, that host is still the best.
        same, has_demand = Verdict(graph, goal, [host]), graph.demand > 0
        if np.array_equal(same.distance[has_demand], today.best.distance[has_demand]):
            return same, today.is_proved
    if is_the_papers_question(graph, options) and goal.capacity is None:
        proof = prove(graph, Reach.of(graph), today.ranking, options["time_limit"], runners_up=0)
        return Verdict(graph, goal, [proof.ranking[0][0]]), proof.complete
    with suppress(CdsmaError):  # The pin has failed, or no host that is left has the capacity.
        answer = solve_under(Conditions.of(graph, options), options)
        return Verdict(graph, goal, [graph.number(answer.hosts[0])]), answer.optimal
    return None, True
