"""What each single failure would do."""

from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from cdsma.exact.goals.verdict import Verdict
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.reach import Reach
from cdsma.model.errors import CdsmaError
from cdsma.model.options.placement import PlaceOptions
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
    pairs = np.unique(np.sort(arcs, axis=1), axis=0).tolist()
    failures = cluster.map(_assess, today, [[router] for router in range(len(graph.ids))] + pairs, "Failures")
    failures.sort(key=_severity, reverse=True)
    table = pd.DataFrame(map(asdict, failures), columns=[field.name for field in fields(Failure)])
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


def _assess(today: _Today, failed: list[int]) -> Failure:
    is_router, whole = len(failed) == 1, today.conditions.graph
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
        kind="router" if is_router else "link",
        router=graph.ids[failed[0]],
        peer=None if is_router else graph.ids[failed[1]],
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
