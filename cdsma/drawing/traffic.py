"""Where the traffic goes in one case of a plan, as the map draws it."""

from typing import Any

import numpy as np

from cdsma.evaluation.evaluate import Case, Evaluation
from cdsma.model.units import amount, percent
from cdsma.placement.answer import link_loads


def traffic(plan: Evaluation, case: Case) -> dict[str, Any]:
    """Each of the `links` that carry any has its two ends, its load each way, and its utilisation."""
    loaded = (link for link in link_loads(plan, case) if link.load or link.load_back)
    return {
        "sites": [
            _site(plan, case, int(site), load)
            for site, load in zip(case.forwarding.sites, case.forwarding.load.tolist(), strict=True)
        ],
        "links": [(link.source, link.target, link.load, link.load_back, link.utilisation) for link in loaded],
    }


def failed_in(plan: Evaluation, case: Case) -> dict[str, list[str]]:
    """Return what is down, under the names of the map's signs."""
    graph, cases = plan.graph, plan.instance.failure_cases
    if case.failure is None:
        return {"lost": [] if case.lost is None else [graph.ids[case.lost]]}
    return {
        "without": [graph.ids[router] for router in cases.routers.of(case.failure)],
        "without_link": [graph.ids[end] for end in graph.linked[cases.links.of(case.failure)].ravel()],
    }


def _site(plan: Evaluation, case: Case, site: int, load: float) -> dict[str, Any]:
    """Each of its `routes` is a link's two ends, and the share of all demand that crosses it to this site."""
    graph, forwarding = plan.graph, case.forwarding
    routers = np.flatnonzero(forwarding.first_site == site)
    hops, share = forwarding.routes.hops, forwarding.catchment(site)[0]
    flow = forwarding.arc_load[hops.arc] * share[hops.receiver] / (plan.served or 1.0)
    ends, pair = np.unique(np.column_stack([hops.sender, hops.receiver]), axis=0, return_inverse=True)
    routes = zip(*ends.T.tolist(), np.bincount(pair, flow).tolist(), strict=True)
    return {
        "id": graph.ids[site],
        "label": graph.label(site),
        "load": amount(load),
        "share": percent(load / graph.demand.sum()),
        "routers": [graph.ids[router] for router in routers],
        "distances": (forwarding.distance[routers] / graph.measure_scale).round(4).tolist(),
        "routes": [(graph.ids[one], graph.ids[other], round(share, 5)) for one, other, share in routes if share],
    }
