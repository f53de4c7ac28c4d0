"""A problem instance: a question on one network, in the numbers of that network's graph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.evaluation import properties
from cdsma.evaluation.failure_cases import FailureCases
from cdsma.evaluation.room import Room
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import ROUNDING
from cdsma.graph.islands import neighbours_of, small_islands
from cdsma.graph.reach import Reach
from cdsma.model.errors import CdsmaError, NoFitError, TooLargeError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count, some
from cdsma.model.question import Question
from cdsma.routing.domain import Routing

# Each evaluation goes through all failures, and each of those through the network. Its limit is their product.
MOST_FAILURE_WORK = 2_000_000_000
# Across areas all routes are worked out anew after each failure, which takes about so many times as long.
WORK_ACROSS_AREAS = 20


@dataclass(frozen=True, eq=False)
class Instance:
    """`graph` has the question's failures, and in it only the routers that the question allows are eligible.

    `can_host` marks those that were eligible before `among` and `exclude`. `pinned` lists routers. `group` and
    `capacity` are by router, and no two sites may have the same group. `link_capacity` has a row for forth and one for
    back. `room` is as the other services leave it.
    """

    question: Question
    graph: Graph
    can_host: np.ndarray
    pinned: np.ndarray
    group: np.ndarray
    capacity: np.ndarray | None
    link_capacity: np.ndarray | None
    failure_cases: FailureCases
    room: Room | None = None

    @classmethod
    def of(cls, graph: Graph, question: Question) -> "Instance":
        """The graph must have been made with the question's metric, measure and routing."""
        return cls.with_full_hosts(graph, question).within_room()

    @classmethod
    def with_full_hosts(cls, graph: Graph, question: Question) -> "Instance":
        """A host that is full is still eligible here. That is for judging given sites, and not for a search."""
        routing = None if graph.is_flat else graph.routing
        question = replace(question, metric=graph.metric, measure=graph.measure, routing=routing)
        graph = _after_failures(graph, question)
        pinned = np.array(sorted({graph.find_host(router) for router in question.pin}), dtype=np.int64)
        can_host = graph.eligible
        graph = _with_allowed_hosts(graph, question, pinned)
        if (room := Room.of(graph, question.room) if question.room else None) and room.total[graph.eligible].any():
            graph = replace(graph, eligible=graph.eligible & (room.total > 0))
        group = _groups(graph, question.spread, pinned)
        if question.coverage_radius is None and question.objective.counts_coverage:
            raise CdsmaError(
                f"Coverage needs the distance that demand should be within, such as {option_name('within', 10)}.",
                code="within_missing",
                remedies=[Remedy("within")],
            )
        question.target_value  # noqa: B018, since a wrong one is to be refused before any search.
        capacities = _capacities(graph, question), _link_capacities(graph, question)
        return cls(question, graph, can_host, pinned, group, *capacities, _failure_cases(graph, question), room)

    def within_room(self) -> "Instance":
        """Leave only the hosts that have room for the service."""
        if self.room is None:
            return self
        graph, size = self.graph, self.question.size
        if full := self.lack_of_room(self.pinned.tolist()):
            raise NoFitError(f"A pin has no room: with it, {full}.", code="no_room")
        has_room = self.room.free >= size
        # A host that its users cannot reach is no way out.
        useful = self.reach.serves_most if graph.demand.any() else graph.eligible
        if not (useful & has_room).any():
            most = max((self.room.total - self.room.taken)[useful].max(initial=0.0), 0.0)
            raise NoFitError(
                f"No host has room for a size of {size:.10g}. By its {self.room.name}, the emptiest has {most:.10g} "
                f"left, which is {size - most:.10g} too little.",
                code="no_room",
            )
        return replace(self, graph=replace(graph, eligible=graph.eligible & has_room))

    def lack_of_room(self, sites: Sequence[int]) -> str | None:
        """Describe the first of these sites that has no room for the service."""
        if self.room is None:
            return None
        free, size = self.room.free, self.question.size
        return next((self.room.shortage(self.graph, site, size) for site in sites if free[site] < size), None)

    def for_service(self, demand: np.ndarray, size: float, room: Room | None) -> "Instance":
        """The same goal for another service."""
        graph, question = replace(self.graph, demand=demand), replace(self.question, size=size)
        return replace(self, question=question, graph=graph, failure_cases=_failure_cases(graph, question), room=room)

    def with_sites(self, sites: int) -> "Instance":
        return replace(self, question=replace(self.question, sites=sites))

    def surviving(self, families: Sequence[str]) -> "Instance":
        """The same question, but with these families of failures, and no loss of a site."""
        question = replace(self.question, survive=False, survive_any=tuple(families))
        return replace(self, question=question, failure_cases=_failure_cases(self.graph, question))

    def misplacement(self, sites: int, up: list[int]) -> str | None:
        """Say why this many `sites`, of which these are `up`, could not be an answer, whatever the demand."""
        label = self.graph.label
        if sites != self.question.sites:
            return f"it has {count(sites, 'site')}, and should have {self.question.sites}"
        if full := self.lack_of_room(up):
            return full
        if ineligible := [label(site) for site in up if not self.graph.eligible[site]]:
            return f"{some(ineligible)} may not host it"
        if missing := [label(pin) for pin in self.pinned if pin not in up]:
            return f"the pin {some(missing)} is not among its sites"
        groups = self.group[up].tolist()
        if twins := [label(site) for site, group in zip(up, groups, strict=True) if groups.count(group) > 1]:
            return f"{some(twins)} share a {self.question.spread}"
        return None

    @cached_property
    def coverage_radius(self) -> float:
        """The greatest sum of the links' measures that counts as within."""
        radius = self.question.coverage_radius
        return np.inf if radius is None else radius * self.graph.measure_scale * (1 + ROUNDING)

    def most_for_target(self, served: float) -> float:
        """Return the highest objective that meets the target, for sites that serve this much."""
        target = self.question.target_value
        if target is None:
            return np.inf
        most = self.question.objective.most_for(target, served / float(self.graph.demand.sum()))
        return most + ROUNDING * target

    def most_load(self, sites: Sequence[int] | np.ndarray, served: float) -> np.ndarray:
        """Return each site's capacity as an amount. A share is taken of the `served` demand."""
        if self.capacity is None or self.question.capacity is None:
            return np.full(len(sites), np.inf)
        return np.asarray(self.capacity[sites] * (served if self.question.capacity.is_share else 1.0))

    @cached_property
    def routing(self) -> Routing:
        return Routing.of(self.graph)

    @cached_property
    def reach(self) -> Reach:
        return Reach.of(self.graph)

    @cached_property
    def on_small_island(self) -> np.ndarray:
        """Mark the routers of the islands that are too small to be given one of several sites, and have no pin."""
        if self.question.serve_all or not self.reach.component.any():
            return np.zeros(len(self.graph.ids), dtype=bool)
        neighbours, routers = neighbours_of(self.graph), len(self.graph.ids)
        island = small_islands(neighbours, neighbours.is_unused, np.zeros(routers, dtype=bool), np.arange(routers))
        return np.asarray((island >= 0) & ~np.isin(island, island[self.pinned]))

    @cached_property
    def most_sites(self) -> int:
        return len(np.unique(self.group[self.graph.eligible]))


