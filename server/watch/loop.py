"""The watch loop: re-sync the sources, and re-evaluate each service when anything changes."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from cdsma.migration.plan import Plan
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.messages import texts
from cdsma.model.names import some
from cdsma.model.reports import Kind, Problem
from cdsma.model.service import ROLLOUT_TIME, Service
from cdsma.output.notes import collecting_notes, log
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.feed import Feed, sync
from cdsma.server.watch.sources_file import ScheduledSource

NOTES_KEPT = 10_000
# Any commit makes every reader look at its network again. So the time of a round is stored only this often.
HEARTBEAT_SECONDS = 30.0
# A problem's kind, network and name.
Subject = tuple[Kind, str | None, str | None]
DATABASE: Subject = ("database", None, None)


@dataclass(frozen=True)
class WatchSettings:
    interval: float = 2.0
    min_gain: float = 0.02
    cooldown: float = 300.0
    sources: Sequence[ScheduledSource] = ()
    rollout_time: float = ROLLOUT_TIME


class Watcher:
    """Replicas need not know of each other: a hop is stored only if the service has not moved since its plan."""

    def __init__(self, inventory: ServerInventory, settings: WatchSettings) -> None:
        self.inventory, self.settings = inventory, settings
        self.last_round = 0.0
        self.problems: dict[Subject, Problem] = {}
        self._policy = MigrationPolicy(settings.min_gain, settings.cooldown, only_automatic=True)
        self._feeds = [Feed(number, source, inventory.network) for number, source in enumerate(settings.sources, 1)]
        self._seen: str | None = None
        self._noted: set[str] = set()
        self._advised: dict[tuple[str, str], Plan] = {}
        self._failures: dict[Feed, int] = {}
        self._timed_networks: set[str] = set()
        self._next_overdue = math.inf
        self._has_begun, self._last_heartbeat = False, 0.0

    def run(self) -> None:
        while True:
            self.round()
            time.sleep(self.settings.interval)

    def round(self) -> None:
        if not self._has_begun:
            with self._surviving(DATABASE, "The inventory"):
                self.inventory.watch_log.keep_only([[feed.source.network, feed.name] for feed in self._feeds])
                self._has_begun = True
        for feed in self._feeds:
            if feed.has_fetched():
                self._sync(feed, is_new=True)
                self._record_outcome(feed)
        with self._surviving(DATABASE, "The inventory"):
            token = self.inventory.change_token()
            if token != self._seen or time.time() > self._next_overdue:
                self._evaluate_all(token)
            self.last_round = time.time()
            if self.last_round - self._last_heartbeat >= HEARTBEAT_SECONDS:
                self.inventory.watch_log.record_round()
                self._last_heartbeat = self.last_round

    def _sync(self, feed: Feed, is_new: bool) -> None:
        network, changes = feed.source.network, None
        with self._surviving(("source", network, feed.name), f"{feed.name}, of {network}"):
            if is_new:
                feed.take()
            changes = sync(self.inventory, feed, self._feeds)
            if is_new:
                feed.accept()
        if changes and (changes.routers or changes.links):
            log.info("%s is now at revision %d.", network, changes.revision)
        if changes and changes.routers.added:
            # New routers get their demand before any service is evaluated on the default.
            for other in self._feeds:
                if other.source.network != network or not other.source.demand:
                    continue
                if other.latest is None:  # Its fetch may have failed for want of these routers.
                    other.hurry()
                else:
                    self._sync(other, is_new=False)

    def _record_outcome(self, feed: Feed) -> None:
        network, watch_log = feed.source.network, self.inventory.watch_log
        problem = self.problems.get(("source", network, feed.name))
        failures = self._failures.get(feed, 0) + 1 if problem else 0
        with self._surviving(DATABASE, "The inventory"):
            if problem:
                watch_log.record_failure(network, feed.name, failures, problem.message)
            else:
                watch_log.record_success(network, feed.name)
            # Only now, since a sync that failed for want of the database says nothing about its source.
            self._failures[feed] = failures

    def _evaluate_all(self, token: str) -> None:
        self.inventory.set_rollout_time(self.settings.rollout_time, self._timed_networks)
        services = self.inventory.services()
        waiting = (found.differs_since for found in services if "rollout" not in found.alarms)
        self._next_overdue = min((since.timestamp() for since in waiting if since), default=math.inf)
        self._next_overdue += self.settings.rollout_time
        invalid: dict[Subject, Problem] = {
            (found.kind, found.network, found.name): found
            for found in self.inventory.service_problems()
            if found.kind == "service"
        }
        self._seen = token
        subjects: dict[Subject, Service] = {("pricing", found.network, found.name): found for found in services}
        self.problems = invalid | {
            subject: problem
            for subject, problem in self.problems.items()
            if subject in subjects or problem.kind in ("source", "database")
        }
        self._advised = {key: plan for key, plan in self._advised.items() if ("pricing", *key) in subjects}
        for subject, service in subjects.items():
            with self._surviving(subject, f"The service {service.name} on {service.network}"):
                self._evaluate(service)

    def _evaluate(self, service: Service) -> None:
        try:
            plan = self.inventory.plan(service.network, service.name)
        except CdsmaError:
            self.inventory.store_state(service)
            raise
        key, subject = (service.network, service.name), f"{service.name} on {service.network}"
        chosen, held = self._policy.choose(plan)
        if self.inventory.store_advice(chosen.advice, held == "manual", is_new=self._advised.get(key) is not plan):
            log.info("Recommendation: move %s to %s: %s.", subject, some(chosen.advice.best_hosts, 8), _why(chosen))
        self._advised[key] = plan
        is_left_halfway = held in ("min_gain", "outage") and service.status == "migrating" and service.automatic
        if held == "cooldown":
            self._seen = None  # Time alone will change the answer, so look again next round.
        elif is_left_halfway or (not held and chosen.is_pending):
            for move in self.inventory.migrate_by(self._policy, *key).moves:
                log.info("Moved %s from %s to %s (%s).", subject, move.source or "-", move.target or "-", move.reason)

    @contextmanager
    def _surviving(self, subject: Subject, label: str) -> Iterator[None]:
        """The loop outlives any failure, and reports each problem and each note once."""
        try:
            with collecting_notes() as notes:
                yield
        except Exception as error:
            if subject[0] != "source" and isinstance(error, UnavailableError | ConflictError):
                self._seen = None
            problem = Problem(*subject, str(error) if isinstance(error, CdsmaError) else repr(error))
            if self.problems.get(subject) != problem:
                log.warning("%s: %s", label, problem.message)
            self.problems[subject] = problem
        else:
            if self.problems.pop(subject, None) is not None:
                log.info("%s is fine again.", label)
        if len(self._noted) > NOTES_KEPT:
            self._noted.clear()
        for remark in texts(notes):
            if remark not in self._noted:
                self._noted.add(remark)
                log.warning("%s", remark)


def _why(plan: Plan) -> str:
    service = plan.service
    if service.lost:
        return f"it is {service.status}"
    return service.unmet or f"that {service.question.objective.benefit(plan.advice.gain)}"
