"""A service and its history, as stored on `Service` and `Move` nodes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from cdsma.model.messages import Message
from cdsma.model.objective import ObjectiveName
from cdsma.model.question import Question

Status = Literal["placed", "migrating", "converged", "stranded", "degraded"]
Reason = Literal["cdsma", "proof", "rescue", "add", "retire", "manual"]
Held = Literal["min_gain", "cooldown", "manual", "outage", "rollout"]
Alarm = Literal["unserved", "target", "capacity", "lost", "rollout"]

# The seconds for which a service may run elsewhere than it should, unless the watch loop has been given others.
ROLLOUT_TIME = 900.0


@dataclass(frozen=True)
class Move:
    """One site's hop. One that is added has no `source`, and one that is retired no `target`.

    The figures are the whole service's, so moves that are made together share them. `at` is missing while a move is
    only planned. The values are by the `measure`, `objective` and `within` of its own time, and about the demand that
    was served then. Moves of format version 2 or earlier lack those, and may have only costs.
    """

    hop: int
    source: str | None
    target: str | None
    reason: Reason
    metric: str
    cost_after: float
    revision: int
    cost_before: float | None = None
    candidates: list[str] = field(default_factory=list)
    wcbc: list[float] = field(default_factory=list)
    effective_demand: list[float] = field(default_factory=list)
    at: datetime | None = None
    value_before: float | None = None
    value_after: float | None = None
    measure: str | None = None
    objective: ObjectiveName | None = None
    within: float | None = None
    unserved_share_before: float | None = None
    unserved_share_after: float | None = None


@dataclass(frozen=True)
class GoalChange:
    """A mark in a service's history, after this many `hops`. Each goal is given as the flags that would set it."""

    at: datetime
    hops: int
    before: str
    after: str


class OwnDemand(NamedTuple):
    """A service's own demand, which names only the routers that have some."""

    routers: list[str]
    values: list[float]

    def by_id(self) -> dict[str, float]:
        """Routers that a sync has merged into one come twice."""
        found = dict.fromkeys(self.routers, 0.0)
        for router, value in zip(self.routers, self.values, strict=True):
            found[router] += value
        return found


@dataclass(frozen=True)
class Origin:
    """How a service stood before the migration that is under way."""

    hosts: list[str]
    hops: int
    value: float | None = None


@dataclass(frozen=True)
class Service:
    """`host` is the first of `hosts`, and `path` is where that site has been. `goal` has the options that were set.

    `hosts` is where it should run. `value` is the objective's there, on the sites that are not `lost`, which leave
    `hosts_unserved_share` of the demand out. That value and `cost` are missing while it is stranded. `unmet` says which
    condition of the goal those sites break, if any.

    `running` is where it does run, by a report or by who announces its `address`. It has differed from `hosts` since
    `differs_since`. `unserved_share` and the `alarms`, each with one of the `alarm_details`, are judged there once that
    is known. `least_unserved_share` is the least that it has ever left unserved.
    """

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
    hosts: list[str] = field(default_factory=list)
    goal: dict[str, Any] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)
    unmet: str | None = None
    origin: Origin | None = None
    address: str | None = None
    running: list[str] | None = None
    running_value: float | None = None
    differs_since: datetime | None = None
    alarms: list[Alarm] = field(default_factory=list)
    alarm_details: list[str] = field(default_factory=list)
    unserved_share: float | None = None
    hosts_unserved_share: float | None = None
    least_unserved_share: float | None = None

    def __post_init__(self) -> None:
        # `host` counts: a new one moves the first site.
        others = self.hosts if self.host in self.hosts else self.hosts[1:]
        object.__setattr__(self, "hosts", list(dict.fromkeys([self.host, *others])))

    @property
    def sites(self) -> int:
        """How many it should have."""
        return int(self.goal.get("sites", len(self.hosts)))

    @property
    def question(self) -> Question:
        return _parsed(json.dumps(question_options(self), default=float))

    @property
    def room(self) -> str | None:
        return self.goal.get("room")

    @property
    def size(self) -> float:
        """Of each site."""
        return float(self.goal.get("size", 1))

    @property
    def measure(self) -> str:
        return self.question.measure or self.metric

    @property
    def objective(self) -> ObjectiveName:
        return self.question.objective.name

    @property
    def within(self) -> float | None:
        """In the measure's own unit."""
        return self.question.coverage_radius

    @property
    def is_plain(self) -> bool:
        """One site and no goal, as in the paper."""
        return len(self.hosts) == 1 and not self.goal

    @property
    def is_in_outage(self) -> bool:
        """Whether more demand is cut off than its goal allows, beyond islands that it has never served."""
        unserved, least = self.hosts_unserved_share or 0.0, self.least_unserved_share or 0.0
        return unserved > least and unserved - least > self.question.unserved_limit + 1e-9

    def is_cooling_down(self, seconds: float) -> bool:
        return is_within(seconds, self.moved_at)

    def is_overdue(self, rollout_time: float) -> bool:
        return self.differs_since is not None and not is_within(rollout_time, self.differs_since)

    def moved_to(self, hosts: list[str]) -> "Service":
        return replace(self, host=hosts[0], hosts=hosts)

    def respelt(self, ids: Mapping[str, str]) -> "Service":
        """`ids` has the new id for each old one."""

        def new(routers: list[str]) -> list[str]:
            return [ids.get(router, router) for router in routers]

        goal = self.goal | {key: new(self.goal[key]) for key in ("pin", "exclude") if key in self.goal}
        return replace(self.moved_to(new(self.hosts)), goal=goal, running=self.running and new(self.running))


