"""The path from today's sites to those that were chosen: cDSMA's walks where they apply, and then all that is left.

A path lists the moves of each hop.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from cdsma.evaluation.evaluate import Evaluation
from cdsma.graph.arrays import PathsTo
from cdsma.graph.costs import is_less
from cdsma.method.subgraph import Subgraph
from cdsma.method.walk import EngineFor, walk
from cdsma.migration.plan import PlannedMove, applied
from cdsma.migration.state import State
from cdsma.model.search_settings import SearchSettings


def in_one_hop(state: State, final: Evaluation) -> list[list[PlannedMove]]:
    moves = _paired(state, final)
    return [moves] if moves else []


def by_hand(state: State, hosts: list[str]) -> list[list[PlannedMove]]:
    final = Evaluation(state.instance, map(state.graph.number, hosts))
    return [[replace(move, reason="manual") for move in hop] for hop in in_one_hop(state, final)]


def by_walks(
    state: State, final: Evaluation, settings: SearchSettings, engine_for: EngineFor
) -> list[list[PlannedMove]]:
    """For the p-median. Missing sites come first, since one more can only lower the mean."""
    moves = _paired(state, final)
    missing = [move for move in moves if move.reason in ("rescue", "add")]
    whole = state.moved_to(applied(missing, state.service.hosts))
    if whole.misplaced or whole.lost:
        return in_one_hop(state, final)
    path, state = [missing] if missing else [], whole
    for source in sorted(str(move.source) for move in moves if move not in missing):
        for move in _walk(state, source, settings, engine_for):
            path.append([move])
            state = state.moved_to(applied([move], state.service.hosts))
    assert state.evaluation is not None
    return path + in_one_hop(state, final) if final.score.is_better_than(state.evaluation.score) else path


def _paired(state: State, final: Evaluation) -> list[PlannedMove]:
    """Each site that leaves goes to the nearest new one. Those that are lost take the rest, or else are retired."""
    graph, service = state.graph, state.service
    leaving = [site for site in state.up if site not in final.sites]
    arriving = [site for site in final.sites if graph.ids[site] not in service.hosts]
    routes = {target: PathsTo(graph, target).distance for target in arriving} if leaving else {}
    moves = []
    nearest_first = sorted((route[site], site, target) for target, route in routes.items() for site in leaving)
    for _, source, target in nearest_first:
        if source in leaving and target in arriving:
            moves.append(PlannedMove(graph.ids[source], graph.ids[target], "proof"))
            leaving.remove(source)
            arriving.remove(target)
    lost, new = [host for host in state.lost if host not in final.hosts], [graph.ids[site] for site in arriving]
    moves += [PlannedMove(source, target, "rescue") for source, target in zip(lost, new, strict=False)]
    moves += [PlannedMove(None, target, "add") for target in new[len(lost) :]]
    # A lost site that nothing can replace stays on the list, unless it is one too many.
    spare = [*(graph.ids[site] for site in leaving), *lost[len(new) :]]
    retired = spare[: max(len(leaving), len(service.hosts) - service.sites)]
    return moves + [PlannedMove(source, None, "retire") for source in retired]


@dataclass(frozen=True)
class _OwnDemand:
    """Shows one site of several the demand that it serves, and only the hosts that the others leave open."""

    state: State
    others: list[int]
    engine_for: EngineFor

    def evaluate_at(self, host: str) -> Evaluation:
        instance = self.state.instance
        return Evaluation(instance, [*self.others, instance.graph.number(host)])

    def subgraph(self, host: str, settings: SearchSettings) -> Subgraph:
        instance = self.state.instance
        graph, is_open = instance.graph, instance.graph.eligible.copy()
        for other in self.others:
            is_open &= instance.group != instance.group[other]
        own = replace(graph, demand=self.evaluate_at(host).demand_of(graph.number(host)), eligible=is_open)
        return self.engine_for(own).subgraph(host, settings)


def _walk(state: State, start: str, settings: SearchSettings, engine_for: EngineFor) -> Iterator[PlannedMove]:
    """A hop lowers the cost of the site's own demand, and others come to it only if they gain. So the total falls."""
    site = _OwnDemand(state, [other for other in state.up if state.graph.ids[other] != start], engine_for)
    before = site.evaluate_at(start)
    for step, following in pairwise(walk(site, start, settings)):
        after = site.evaluate_at(following.host)
        # Except over one-way links, where a hop can attract unserved demand and so raise the cost.
        if not is_less(after.cost, before.cost):
            return
        yield PlannedMove(step.host, following.host, "cdsma", step)
        before = after
