"""Asks and replies between neighbours, over links that may lose them. Every exchange ends."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

import simpy

from cdsma.experiments.protocol.links import Links
from cdsma.experiments.protocol.messages import Ask, Kind, Reply

PATIENCE_MS = 1000
TRIES = 10

Result = TypeVar("Result")
Process = Generator[simpy.Event, Any, Result]


@dataclass
class _Wait:
    replied: simpy.Event
    reply: Reply
    unanswered: int = 0


class Exchange:
    """One router's end. `answer` takes the neighbour that asks, and within an epoch no repeat reaches it."""

    def __init__(self, router: int, links: Links, answer: Callable[[int, Ask], Process[Reply]]) -> None:
        self._router, self._links, self._answer, self._epoch = router, links, answer, 0
        self._waits: dict[tuple[int, Kind, int], _Wait] = {}
        self._replies: dict[tuple[int, Kind, int], Reply] = {}
        links.listeners[router] = self._receive

    def ask_each(self, neighbours: list[int], ask: Ask) -> Process[list[Reply]]:
        clock = self._links.clock
        unheard = Reply(ask.kind, ask.epoch, is_whole=False)
        waits = [_Wait(clock.event(), unheard) for _ in neighbours]
        if waits:
            yield clock.all_of([clock.process(self._ask(*pair, ask)) for pair in zip(neighbours, waits, strict=True)])
        return [wait.reply for wait in waits]

    def _ask(self, neighbour: int, wait: _Wait, ask: Ask) -> Process[None]:
        links, key = self._links, (neighbour, ask.kind, ask.epoch)
        self._waits[key] = wait
        round_trip = links.delay(self._router, neighbour) + links.delay(neighbour, self._router)
        while wait.unanswered < TRIES and not wait.replied.triggered:
            wait.unanswered += 1
            links.send(self._router, neighbour, ask)
            yield wait.replied | links.clock.timeout(PATIENCE_MS + round_trip)
        del self._waits[key]

    def _receive(self, neighbour: int, message: Ask | Reply) -> None:
        key = neighbour, message.kind, message.epoch
        if isinstance(message, Ask):
            if key in self._replies:
                self._links.send(self._router, neighbour, self._replies[key])
            else:
                self._links.clock.process(self._reply(neighbour, message))
        elif (wait := self._waits.get(key)) and not wait.replied.triggered:
            wait.unanswered = 0
            if not message.is_pending:
                wait.reply = message
                wait.replied.succeed()

    def _reply(self, neighbour: int, ask: Ask) -> Process[None]:
        key = neighbour, ask.kind, ask.epoch
        if ask.epoch > self._epoch:
            self._epoch, self._replies = ask.epoch, {}
        self._replies[key] = Reply(ask.kind, ask.epoch, is_pending=True)
        self._replies[key] = reply = yield from self._answer(neighbour, ask)
        self._links.send(self._router, neighbour, reply)
