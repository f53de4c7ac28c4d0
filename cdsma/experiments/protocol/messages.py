"""What routers say to their neighbours, and how many bytes it takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

Kind = Literal["count", "mark", "report", "hand over"]

# IPv4 and UDP, and then the kind, the epoch and the host.
HEADER_BYTES = 40
NUMBER_BYTES = 4


class Count(NamedTuple):
    """The requests that a router forwarded. `rank` follows from them, and `can_host` is a bit of the id."""

    router: int
    requests: float
    rank: float
    can_host: bool


class MemberReport(NamedTuple):
    """A member's effective demand, and its distance towards each member."""

    router: int
    requests: float
    distances: np.ndarray


@dataclass(frozen=True, slots=True)
class Ask:
    """`routers` are the members to mark, or all hosts so far with the next one last. A count has the host's `total`."""

    kind: Kind
    epoch: int
    host: int
    routers: tuple[int, ...] = ()
    total: float = 0.0

    @property
    def size(self) -> int:
        return HEADER_BYTES + NUMBER_BYTES * (len(self.routers) + (self.kind == "count"))


@dataclass(frozen=True, slots=True)
class Reply:
    """It `is_whole` unless some router beyond went unheard. One that `is_pending` only says that more will follow."""

    kind: Kind
    epoch: int
    counts: Sequence[Count] = ()
    reports: Sequence[MemberReport] = ()
    is_whole: bool = True
    is_pending: bool = False

    @property
    def size(self) -> int:
        numbers = 2 * len(self.counts) + sum(2 + len(report.distances) for report in self.reports)
        return HEADER_BYTES + NUMBER_BYTES * numbers
