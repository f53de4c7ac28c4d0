"""The watch loop: re-sync the sources, and re-evaluate each service when anything changes."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from cdsma.migration.policy import MigrationPolicy
from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.messages import texts
from cdsma.model.names import some
from cdsma.model.reports import Kind, Problem
from cdsma.model.service import ROLLOUT_TIME
from cdsma.output.notes import collecting_notes, log
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.feed import Feed, sync
from cdsma.server.watch.review import Review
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
        self._reviews: dict[str, Review] = {}
        self._failures: dict[Feed, int] = {}
        self._timed_networks: set[str] = set()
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
            if token != self._seen or any(time.time() >= review.next_look for review in self._reviews.values()):
                self._review_all(token)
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

    def _review_all(self, token: str) -> None:
        self.inventory.set_rollout_time(self.settings.rollout_time, self._timed_networks)
        self._reviews = {
            header.name: self._reviews.get(header.name) or Review(self.inventory, header.name, self._policy)
            for header in self.inventory.headers()
        }
        self._seen = token
        for network, review in self._reviews.items():
            with self._surviving(("network", network, None), f"The services of {network}"):
                review.run()
        self._report([problem for review in self._reviews.values() for problem in review.problems.values()])

    def _report(self, of_services: list[Problem]) -> None:
        """Services that have the same problem share a line of the log."""
        new: dict[tuple[str | None, str], list[str | None]] = {}
        found: dict[Subject, Problem] = {
            (problem.kind, problem.network, problem.name): problem for problem in of_services
        }
        for subject, problem in found.items():
            if self.problems.get(subject) != problem:
                new.setdefault((problem.network, problem.message), []).append(problem.name)
        for (network, message), names in new.items():
            log.warning("The service %s on %s: %s", some(names), network, message)
        kept = {
            subject: problem
            for subject, problem in self.problems.items()
            if problem.kind in ("source", "database")
            or (problem.kind == "network" and problem.network in self._reviews)
        }
        if ended := [name for kind, network, name in self.problems.keys() - found.keys() - kept.keys() if name]:
            log.info("No longer a problem: %s.", some(sorted(ended)))
        self.problems = kept | found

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
