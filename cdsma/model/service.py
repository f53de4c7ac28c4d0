"""A service and its history, as stored on `Service` and `Move` nodes."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

Status = Literal["placed", "migrating", "converged", "stranded"]
Reason = Literal["cdsma", "proof", "rescue"]
Held = Literal["min_gain", "cooldown", "manual"]


@dataclass(frozen=True)
class Move:
    """One hop. `at` is missing while it is only planned."""

    hop: int
    source: str
    target: str
    reason: Reason
    metric: str
    cost_after: float
    revision: int
    cost_before: float | None = None
    candidates: list[str] = field(default_factory=list)
    wcbc: list[float] = field(default_factory=list)
    effective_demand: list[float] = field(default_factory=list)
    at: datetime | None = None


@dataclass(frozen=True)
class Service:
    """`value` is its mean distance. That and `cost` are missing while the service is stranded."""

    network: str
    name: str
    host: str
    status: Status
    hops: int
    path: list[str]
    metric: str
    demand_property: str
    automatic: bool
    revision: int
    cost: float | None = None
    moved_at: datetime | None = None
    value: float | None = None

    def is_cooling_down(self, seconds: float) -> bool:
        return (
            seconds > 0 and self.moved_at is not None and (datetime.now(UTC) - self.moved_at).total_seconds() < seconds
        )


@dataclass(frozen=True)
class Advice:
    """A service beside its best host. `gain` is the share of today's cost that moving would save."""

    service: Service
    best_host: str
    best_cost: float
    gain: float | None
    optimal: bool


@dataclass(frozen=True)
class Migration:
    """What one call of `migrate` did, or on a dry run would do. `held` says why a better host was not taken."""

    service: Service
    moves: list[Move]
    best_host: str
    best_cost: float
    gain: float | None
    optimal: bool
    served_demand: float
    dry_run: bool = False
    held: Held | None = None
