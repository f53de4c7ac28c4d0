"""A verdict on some sites, as the answer that users get."""

from dataclasses import replace

import numpy as np

from cdsma.exact.goals.verdict import Verdict, value_of
from cdsma.model.messages import message_fields
from cdsma.model.objective import OBJECTIVES
from cdsma.model.placement import Placement, Site, WorstLoss
from cdsma.model.units import ratio


def describe(verdict: Verdict, with_routers: bool = False) -> Placement:
    """It claims nothing about other sites."""
    graph, goal, nearest = verdict.graph, verdict.goal, verdict.nearest

    def routers_of(site: int) -> list[str] | None:
        return [graph.ids[router] for router in np.flatnonzero(nearest == site)] if with_routers else None

    return Placement(
        network=None,
        revision=None,
        metric=graph.metric,
        hosts=verdict.hosts,
        sites=[
            Site(graph.ids[site], graph.name(site), float(graph.demand[nearest == site].sum()), routers_of(site), load)
            for site, load in zip(verdict.sites, verdict.load.tolist(), strict=True)
        ],
        cost=verdict.cost,
        mean_distance=ratio(verdict.cost, verdict.served),
        max_distance=float(verdict.distance[verdict.is_served].max(initial=0.0)),
        served_demand=verdict.served,
        unserved_demand=verdict.unserved,
        optimal=False,
        lower_bound=None,
        ranking=[],
        cdsma=None,
        unserved_routers=routers_of(-1),
        **message_fields(graph.notes),
        measure=graph.measure_name,
        objective=goal.objective,
        within=goal.within,
        survive=goal.survive,
        value=verdict.value,
        p95_distance=verdict.percentile(0.95),
        covered=None if goal.within is None else verdict.covered,
        worst_loss=_worst_loss(verdict),
    )


def with_bound(answer: Placement, bound: float, is_proved: bool) -> Placement:
    """`lower_bound` is the same bound as a cost, where that is what was minimised."""
    bound = answer.value if is_proved else OBJECTIVES[answer.objective].best(bound, answer.value)
    is_cost = answer.objective == "mean" and not answer.survive
    cost = answer.cost if is_proved else min(bound * answer.served_demand, answer.cost)
    return replace(answer, optimal=is_proved, bound=bound, lower_bound=cost if is_cost else None)


def _worst_loss(verdict: Verdict) -> WorstLoss | None:
    """Twelve digits, so that of losses which differ by float noise the first is named."""
    if not verdict.losses:
        return None
    worst = max(verdict.losses, key=lambda case: [float(f"{harm:.12g}") for harm in (case.cut_off, case.loss)])
    assert worst.lost is not None
    value = None if worst.cut_off else value_of(verdict.goal, worst.loss)
    return WorstLoss(verdict.graph.ids[worst.lost], value, worst.cut_off)
