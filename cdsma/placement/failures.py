"""What each single failure would do."""

from dataclasses import asdict, dataclass, fields
from typing import Literal

import numpy as np
import pandas as pd

from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.paths import PathsTo
from cdsma.graph.reach import Reach
from cdsma.parallel import Cluster


@dataclass(frozen=True)
class Failure:
    """A router fails, or every link between `router` and `peer`. `cost` is that of the `best_host` afterwards.

    `cut_off` and `added_cost` compare with today: for a service, if it stays where it is; otherwise, at the best host.
    `added_cost` is what the demand that is still served pays on top.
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


@dataclass(frozen=True)
class _Today:
    graph: Graph
    best: PathsTo
    ranking: list[int]
    is_proved: bool
    service: PathsTo | None
    seconds: float


def rank_failures(graph: Graph, service_host: int | None, seconds: float, cluster: Cluster) -> pd.DataFrame:
    """Return a row for each router, and for each pair of linked routers. The worst come first."""
    proof = prove(graph, Reach.of(graph), [], seconds)
    ranking = [host for host, _ in proof.ranking][:8]
    service = None if service_host is None else PathsTo(graph, service_host)
    today = _Today(graph, PathsTo(graph, ranking[0]), ranking, proof.complete, service, seconds)
    arcs = np.column_stack([graph.inward.owners(), graph.inward.other])
    pairs = np.unique(np.sort(arcs, axis=1), axis=0).tolist()
    failures = cluster.map(_assess, today, [[router] for router in range(len(graph.ids))] + pairs, "Failures")
    # Twelve digits, so that float noise does not order failures that are equally bad.
    failures.sort(key=lambda failure: (-float(f"{failure.cut_off:.12g}"), -float(f"{failure.added_cost:.12g}")))
    return pd.DataFrame(map(asdict, failures), columns=[field.name for field in fields(Failure)])


def _assess(today: _Today, failed: list[int]) -> Failure:
    is_router = len(failed) == 1
    graph = today.graph.without(routers=failed) if is_router else today.graph.without(links=[(failed[0], failed[1])])
    best, is_proved = _best_after(today, graph)
    before, after = today.best, best
    if today.service is not None:
        before = today.service
        after = PathsTo(graph, before.target) if graph.eligible[before.target] else None

    unreached = np.full(len(graph.ids), np.inf)
    distance = unreached if after is None else after.distance
    was_served, is_served = np.isfinite(before.distance), np.isfinite(distance)
    both = was_served & is_served
    return Failure(
        kind="router" if is_router else "link",
        router=graph.ids[failed[0]],
        peer=None if is_router else graph.ids[failed[1]],
        cut_off=float(graph.demand[was_served & ~is_served].sum()),
        added_cost=float((graph.demand[both] * (distance[both] - before.distance[both])).sum()) / graph.scale,
        best_host=None if best is None else graph.ids[best.target],
        cost=None if best is None else best.cost,
        unserved_demand=float(graph.demand[np.isinf(unreached if best is None else best.distance)].sum()),
        optimal=is_proved,
    )


def _best_after(today: _Today, graph: Graph) -> tuple[PathsTo | None, bool]:
    if not graph.eligible.any():
        return None, True
    if graph.eligible[today.best.target]:
        # A failure helps no host. So if it leaves the best one's distances alone, that host is still the best.
        paths, has_demand = PathsTo(graph, today.best.target), graph.demand > 0
        if np.array_equal(paths.distance[has_demand], today.best.distance[has_demand]):
            return paths, today.is_proved
    proof = prove(graph, Reach.of(graph), today.ranking, today.seconds, runners_up=0)
    return PathsTo(graph, proof.ranking[0][0]), proof.complete
