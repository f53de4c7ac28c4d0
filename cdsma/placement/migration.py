"""Plans a service's moves. Storing them is the store's job."""

from dataclasses import dataclass, replace
from itertools import pairwise

from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.paths import PathsTo
from cdsma.graph.reach import Reach
from cdsma.method.walk import Engine
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import complete
from cdsma.model.options.placement import PlaceOptions, Search
from cdsma.model.placement import Placement, ratio
from cdsma.model.service import Advice, Move, Reason, Service
from cdsma.placement.solve import solve


@dataclass(frozen=True)
class Plan:
    """`service` is as the network now leaves it, before any of the `moves`."""

    service: Service
    moves: list[Move]
    placement: Placement

    @property
    def advice(self) -> Advice:
        cost, best = self.service.cost, self.placement
        gain = None if cost is None else ratio(cost - best.cost if self.moves else 0.0, cost)
        best_host = self.moves[-1].target if self.moves else self.service.host
        return Advice(self.service, best_host, best.cost, gain, best.optimal)


def is_stranded(host: str, graph: Graph) -> bool:
    """True when the host is gone, barred, drained or on a lesser island."""
    if host not in graph or not graph.eligible[graph.number(host)]:
        return True
    return bool(graph.demand.any()) and not Reach.of(graph).serves_most[graph.number(host)]


def reassess(service: Service, graph: Graph, revision: int) -> Service:
    """Bring a service's status and cost up to date with the network."""
    if is_stranded(service.host, graph):
        return replace(service, status="stranded", cost=None, revision=revision)
    return replace(
        service,
        status="placed" if service.status == "stranded" else service.status,
        cost=PathsTo(graph, graph.number(service.host)).cost if graph.metric == service.metric else None,
        revision=revision,
    )


def plan_migration(service: Service, graph: Graph, revision: int, search: Search, engine: Engine | None) -> Plan:
    if search["rule"] != "safe":
        raise CdsmaError("A service migrates by the safe rule only, which never raises its cost.")
    service = reassess(replace(service, metric=graph.metric), graph, revision)
    start = None if service.status == "stranded" else service.host
    placement = solve(graph, complete(PlaceOptions, {**search, "start": start}), engine)
    moves: list[Move] = []

    def move(target: str, reason: Reason, cost: float) -> Move:
        source, cost_before = (moves[-1].target, moves[-1].cost_after) if moves else (service.host, service.cost)
        return Move(service.hops + len(moves) + 1, source, target, reason, graph.metric, cost, revision, cost_before)

    if service.status == "stranded":
        return Plan(service, [move(placement.hosts[0], "rescue", placement.cost)], placement)
    assert placement.cdsma is not None
    steps = placement.cdsma.steps
    for step, following in pairwise(steps):
        candidates = step.candidates[1:]
        moves.append(
            replace(
                move(following.host, "cdsma", following.cost),
                candidates=[candidate.id for candidate in candidates],
                wcbc=[candidate.wcbc or 0.0 for candidate in candidates],
                effective_demand=[candidate.effective_demand for candidate in candidates],
            )
        )
    if is_less(placement.cost, placement.cdsma.cost):
        moves.append(move(placement.hosts[0], "proof", placement.cost))
    return Plan(service, moves, placement)