def _after_failures(graph: Graph, question: Question) -> Graph:
    if not question.has_failures:
        return graph
    links = [row for ends in question.without_link for row in graph.find_links(*ends)]
    return graph.without(map(graph.find, question.without), links)


def _with_allowed_hosts(graph: Graph, question: Question, pinned: np.ndarray) -> Graph:
    allowed = graph.eligible.copy()
    allowed[[graph.find(router) for router in question.exclude]] = False
    if len(ineligible := pinned[~allowed[pinned]]):
        raise CdsmaError(f"The router {graph.ids[ineligible[0]]} is both pinned and excluded.")
    for name, values in question.among.items():
        allowed &= properties.having(graph, name, values)
        if len(ineligible := pinned[~allowed[pinned]]):
            pin = graph.ids[ineligible[0]]
            raise CdsmaError(f"The pin {pin} does not have the {name} that {option_name('among')} asks for.")
    if graph.eligible.any() and not allowed.any():
        given = " and ".join(option_name(name) for name in ("among", "exclude") if getattr(question, name))
        raise CdsmaError(f"No router can host: none is left after {given}.")
    return graph if np.array_equal(allowed, graph.eligible) else replace(graph, eligible=allowed)


def _groups(graph: Graph, spread: str | None, pinned: np.ndarray) -> np.ndarray:
    if not spread:
        return np.arange(len(graph.ids))
    group = properties.groups(graph, spread)
    first_pin: dict[int, int] = {}
    for pin in pinned.tolist():
        if (other := first_pin.setdefault(group[pin], pin)) != pin:
            raise CdsmaError(
                f"The pins {graph.ids[other]} and {graph.ids[pin]} have the same {spread}, "
                f"which {option_name('spread', spread)} forbids."
            )
    return group


def _capacities(graph: Graph, question: Question) -> np.ndarray | None:
    if question.capacity is None:
        return None
    if question.capacity.property:
        return properties.capacities(graph, question.capacity.property)
    return np.full(len(graph.ids), question.capacity.amount)


def _link_capacities(graph: Graph, question: Question) -> np.ndarray | None:
    if question.link_capacity is None:
        return None
    if question.link_capacity.property:
        return properties.link_capacities(graph, question.link_capacity.property)
    return np.full((2, len(graph.linked)), question.link_capacity.amount)


def _failure_cases(graph: Graph, question: Question) -> FailureCases:
    cases = FailureCases.of(graph, question.survive_any)
    work_of_one = (len(graph.ids) + len(graph.linked)) * (WORK_ACROSS_AREAS if graph.areas else 1)
    if len(cases) * work_of_one > MOST_FAILURE_WORK:
        raise TooLargeError(
            f"{option_name('survive_any')} names {len(cases):,} failures, and on a network of this size the limit is "
            f"{MOST_FAILURE_WORK // work_of_one:,}. Name a property that only the links or routers which matter have."
        )
    return cases
