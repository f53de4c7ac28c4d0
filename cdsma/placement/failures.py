"""What each single failure would do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from cdsma.evaluation.conditions import CONDITIONS, NO_FIT_IN_TIME
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.one_host.after_failures import best_hosts
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import denoised
from cdsma.graph.repair import Effects
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message
from cdsma.model.search_settings import SearchSettings
from cdsma.output.progress import is_stopped
from cdsma.parallel import Cluster
from cdsma.placement.caveats import about_sites, add_messages
from cdsma.placement.solve import solve

MOST_HINTS = 8


@dataclass(frozen=True)
class Failure:
    """A router fails, or every link between `router` and `peer`. What the figures are for depends on the question:

                            `best_host`, `cost`, `unserved_demand`    the other figures
        one site            the best host afterwards                  the best host, before and after
        one site, held      the best host afterwards                  that site
        several sites       no host, and those sites' own figures     those sites, which are always held

    `added_cost` is what the demand that is still served pays on top, and `harm` how much worse its objective gets.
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
    """`instance` is the question as it was asked. `best` and `held` are evaluated without the loss of a site.

    `runners_up` are the best few hosts, which a new proof tries first.
    """

    instance: Instance
    settings: SearchSettings
    best: Evaluation
    held: Evaluation | None
    runners_up: list[int]
    is_proved: bool
    messages: list[Message]

    @property
    def before(self) -> Evaluation:
        return self.held or self.best


def rank_failures(
    instance: Instance, settings: SearchSettings, held: list[int] | Literal["best"] | None, cluster: Cluster
) -> pd.DataFrame:
    """Return a row for each router, and for each pair of linked routers. The worst come first.

    `held` are the sites that stay where they are. With none, the host is chosen anew after each failure.
    """
    graph, today = instance.graph, _today(instance, settings, held)
    arcs = np.column_stack([graph.inward.owners(), graph.inward.other])
    # A failure is a pair of routers: the two ends of a link, or one router twice.
    routers = np.arange(len(graph.ids)).repeat(2).reshape(-1, 2)
    failed = np.concatenate([routers, np.unique(np.sort(arcs, axis=1), axis=0)])
    found = dict(_assess_together(today, failed))
    others = [row for row in range(len(failed)) if row not in found]
    found |= zip(others, cluster.map(_assess, today, failed[others].tolist(), "Failures"), strict=True)
    failures = sorted((found[row] for row in range(len(failed))), key=_severity, reverse=True)
    table = pd.DataFrame(map(vars, failures), columns=[field.name for field in fields(Failure)])
    table.attrs = {
        "hosts": today.before.hosts,
        "conditions": sorted(CONDITIONS.keys() & today.before.instance.question.extensions),
        "is_held": held is not None,
        "served_demand": today.before.served,
        "measure": graph.measure_name,
        "objective": instance.question.objective.name,
        "within": instance.question.coverage_radius,
        "value": today.before.value,
    }
    add_messages(table, today.messages)
    return table


def _severity(failure: Failure) -> list[float]:
    return denoised(failure.cut_off, not failure.fits, failure.harm, failure.added_cost)


def _today(instance: Instance, settings: SearchSettings, held: list[int] | Literal["best"] | None) -> _Today:
    """A failure is evaluated with the other sites up, also where the sites were chosen to survive the loss of one."""
    graph = instance.graph
    all_up = replace(instance, question=replace(instance.question, survive=False))
    if isinstance(held, list) and instance.question.sites > 1:
        sites = Evaluation(all_up, held)
        return _Today(instance, settings, sites, sites, [], False, about_sites(sites))
    # One given site cannot survive its own loss, but what else fails around it can still be ranked.
    answer = solve(all_up if isinstance(held, list) else instance, settings)
    best = Evaluation(all_up, map(graph.number, answer.hosts))
    staying = best if held == "best" else None
    if held and isinstance(held, list):
        staying = Evaluation(all_up, held)
    runners_up = [graph.number(row.id) for row in answer.ranking[:MOST_HINTS]]
    return _Today(instance, settings, best, staying, runners_up, answer.optimal, answer.messages)


