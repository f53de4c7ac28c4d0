"""Puts an evaluation into the answer that users get."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cdsma.evaluation.conditions import utilisation
from cdsma.evaluation.evaluate import Case, Evaluation
from cdsma.graph.costs import denoised
from cdsma.model.column_types import to_values
from cdsma.model.link_ids import link_ids
from cdsma.model.messages import Message, message_fields
from cdsma.model.network import LINK_CAPACITY, back
from cdsma.model.placement import Catchment, LinkLoad, Placement, Site, WorstCase, WorstLoss
from cdsma.model.units import ratio
from cdsma.placement.caveats import about_sites


@dataclass(frozen=True)
class Details:
    """Which of its long lists an answer is to have."""

    routers: bool = False
    links: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Details":
        return cls(bool(given.get("routers")), bool(given.get("links")))


NO_DETAILS = Details()


def describe(evaluation: Evaluation, details: Details, notes: Sequence[Message] = ()) -> Placement:
    """The answer claims nothing about other sites."""
    graph, question, nearest = evaluation.graph, evaluation.instance.question, evaluation.nearest
    links = link_loads(evaluation) if details.links or question.link_capacity else []

    def routers_of(site: int) -> list[str] | None:
        return [graph.ids[router] for router in np.flatnonzero(nearest == site)] if details.routers else None

    return Placement(
        network=None,
        revision=None,
        metric=graph.metric,
        hosts=evaluation.hosts,
        sites=[
            Site(graph.ids[site], graph.name(site), float(graph.demand[nearest == site].sum()), routers_of(site), load)
            for site, load in zip(evaluation.sites, evaluation.load.tolist(), strict=True)
        ],
        cost=evaluation.cost,
        mean_distance=ratio(evaluation.cost, evaluation.served),
        max_distance=float(evaluation.distance[evaluation.is_served].max(initial=0.0)),
        served_demand=evaluation.served,
        unserved_demand=evaluation.unserved,
        optimal=False,
        lower_bound=None,
        ranking=[],
        cdsma=None,
        unserved_routers=routers_of(-1),
        measure=graph.measure_name,
        objective=question.objective.name,
        within=question.coverage_radius,
        survive=bool(question.survive),
        value=evaluation.value,
        p95_distance=evaluation.percentile(0.95),
        covered=None if question.within is None else evaluation.covered,
        worst_loss=_worst_loss(evaluation),
        routing=graph.routing,
        catchment=catchment(evaluation) if details.routers else None,
        links=links if details.links else None,
        survive_any=list(question.survive_any),
        worst_case=_worst_case(evaluation),
        busiest_link=max(links, key=lambda link: denoised(link.utilisation or 0.0), default=None),
        unserved_share=evaluation.unserved_share,
        target=question.target_value,
        meets_target=evaluation.meets_target,
        **message_fields([*graph.notes, *notes, *about_sites(evaluation)]),
    )


def _worst_loss(evaluation: Evaluation) -> WorstLoss | None:
    if not evaluation.losses:
        return None
    worst = max(evaluation.losses, key=lambda case: case.severity)
    assert worst.lost is not None
    return WorstLoss(evaluation.graph.ids[worst.lost], evaluation.value_in(worst), worst.cut_off)


def _worst_case(evaluation: Evaluation) -> WorstCase | None:
    worst = evaluation.worst_case
    named = evaluation.named(worst)
    return WorstCase(*named, evaluation.value_in(worst)) if named else None


def catchment(evaluation: Evaluation) -> list[Catchment]:
    graph, rows = evaluation.graph, []
    for site in evaluation.sites:
        share, distance = evaluation.forwarding.catchment(site)
        routers = np.flatnonzero(share)
        figures = zip(routers, share[routers].tolist(), (distance[routers] / graph.measure_scale).tolist(), strict=True)
        rows += [Catchment(graph.ids[router], graph.ids[site], part, far) for router, part, far in figures]
    return sorted(rows, key=lambda row: row.router)


def link_loads(evaluation: Evaluation, case: Case | None = None) -> list[LinkLoad]:
    """A row for every link, the busiest first. They are those with all up, unless a `case` is given."""
    links, loads = evaluation.graph.link_properties, (case or evaluation).forwarding.link_loads()
    table = links[["source", "target"]].assign(id=link_ids(links), load=loads[0], load_back=loads[1])
    capacity = evaluation.instance.link_capacity
    used = (loads / _stated_capacity(links) if capacity is None else utilisation(loads, capacity)).max(axis=0)
    table["utilisation"] = np.where(used < np.inf, used, np.nan)
    table = table.assign(busier=-loads.max(axis=0)).sort_values(["busier", "id"])
    columns = (to_values(table[name]) for name in ("id", "source", "target", "load", "load_back", "utilisation"))
    return list(map(LinkLoad, *columns))


def _stated_capacity(links: pd.DataFrame) -> np.ndarray:
    """Nobody has asked for it, so what is no number above 0 is only left out."""
    given = links.reindex(columns=[LINK_CAPACITY, back(LINK_CAPACITY)])
    forth, reverse = (pd.to_numeric(given[name], errors="coerce").astype(float) for name in given)
    capacity = np.array([forth, reverse.fillna(forth)])
    return np.where(capacity > 0, capacity, np.nan)
