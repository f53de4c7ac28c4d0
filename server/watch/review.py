"""A round of the watch loop on one network: read it once, judge what has changed, store that, and make the moves."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from cdsma.migration.groups import ServiceGroup
from cdsma.migration.plan import Plan
from cdsma.migration.planner import plan_migration
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.together import advise_together, plan_together
from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.keywords import complete
from cdsma.model.names import count, some
from cdsma.model.options import MigrateOptions
from cdsma.model.reports import Problem
from cdsma.model.service import Advice, Move, Service
from cdsma.output.notes import log
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.advice import Verdict
from cdsma.store.services.all_services import AllServices

Result = TypeVar("Result")

# The search for services of unequal sizes ends after this many seconds, so that it holds up no round.
POOL_SECONDS = 2.0
# A round logs this many recommendations, and as many moves. The events have them all.
LOGGED = 20
# Stands for all pooled services among the plans that are kept. No service has a slash in its name.
POOLS = "/"


class Review:
    """`problems` are by service. At `next_look`, time alone may change an answer."""

    def __init__(self, inventory: ServerInventory, network: str, policy: MigrationPolicy) -> None:
        self._inventory, self._network, self._policy = inventory, network, policy
        self.problems: dict[str, Problem] = {}
        self.next_look = self._began = 0.0
        self._last: AllServices | None = None
        self._kept: dict[str, tuple[object, Any]] = {}
        self._catchments: dict[str, object] = {}

    def run(self) -> None:
        found, bookmark = self._inventory.read_for_round(self._network, self._last)
        if self._last and found.content == self._last.content and time.time() < self.next_look:
            return
        self._last, self.next_look, self._began = found, math.inf, time.time()
        try:
            self._judge(found, bookmark)
        except BaseException:  # What was planned may not have been stored.
            self.next_look, self._kept = 0.0, {}
            raise

    def _judge(self, found: AllServices, bookmark: str) -> None:
        self.problems = {node.name: node.problems[0] for node in found.nodes if node.problems}
        self._kept = {name: kept for name, kept in self._kept.items() if name in found.by_name or name == POOLS}
        verdicts, due, moves = list[Verdict](), [], dict[str, list[Move]]()
        with self._surviving(POOLS):
            verdicts += self._of_pools(found)
        for group in (group for group in found.groups if not group.is_pooled):
            for position, service in enumerate(group.assessed):
                with self._surviving(service.name):
                    verdict, is_due = self._of_one(found, group, position)
                    verdicts.append(verdict)
                    due += [service.name] * is_due
        for group in found.groups:
            for service in (service for service in group.assessed if "rollout" not in service.alarms):
                self._look_after(service.differs_since, group.like.rollout_time)

        news = self._inventory.store_round(found, bookmark, verdicts)
        _log_some([f"Recommendation: {_in_words(advice)}." for advice in news], "recommendation")
        self._store_catchments(found)
        with self._surviving(POOLS):
            moves |= self._move_pools(found)
        for name in due:
            with self._surviving(name):
                moves[name] = self._inventory.migrate_by(self._policy, self._network, name).moves
        _log_some(
            [
                f"Moved {name} on {self._network} from {move.source or '-'} to {move.target or '-'} ({move.reason})."
                for name, its_moves in moves.items()
                for move in its_moves
            ],
            "move",
        )

    def _store_catchments(self, found: AllServices) -> None:
        """A move changes the service, so its catchments follow in the next round."""
        names = self._inventory.with_catchments(self._network)
        self._catchments = {name: basis for name, basis in self._catchments.items() if name in names}
        for group in found.groups:
            for position, service in enumerate(group.assessed):
                if service.name not in names:
                    continue
                own_demand = group.own_demand and group.own_demand[position]
                basis = service, own_demand, found.grouping.snapshot_of[group].digest
                if self._catchments.get(service.name) != basis:
                    with self._surviving(service.name):
                        self._inventory.store_catchments(self._network, service.name)
                        self._catchments[service.name] = basis

    def _of_pools(self, found: AllServices) -> list[Verdict]:
        pooled = [group for group in found.groups if group.is_pooled]
        basis = [(group.assessed, group.own_demand, found.grouping.snapshot_of[group].digest) for group in pooled]
        work = partial(advise_together, pooled, self._policy.min_gain, POOL_SECONDS)
        advised, is_new = self._once(POOLS, (basis, found.taken), work)
        for advice, _ in advised:
            if advice.service.automatic and advice.best_host != advice.service.host:
                self._look_after(advice.service.moved_at, self._policy.cooldown)
        return [Verdict(advice, is_worth and not advice.service.automatic, is_new) for advice, is_worth in advised]

    def _move_pools(self, found: AllServices) -> dict[str, list[Move]]:
        pooled = [group for group in found.groups if group.is_pooled]
        if not any(service.automatic for group in pooled for service in group.services):
            return {}
        plan = plan_together(pooled, self._policy, POOL_SECONDS)
        self.problems |= {name: Problem("pricing", self._network, name, why) for name, why in plan.refusals.items()}
        return self._inventory.migrate_pooled(self._policy, self._network, POOL_SECONDS).moves if plan.steps else {}

    def _of_one(self, found: AllServices, group: ServiceGroup, position: int) -> tuple[Verdict, bool]:
        """Also say whether it is due to move."""
        service, state = group.assessed[position], group.state(position)
        if group.why and not service.lost:
            raise CdsmaError(group.why)
        instance = state.instance
        work: Callable[[], Plan] = partial(plan_migration, state, group.revision, complete(MigrateOptions, {}))
        if service.lost and (group.why or not instance.graph.demand.any()):  # A rescue then goes by stand-ins.
            work = partial(self._inventory.plan, self._network, service.name)
        basis = (
            replace(service, revision=0),
            found.grouping.snapshot_of[group].graph_digest,
            group.own_demand and group.own_demand[position],
            instance.room and (instance.room.free >= service.size).tobytes(),
        )
        plan, is_new = self._once(service.name, basis, work)
        plan = _about(plan, service)
        chosen, held = self._policy.choose(self._inventory.with_history(plan, state) if plan.hops else plan)
        if held == "cooldown":
            for moment in (service.moved_at, chosen.undoes):
                self._look_after(moment, self._policy.cooldown)
        is_left_halfway = held in ("min_gain", "outage") and service.status == "migrating" and service.automatic
        return Verdict(chosen.advice, held == "manual", is_new), is_left_halfway or (not held and chosen.is_pending)

    def _once(self, name: str, basis: object, work: Callable[[], Result]) -> tuple[Result, bool]:
        """Do the work only if its basis has changed, and say whether it had. A refusal takes a whole search too."""
        is_new = name not in self._kept or self._kept[name][0] != basis
        if is_new:
            try:
                self._kept[name] = basis, work()
            except (UnavailableError, ConflictError):
                raise
            except CdsmaError as refusal:
                self._kept[name] = basis, copy(refusal)  # A copy has no traceback, which would keep the search alive.
        if isinstance(result := self._kept[name][1], CdsmaError):
            raise copy(result)
        return result, is_new

    def _look_after(self, moment: datetime | None, seconds: float) -> None:
        """A wait that ends during this round may have held a service back in it."""
        if moment and (end := moment.timestamp() + seconds) > self._began:
            self.next_look = min(self.next_look, end)

    @contextmanager
    def _surviving(self, name: str) -> Iterator[None]:
        """One bad service stops no other."""
        try:
            yield
        except UnavailableError:
            raise
        except Exception as error:
            if isinstance(error, ConflictError):
                self.next_look = 0.0
            why = str(error) if isinstance(error, CdsmaError) else repr(error)
            self.problems[name] = Problem("pricing", self._network, "pools" if name == POOLS else name, why)


def _about(plan: Plan, service: Service) -> Plan:
    """A plan that is kept may be of an earlier revision."""
    return replace(plan, service=service, forced=plan.forced and replace(plan.forced, service=service))


def _log_some(lines: list[str], noun: str) -> None:
    for line in lines[:LOGGED]:
        log.info("%s", line)
    if len(lines) > LOGGED:
        log.info("And %s.", count(len(lines) - LOGGED, f"more {noun}"))


def _in_words(advice: Advice) -> str:
    service = advice.service
    why = service.unmet or f"that {service.question.objective.benefit(advice.gain)}"
    if service.lost:
        why = f"it is {service.status}"
    elif service.room and not service.unmet and (advice.gain or 0) <= 0:
        why = "that makes room for another"
    return f"move {service.name} on {service.network} to {some(advice.best_hosts, 8)}: {why}"
