"""The watch loop: re-sync the sources, and re-evaluate each service when anything changes."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.service import Service
from cdsma.output.notes import collecting_notes, log
from cdsma.output.wording import percent
from cdsma.placement.migration_policy import MigrationPolicy, needs_migration
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.sources_file import ScheduledSource


@dataclass(frozen=True)
class WatchSettings:
    interval: float = 2.0
    min_gain: float = 0.02
    cooldown: float = 300.0
    sources: Sequence[ScheduledSource] = ()


class Watcher:
    """Copies need not know of each other: a hop is stored only if the service is still where it was planned from."""

    def __init__(self, inventory: ServerInventory, settings: WatchSettings) -> None:
        self.inventory, self.settings = inventory, settings
        self._policy = MigrationPolicy(settings.min_gain, settings.cooldown, only_automatic=True)
        self.last_round = 0.0
        self.problems: dict[str, str] = {}
        self._due = [0.0] * len(settings.sources)
        self._seen: str | None = None
        self._noted: set[str] = set()

    def run(self) -> None:
        while True:
            self.round()
            time.sleep(self.settings.interval)

    def round(self) -> None:
        for number, source in enumerate(self.settings.sources):
            if time.monotonic() >= self._due[number]:
                self._due[number] = time.monotonic() + source.every
                with self._surviving(f"Source {number + 1}, of {source.network}"):
                    changes = source.sync(self.inventory)
                    if changes.routers or changes.links:
                        log.info("%s is now at revision %d.", source.network, changes.revision)
        with self._surviving("The inventory"):
            token = self.inventory.change_token()
            if token != self._seen:
                services = {
                    f"The service {found.name} on {found.network}": found for found in self.inventory.services()
                }
                self._seen = token
                for subject in [subject for subject in self.problems if subject.startswith("The service")]:
                    if subject not in services:
                        del self.problems[subject]
                for subject, service in services.items():
                    with self._surviving(subject):
                        self._evaluate(service)
            self.last_round = time.time()

    def _evaluate(self, service: Service) -> None:
        advice = self.inventory.advise(service.network, service.name)
        held, subject = self._policy.holds(advice), f"{service.name} on {service.network}"
        if self.inventory.store_advice(advice) and held == "manual":
            why = "it is stranded" if advice.service.status == "stranded" else f"that saves {percent(advice.gain)}"
            log.info("Recommendation: move %s to %s: %s.", subject, advice.best_host, why)
        if held == "cooldown":
            self._seen = None  # Time alone will change the answer, so look again next round.
        elif not held and needs_migration(advice):
            for move in self.inventory.migrate_by(self._policy, service.network, service.name).moves:
                log.info("Moved %s from %s to %s (%s).", subject, move.source, move.target, move.reason)

    @contextmanager
    def _surviving(self, subject: str) -> Iterator[None]:
        """The loop outlives any failure, and reports each problem and each note once."""
        try:
            with collecting_notes() as notes:
                yield
        except Exception as error:
            if isinstance(error, UnavailableError | ConflictError):
                self._seen = None
            if self.problems.get(subject) != str(error):
                log.warning("%s: %s", subject, error if isinstance(error, CdsmaError) else repr(error))
            self.problems[subject] = str(error)
        else:
            if self.problems.pop(subject, None) is not None:
                log.info("%s is fine again.", subject)
        for remark in set(notes) - self._noted:
            self._noted.add(remark)
            log.warning("%s", remark)
