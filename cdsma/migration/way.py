"""The way from today's sites to those that were chosen: cDSMA's walks where they apply, and then all that is left."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from cdsma.exact.goals.verdict import Verdict, is_better
from cdsma.graph.costs import is_less
from cdsma.method.subgraph import Subgraph
from cdsma.method.walk import EngineFor, walk
from cdsma.migration.plan import Shift, applied
from cdsma.migration.state import State
from cdsma.model.options.placement import Search


def in_one_hop(state: State, final: Verdict) -> list[list[Shift]]:
    shifts = _paired(state, final)
    return [shifts] if shifts else []


def by_walks(state: State, final: Verdict, search: Search, engine_for: EngineFor) -> list[list[Shift]]:
    """For the plain mean of the metric. Missing sites come first, since one more can only lower that."""
    shifts = _paired(state, final)
    missing = [shift for shift in shifts if shift.reason in ("rescue", "add")]
    whole = state.moved_to(applied(missing, state.service.hosts))
    if whole.misplaced or whole.lost:
        return in_one_hop(state, final)
    way, state = [missing] if missing else [], whole
    for source in sorted(str(shift.source) for shift in shifts if shift not in missing):
        for shift in _walk(state, source, search, engine_for):
            way.append([shift])
            state = state.moved_to(applied([shift], state.service.hosts))
    assert state.verdict is not None
    return way + in_one_hop(state, final) if is_better(final.score, state.verdict.score) else way


def _paired(state: State, final: Verdict) -> list[Shift]:
    """Each site that leaves goes to the nearest new one. Those that are lost take the rest, or else are retired."""
    graph, service = state.graph, state.service
    leaving = [site for site in state.up if site not in final.sites]
    arriving = [site for site in final.sites if graph.ids[site] not in service.hosts]
    routes = {target: graph.towards(target)[0] for target in arriving} if leaving else {}
    shifts = []
    for _, source, target in sorted(
        (route[site], site, target) for target, route in routes.items() for site in leaving
    ):
        if source in leaving and target in arriving:
            shifts.append(Shift(graph.ids[source], graph.ids[target], "proof"))
            leaving.remove(source)
            arriving.remove(target)
    lost, new = [host for host in state.lost if host not in final.hosts], [graph.ids[site] for site in arriving]
    shifts += [Shift(source, target, "rescue") for source, target in zip(lost, new, strict=False)]
    shifts += [Shift(None, target, "add") for target in new[len(lost) :]]
    # A lost site that nothing can replace stays on the list, unless it is one too many.
    spare = [*(graph.ids[site] for site in leaving), *lost[len(new) :]]
    retired = spare[: max(len(leaving), len(service.hosts) - service.sites)]
    return shifts + [Shift(source, None, "retire") for source in retired]


@dataclass(frozen=True)
class _OwnDemand:
    """Shows one site of several the demand that it serves, and only the hosts that the others leave open."""

    state: State
    others: list[int]
    engine_for: EngineFor

    def verdict_at(self, host: str) -> Verdict:
        conditions = self.state.conditions
        return Verdict(conditions.graph, conditions.goal, [*self.others, conditions.graph.number(host)])

    def subgraph(self, host: str, search: Search) -> Subgraph:
        conditions = self.state.conditions
        graph, is_open = conditions.graph, conditions.graph.eligible.copy()
        for other in self.others:
            is_open &= conditions.group != conditions.group[other]
        own = replace(graph, demand=self.verdict_at(host).demand_of(graph.number(host)), eligible=is_open)
        return self.engine_for(own).subgraph(host, search)


def _walk(state: State, start: str, search: Search, engine_for: EngineFor) -> Iterator[Shift]:
    """A hop lowers the cost of the site's own demand, and others come to it only if they gain. So the total falls."""
    site = _OwnDemand(state, [other for other in state.up if state.graph.ids[other] != start], engine_for)
    before = site.verdict_at(start)
    for step, following in pairwise(walk(site, start, search)):
        after = site.verdict_at(following.host)
        # But for one-way links, over which a hop can bring in demand that nobody served.
        if not is_less(after.cost, before.cost):
            return
        yield Shift(step.host, following.host, "cdsma", step)
        before = after
