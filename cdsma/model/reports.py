"""What the inventory reports: what a write changed, what is stored, and what is wrong with it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from cdsma.model.messages import Message, message_fields

Kind = Literal["network", "router", "link", "service", "pricing", "source", "database"]


@dataclass(frozen=True)
class Delta:
    """Ids of routers, or of links."""

    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed)


@dataclass(frozen=True)
class Changes:
    """`revision` is the network's afterwards. Its services that now lack all sites are `stranded`.

    Those that lack some are `degraded`. `alarms` has those of each service that has any. `notes` has the text of
    each of the `messages`.
    """

    network: str
    revision: int
    routers: Delta = field(default_factory=Delta)
    links: Delta = field(default_factory=Delta)
    stranded: list[str] = field(default_factory=list)
    dry_run: bool = False
    notes: list[str] = field(default_factory=list, compare=False)
    degraded: list[str] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list, compare=False)
    alarms: dict[str, list[str]] = field(default_factory=dict)


def with_notes(changes: Changes, messages: Iterable[Message]) -> Changes:
    fields = message_fields(messages)
    return replace(changes, notes=fields["notes"], messages=fields["messages"])


@dataclass(frozen=True)
class Revision:
    """One write that changed routers, links or demand. `routers` and `links` count them afterwards."""

    number: int
    source: str = ""
    at: datetime | None = None
    routers: int = 0
    links: int = 0
    routers_added: int = 0
    routers_removed: int = 0
    routers_changed: int = 0
    links_added: int = 0
    links_removed: int = 0
    links_changed: int = 0


@dataclass(frozen=True)
class Summary:
    """A stored network. The counts are today's, and `source` and `at` are those of its last revision."""

    name: str
    revision: int
    routers: int
    links: int
    services: int
    default_metric: str
    source: str | None
    at: datetime | None


@dataclass(frozen=True)
class Scored:
    id: str
    name: str
    score: float


@dataclass(frozen=True)
class Inspection:
    """The shape of a network, by hops over links that are up. `estimated` says how each inexact field was found."""

    network: str
    revision: int
    routers: int
    links: int
    components: int
    largest_component: int
    diameter: int
    degrees: dict[int, int]
    bridges: list[tuple[str, str]]
    articulation_points: list[str]
    betweenness: list[Scored]
    closeness: list[Scored]
    estimated: dict[str, str]


@dataclass(frozen=True)
class Problem:
    """`name` is that of the router, link, service or source. `pricing` is for a service whose cost is unknown."""

    kind: Kind
    network: str | None
    name: str | None
    message: str
    property: str | None = None
