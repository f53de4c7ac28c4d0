"""How a service stands in a network: which sites it has lost, its value, and what of its goal is unmet."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from itertools import chain, repeat
from math import isclose
from typing import Any

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph, PathsTo
from cdsma.graph.costs import is_less
from cdsma.migration.alarms import OF_FIGURES, alarms_of_figures, alarms_of_sites
from cdsma.model.errors import NoFitError
from cdsma.model.question import Question
from cdsma.model.service import ROLLOUT_TIME, Move, Service, Status, question_options, with_move


def usable_options(service: Service, graph: Graph) -> dict[str, Any]:
    """Return the options of a service's question. A pin is lifted for as long as its router is gone or cannot host."""
    pins = [router for router in service.goal.get("pin", []) if _can_host(graph, router)]
    excluded = [router for router in service.goal.get("exclude", []) if router in graph]
    return question_options(service) | {"pin": pins, "exclude": excluded}


def running_sites(service: Service, graph: Graph) -> list[str] | None:
    announcing = graph.announcing(service.address) if service.address else None
    return service.running if announcing is None else announcing


@dataclass(frozen=True, eq=False)
class State:
    """`graph` is the network's own, and that of `instance` has the service's demand, and only its goal's hosts."""

    service: Service
    graph: Graph
    instance: Instance
    rollout_time: float = ROLLOUT_TIME

    @classmethod
    def of(
        cls, service: Service, graph: Graph, only: Collection[str] | None = None, rollout_time: float = ROLLOUT_TIME
    ) -> "State":
        """`only` names the options of its goal that count, where the network cannot tell about the others."""
        options = usable_options(service, graph)
        if only is not None:
            options = {name: value for name, value in options.items() if name in ("sites", *only)}
        return cls(service, graph, Instance.with_full_hosts(graph, Question.of(options)), rollout_time)

    def moved_to(self, hosts: list[str]) -> "State":
        return replace(self, service=self.service.moved_to(hosts))

    @cached_property
    def up(self) -> list[int]:
        """The sites that are not lost: gone, ineligible, drained or cut off."""
        there = [self.graph.number(host) for host in self.service.hosts if _can_host(self.graph, host)]
        return [site for site in there if not self._is_cut_off(site)] if self.instance.graph.demand.any() else there

    @property
    def lost(self) -> list[str]:
        up = {self.graph.ids[site] for site in self.up}
        return [host for host in self.service.hosts if host not in up]

    @cached_property
    def evaluation(self) -> Evaluation | None:
        return Evaluation(self.instance, self.up) if self.up else None

    @cached_property
    def misplaced(self) -> str | None:
        return self.instance.misplacement(len(self.service.hosts), self.up)

    @property
    def unmet(self) -> str | None:
        return self.misplaced or (self.evaluation.breach if self.evaluation else None)

    def assessed(self, revision: int, is_evaluated: bool = True) -> Service:
        """Return the service with its status and figures up to date. Those of a stand-in network are left out."""
        status: Status = "placed" if self.service.status in ("stranded", "degraded") else self.service.status
        evaluation = self.evaluation if is_evaluated else None
        unserved = evaluation.unserved_share if evaluation and evaluation.served else None
        shares = [share for share in (unserved, self.service.least_unserved_share) if share is not None]
        at_hosts = replace(
            self.service,
            status=status if not self.lost else "degraded" if self.up else "stranded",
            cost=evaluation.cost if evaluation else None,
            value=evaluation.value if evaluation and evaluation.served else None,
            lost=self.lost,
            unmet=self.unmet if is_evaluated else None,
            revision=revision,
            hosts_unserved_share=unserved,
            least_unserved_share=min(shares, default=None),
        )
        return self._where_it_runs(at_hosts, is_evaluated and bool(self.instance.graph.demand.any()))

    def evaluated_at(self, running: list[str] | None) -> Evaluation:
        """A site that really runs takes its catchment, even on a router that is drained."""
        sites = self.up if running is None else [self.graph.number(site) for site in running if site in self.graph]
        if self.evaluation and sorted(sites) == self.evaluation.sites:
            return self.evaluation
        return Evaluation(self.instance, sites)

    def is_as_left_by(self, move: Move, revision: int) -> bool:
        """An edit in plain Cypher raises no revision, but it shows in what the sites cost before and after the move."""
        before = with_move(self.service.hosts, move.target, move.source) or self.service.hosts
        return move.revision == revision and all(
            evaluation is not None and cost is not None and isclose(evaluation.cost, cost)
            for evaluation, cost in (
                (self.evaluation, move.cost_after),
                (self.moved_to(before).evaluation, move.cost_before),
            )
        )

    def _where_it_runs(self, service: Service, is_evaluated: bool) -> Service:
        """Add the alarms. Those that cannot be judged stay as they were, since nothing says that they have ended."""
        running = running_sites(service, self.graph)
        differs = running is not None and set(running) != set(service.hosts)
        since = (service.differs_since or datetime.now(UTC)) if differs else None
        service = replace(service, running=running, differs_since=since, running_value=None, unserved_share=None)

        before = zip(service.alarms, chain(service.alarm_details, repeat("")), strict=False)
        alarms = {alarm: detail for alarm, detail in before if alarm in OF_FIGURES}
        if is_evaluated:
            evaluation = self.evaluated_at(running)
            alarms, value = alarms_of_figures(evaluation), evaluation.value if running and evaluation.served else None
            service = replace(service, running_value=value, unserved_share=evaluation.unserved_share)
        if full := self.instance.lack_of_room(self.up):
            alarms["capacity"] = full
        lost = self.lost
        if differs:
            lost = self.moved_to(running).lost if running else []
        alarms |= alarms_of_sites(service, lost, service.is_overdue(self.rollout_time), self.graph.labels)
        return replace(service, alarms=list(alarms), alarm_details=list(alarms.values()))

    def _is_cut_off(self, site: int) -> bool:
        """A lone site is cut off if another host serves more. One of several is if it lies on a small island."""
        instance, sites = self.instance, max(len(self.service.hosts), self.service.sites)
        if site in instance.pinned or not instance.reach.component.any():
            return False
        if sites == 1:
            return is_less(PathsTo(instance.graph, site).served, instance.reach.most)
        try:
            return bool(instance.on_small_island[site]) and not SearchSpace.of(instance, sites).small_island_sites
        except NoFitError:
            return False


def _can_host(graph: Graph, router: str) -> bool:
    return router in graph and bool(graph.eligible[graph.number(router)])