@dataclass(frozen=True)
class Advice:
    """A service beside the sites that `migrate` would give it.

    `gain` is the share by which its value would fall, or for coverage the share of the demand that would be won.
    There is none during an outage. Where those sites miss its target, `sites_for_target` is a count that was found to
    meet it, if any. `notes`, `warnings` and `messages` are as in a `Placement`.
    """

    service: Service
    best_host: str
    best_cost: float
    gain: float | None
    optimal: bool
    best_hosts: list[str] = field(default_factory=list)
    best_value: float | None = None
    notes: list[str] = field(default_factory=list, compare=False)
    warnings: list[str] = field(default_factory=list, compare=False)
    messages: list[Message] = field(default_factory=list, compare=False)
    meets_target: bool | None = None
    sites_for_target: int | None = None


@dataclass(frozen=True)
class MoveCount:
    """The best with at most this many optional `moves`, and its `gain` over one fewer."""

    moves: int
    hosts: list[str]
    value: float
    gain: float | None
    fits: bool
    optimal: bool


@dataclass(frozen=True)
class Migration:
    """What one call of `migrate` did, or on a dry run would do. `held` says why better sites were not taken.

    A dry run has a `plan`, with which a later call makes exactly its moves. For several sites it has `move_counts`.
    """

    service: Service
    moves: list[Move]
    best_host: str
    best_cost: float
    gain: float | None
    optimal: bool
    served_demand: float
    dry_run: bool = False
    held: Held | None = None
    best_hosts: list[str] = field(default_factory=list)
    best_value: float | None = None
    move_counts: list[MoveCount] = field(default_factory=list)
    notes: list[str] = field(default_factory=list, compare=False)
    warnings: list[str] = field(default_factory=list, compare=False)
    messages: list[Message] = field(default_factory=list, compare=False)
    meets_target: bool | None = None
    sites_for_target: int | None = None
    plan: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class JointMigration:
    """What `migrate_all` did, or on a dry run would do. `moves` has them by service, in the order of their gain.

    It is `optimal` if it is proved that no further moves would gain. `held` counts the services that a limit or the
    minimum gain kept from better sites. `refusals` says why a service was not planned, or stays where it may not be.
    A dry run has a `plan`, with which a later call makes exactly its moves.
    """

    network: str
    revision: int
    services: int
    moves: dict[str, list[Move]]
    optimal: bool
    dry_run: bool
    held: int
    refusals: dict[str, str]
    plan: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ServiceChanges:
    """The names of the services that were added, changed and removed. `changed` has each one's options that differ."""

    network: str
    added: list[str]
    changed: dict[str, list[str]]
    removed: list[str]
    unchanged: int
    dry_run: bool = False


def question_options(service: Service) -> dict[str, Any]:
    """Return the options of the question that a service's sites should be the answer to."""
    return service.goal | {"metric": service.metric, "sites": service.sites}


@lru_cache(maxsize=1024)
def _parsed(options: str) -> Question:
    """Thousands of services share a few goals."""
    return Question.of(json.loads(options))


def with_move(hosts: list[str], source: str | None, target: str | None) -> list[str]:
    """A site that moves keeps its place in the list."""
    moved = [*hosts, target] if source is None else [target if host == source else host for host in hosts]
    return [host for host in moved if host is not None]


def is_within(seconds: float, moment: datetime | None) -> bool:
    """Whether less than this has passed since then."""
    return moment is not None and (datetime.now(UTC) - moment).total_seconds() < seconds and seconds > 0
