"""The links, as control messages meet them: they take time, may lose a message, and are metered."""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np
import simpy

from cdsma.experiments.protocol.messages import Ask, Reply

DEFAULT_MS = 1.0

Delays = Mapping[tuple[int, int], float]


class Links:
    """A control message may cross a link either way, as those of routing do. The clock runs in milliseconds."""

    def __init__(self, delays: Delays, loss: float, rng: np.random.Generator) -> None:
        self.clock = simpy.Environment()
        self.listeners: dict[int, Callable[[int, Ask | Reply], None]] = {}
        self.messages = self.lost = 0
        self.bytes: Counter[tuple[int, int]] = Counter()
        self._delays, self._loss, self._rng = delays, loss, rng

    def delay(self, sender: int, receiver: int) -> float:
        return self._delays.get((sender, receiver), self._delays.get((receiver, sender), DEFAULT_MS))

    def send(self, sender: int, receiver: int, message: Ask | Reply) -> None:
        self.messages += 1
        self.bytes[min(sender, receiver), max(sender, receiver)] += message.size
        if self._loss and self._rng.random() < self._loss:
            self.lost += 1
        else:
            arrival = self.clock.timeout(self.delay(sender, receiver))
            arrival.callbacks.append(lambda _: self.listeners[receiver](sender, message))
