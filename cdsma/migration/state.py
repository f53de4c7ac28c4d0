"""How a service stands in a network: which sites it has lost, its value, and what of its goal is unmet."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import isclose
from typing import Any

from cdsma.exact.goals.verdict import Verdict
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.model.errors import NoFitError
from cdsma.model.keywords.declaration import complete
from cdsma.model.names import count, some
from cdsma.model.options.goal import GoalOptions
from cdsma.model.options.services import goal_of
from cdsma.model.service import Move, Service, Status, with_move
from cdsma.placement.conditions import Conditions
from cdsma.placement.refusals import breach


def usable_goal(service: Service, graph: Graph) -> dict[str, Any]:
    """A pin is lifted for as long as its router is gone or cannot host."""
    pins = [router for router in service.goal.get("pin", []) if _can_host(graph, router)]
    excluded = [router for router in service.goal.get("exclude", []) if router in graph]
    return service.goal | {"sites": service.sites, "pin": tuple(pins), "exclude": tuple(excluded)}


def own_goal(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a question says itself, and so does not take from a service. One site is its default."""
    return {name: value for name, value in goal_of(options).items() if (name, value) != ("sites", 1)}


def with_goal_of(service: Service, graph: Graph, options: Mapping[str, Any]) -> dict[str, Any]:
    return {**options, **usable_goal(service, graph), **own_goal(options)}


@dataclass(frozen=True, eq=False)
class State:
    """`graph` is the network's own, and that of `conditions` has only the hosts that the goal allows."""

    service: Service
    graph: Graph
    conditions: Conditions

    @classmethod
    def of(cls, service: Service, graph: Graph, only: Collection[str] | None = None) -> "State":
        """`only` names the options of its goal that count, where the network cannot tell about the others."""
        goal = {name: value for name, value in usable_goal(service, graph).items() if only is None or name in only}
        return cls(service, graph, Conditions.of(graph, complete(GoalOptions, goal)))

    def moved_to(self, hosts: list[str]) -> "State":
        return replace(self, service=self.service.moved_to(hosts))

    @property
    def takes_steps(self) -> bool:
        return self.conditions.goal.is_plain_mean(self.graph)

    @cached_property
    def up(self) -> list[int]:
        """The sites that are not lost: gone, barred, drained or cut off."""
        there = [self.graph.number(host) for host in self.service.hosts if _can_host(self.graph, host)]
        return [site for site in there if not self._is_cut_off(site)] if self.graph.demand.any() else there

    @property
    def lost(self) -> list[str]:
        up = {self.graph.ids[site] for site in self.up}
        return [host for host in self.service.hosts if host not in up]

    @cached_property
    def verdict(self) -> Verdict | None:
        return Verdict(self.conditions.graph, self.conditions.goal, self.up) if self.up else None

    @cached_property
    def misplaced(self) -> str | None:
        """Say why the sites could not be an answer to the goal, whatever the demand."""
        service, conditions, label = self.service, self.conditions, self.graph.label
        if len(service.hosts) != service.sites:
            return f"it has {count(len(service.hosts), 'site')}, and should have {service.sites}"
        if barred := [label(site) for site in self.up if not conditions.graph.eligible[site]]:
            return f"{some(barred)} may not host it"
        if missing := [label(pin) for pin in conditions.pinned if pin not in self.up]:
            return f"the pin {some(missing)} is not among its sites"
        groups = conditions.group[self.up].tolist()
        if twins := [label(site) for site, group in zip(self.up, groups, strict=True) if groups.count(group) > 1]:
            return f"{some(twins)} share a {conditions.options['spread']}"
        return None

    @property
    def unmet(self) -> str | None:
        verdict = self.verdict
        return self.misplaced or (breach(verdict) if verdict and not verdict.score.fits else None)

    def assessed(self, revision: int, is_evaluated: bool = True) -> Service:
        """Return the service with its status and figures up to date. Those of a stand-in network are left out."""
        status: Status = "placed" if self.service.status in ("stranded", "degraded") else self.service.status
        verdict = self.verdict if is_evaluated else None
        return replace(
            self.service,
            status=status if not self.lost else "degraded" if self.up else "stranded",
            cost=verdict.cost if verdict else None,
            value=verdict.value if verdict and verdict.served else None,
            lost=self.lost,
            unmet=self.unmet if is_evaluated else None,
            revision=revision,
        )

    def is_as_left_by(self, move: Move, revision: int) -> bool:
        """An edit in plain Cypher raises no revision, but it shows in what the sites cost before and after the move."""
        before = with_move(self.service.hosts, move.target, move.source) or self.service.hosts
        return move.revision == revision and all(
            verdict is not None and cost is not None and isclose(verdict.cost, cost)
            for verdict, cost in ((self.verdict, move.cost_after), (self.moved_to(before).verdict, move.cost_before))
        )

    def _is_cut_off(self, site: int) -> bool:
        """A lone site is so on any lesser island, and one of several on an island too small to be given a site."""
        conditions, sites = self.conditions, max(len(self.service.hosts), self.service.sites)
        if site in conditions.pinned or not conditions.reach.component.any():
            return False
        if sites == 1:
            return is_less(Verdict(conditions.graph, conditions.goal, [site]).served, conditions.reach.most)
        try:
            return bool(conditions.crumbs[site]) and not conditions.instance(sites).crumb_sites
        except NoFitError:
            return False


def _can_host(graph: Graph, router: str) -> bool:
    return router in graph and bool(graph.eligible[graph.number(router)])
