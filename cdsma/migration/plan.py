"""Plans a service's moves. Storing them is the store's job."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import isclose

from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.paths import PathsTo
from cdsma.graph.reach import Reach
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import complete
from cdsma.model.options.placement import PlaceOptions, Search
from cdsma.model.placement import Placement, ratio
from cdsma.model.service import Advice, Move, Reason, Service
from cdsma.placement.solve import solve


@dataclass(frozen=True)
class Plan:
    """`service` is as the network now leaves it, before any of the `moves`.

    A plan that is not `is_priced` has its costs from a stand-in for the service's own metric or demand.
    One that `is_under_way` carries on a migration in an unchanged network. It `follows_a_sync` if a source has been
    synced since the last move.
    """

    service: Service
    moves: list[Move]
    placement: Placement
    is_priced: bool = True
    is_under_way: bool = False
    follows_a_sync: bool = False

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
        return replace(service, status="stranded", cost=None, value=None, revision=revision)
    paths = PathsTo(graph, graph.number(service.host)) if graph.metric == service.metric else None
    return replace(
        service,
        status="placed" if service.status == "stranded" else service.status,
        cost=paths.cost if paths else None,
        value=ratio(paths.cost, paths.served) if paths else None,
        revision=revision,
    )


def is_unchanged_since(move: Move, graph: Graph, revision: int) -> bool:
    """An edit in plain Cypher raises no revision, but it shows in what the move's two ends cost."""
    return move.revision == revision and all(
        host in graph and cost is not None and isclose(PathsTo(graph, graph.number(host)).cost, cost)
        for host, cost in ((move.source, move.cost_before), (move.target, move.cost_after))
    )


def plan_migration(service: Service, graph: Graph, revision: int, search: Search, engine_for: EngineFor) -> Plan:
    if search["rule"] != "safe":
        raise CdsmaError("A service migrates by the safe rule only, which never raises its cost.")
    service = reassess(replace(service, metric=graph.metric), graph, revision)
    if service.status == "stranded":
        return plan_rescue(service, graph, search, engine_for)
    placement = solve(graph, complete(PlaceOptions, {**search, "start": service.host}), engine_for)
    moves: list[Move] = []

    def move(target: str, reason: Reason, cost: float) -> Move:
        source, cost_before = (moves[-1].target, moves[-1].cost_after) if moves else (service.host, service.cost)
        return Move(service.hops + len(moves) + 1, source, target, reason, graph.metric, cost, revision, cost_before)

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


def plan_rescue(stranded: Service, graph: Graph, search: Search, engine_for: EngineFor = MemoryEngine) -> Plan:
    placement = solve(graph, complete(PlaceOptions, search), engine_for)
    hop, target = stranded.hops + 1, placement.hosts[0]
    move = Move(hop, stranded.host, target, "rescue", graph.metric, placement.cost, stranded.revision)
    return Plan(stranded, [move], placement)
