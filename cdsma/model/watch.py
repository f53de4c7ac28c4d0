"""How the watch loop, its sources and the receivers of its webhooks are doing."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class SourceStatus:
    """`failures` counts the syncs that have failed since the last success. `error` stays after it has recovered."""

    network: str
    name: str
    failures: int
    last_success: datetime | None = None
    last_failure: datetime | None = None
    error: str | None = None


@dataclass(frozen=True)
class ReceiverStatus:
    """`error` is that of the last attempt. One that answered 410 is stopped, and nothing waits for it."""

    name: str
    waiting: int
    error: str | None = None
    stopped_at: datetime | None = None


@dataclass(frozen=True)
class WatchStatus:
    """`last_round` is that of any copy of the loop. There is none if no loop has ever run."""

    last_round: datetime | None
    sources: list[SourceStatus]
    receivers: list[ReceiverStatus]
