"""Delivers the stored events to one receiver, in a thread of its own, so that a dead one holds up nothing else."""

import random
import time
import uuid
from collections.abc import Sequence

from cdsma.model.errors import CdsmaError
from cdsma.output.notes import log
from cdsma.server.watch.receiver import TIMEOUT_SECONDS, Failure, Receiver
from cdsma.store.outbox import Outbox

POLL_SECONDS = 0.5
FIRST_WAIT, LONGEST_WAIT, LONGEST_ASKED_WAIT = 1.0, 60.0, 3600.0
# It outlasts an attempt. After a copy is killed, the others wait for it to run out.
LEASE_SECONDS = TIMEOUT_SECONDS + 5


class Delivery:
    """Each service backs off by itself, so that an event which is refused holds back only those behind it."""

    def __init__(self, outbox: Outbox, receiver: Receiver, all_receivers: Sequence[Receiver]) -> None:
        self._outbox, self._receiver = outbox, receiver
        self._unregistered = [found.name for found in all_receivers]
        self._holder = uuid.uuid4().hex
        self._resting: dict[str, tuple[float, float]] = {}  # A stream's last wait, and when that ends.
        self._problem: str | None = None

    def run(self) -> None:
        while True:
            try:
                if self.deliver_next():
                    continue
            except Exception as error:  # It outlives any failure, as the watch loop does.
                self._report(str(error) if isinstance(error, CdsmaError) else type(error).__name__)
            time.sleep(POLL_SECONDS)

    def deliver_next(self) -> bool:
        """Say whether an event was delivered."""
        if self._unregistered:  # All at once, or the quickest would take events away from the others.
            self._outbox.register(self._unregistered)
            self._unregistered = []
        name, now = self._receiver.name, time.monotonic()
        resting = [stream for stream, (_, end) in self._resting.items() if end > now]
        if (event := self._outbox.take(name, resting, self._holder, LEASE_SECONDS)) is None:
            return False
        if failure := self._receiver.send(event):
            self._rest(event.stream, failure)
        else:
            self._resting.pop(event.stream, None)
        self._outbox.settle(name, event, self._holder, failure.reason if failure else None)
        self._report(failure.reason if failure else None)
        return not failure

    def _rest(self, stream: str, failure: Failure) -> None:
        wait = min(2 * self._resting[stream][0], LONGEST_WAIT) if stream in self._resting else FIRST_WAIT
        seconds = max(wait * random.uniform(0.75, 1), min(failure.retry_after, LONGEST_ASKED_WAIT))
        self._resting[stream] = wait, time.monotonic() + seconds

    def _report(self, problem: str | None) -> None:
        if problem and problem != self._problem:
            log.warning("The webhook %s: %s Its events wait.", self._receiver.name, problem)
        elif self._problem and not problem:
            log.info("The webhook %s is fine again.", self._receiver.name)
        self._problem = problem