def _assess_together(today: _Today, failed: np.ndarray) -> Iterator[tuple[int, Failure]]:
    """Yield the rows that need no search of their own. For the p-median, that is nearly all."""
    instance, before = today.instance, today.before
    if not before.instance.question.is_p_median or instance.graph.drained[before.sites].any():
        return
    graph, best = instance.graph, None
    effects = Effects.of(graph, before.sites, failed)
    # These are the figures of sites that stay. For one site, the best host afterwards replaces some, as `Failure` says.
    is_settled = effects.is_precise
    added = effects.added_cost
    cost = cost_after = effects.cost
    unserved = before.unserved + effects.cut_off
    if instance.question.sites == 1:
        if today.is_proved and instance.question.is_1_median:
            best = best_hosts(graph, instance.reach, today.runners_up, failed, today.settings.time_limit)
        if best is None:
            return
        is_settled = is_settled & best.is_settled
        cost = best.cost
        unserved = today.best.unserved + best.cut_off
        if not today.held:
            cost_after = cost
            added = np.where(best.host == before.sites[0], added, cost - effects.served_cost)
    for row in np.flatnonzero(is_settled).tolist():
        failure = Failure(
            *_named(graph, failed[row]),
            cut_off=effects.cut_off[row],
            added_cost=added[row],
            best_host=graph.ids[best.host[row]] if best else None,
            cost=cost[row],
            unserved_demand=unserved[row],
            optimal=today.is_proved,
            value=cost_after[row] / effects.served[row],
            harm=added[row] / effects.served[row],
            fits=True,
        )
        yield row, failure


def _assess(today: _Today, failed: list[int]) -> Failure:
    if is_stopped():
        raise CdsmaError("The ranking of failures was stopped.", code="stopped")
    before, whole = today.before, today.instance.graph
    is_router, is_one_host = failed[0] == failed[1], today.instance.question.sites == 1
    graph = (
        whole.without(routers=failed)
        if is_router
        else whole.without(links=np.flatnonzero((whole.linked == failed).all(axis=1)))
    )
    instance = replace(before.instance, graph=graph)
    best, is_proved = _best_after(today, instance) if is_one_host else (None, today.is_proved)
    after = best
    if today.held:
        left = [site for site in before.sites if not is_router or site != failed[0]]
        after = Evaluation(instance, left) if left else None
    costed = best if is_one_host else after
    still_served = before.is_served & (after.is_served if after else False)
    return Failure(
        *_named(graph, failed),
        cut_off=float(graph.demand[before.is_served & ~still_served].sum()),
        added_cost=after.added_cost(before, still_served) if after else 0.0,
        best_host=best.hosts[0] if best else None,
        cost=costed.cost if costed else None,
        unserved_demand=costed.unserved if costed else float(graph.demand.sum()),
        optimal=is_proved,
        value=after.value if after and after.served else None,
        harm=after.objective_among(still_served) - before.objective_among(still_served) if after else 0.0,
        fits=not after or after.score.fits,
    )


def _named(graph: Graph, failed: Sequence[int]) -> tuple[Literal["router", "link"], str, str | None]:
    router, peer = graph.ids[failed[0]], graph.ids[failed[1]]
    return ("router", router, None) if router == peer else ("link", router, peer)


def _best_after(today: _Today, instance: Instance) -> tuple[Evaluation | None, bool]:
    """Return the best host after a failure, if there is any, and whether it is proved."""
    graph, question, host = instance.graph, today.best.instance.question, today.best.sites[0]
    if not graph.eligible.any():
        return None, True
    if graph.eligible[host] and question.extensions <= {"capacity"} and not question.pin:
        # A failure helps no host. So if it leaves the best one's distances alone, that host is still the best.
        same, has_demand = Evaluation(instance, [host]), graph.demand > 0
        if np.array_equal(same.distance[has_demand], today.best.distance[has_demand]):
            return same, today.is_proved
    if question.is_1_median and not question.extensions:
        proof = prove(graph, instance.reach, today.runners_up, today.settings.time_limit, runners_up=0)
        return Evaluation(instance, [proof.ranking[0][0]]), proof.complete
    try:
        answer = solve(Instance.of(graph, question), today.settings)
    except CdsmaError as error:  # The pin has failed, or no host that is left fits.
        return None, error.code != NO_FIT_IN_TIME
    return Evaluation(instance, [graph.number(answer.hosts[0])]), answer.optimal
