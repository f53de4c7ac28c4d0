"""What is stored, in short."""

from dataclasses import dataclass
from datetime import datetime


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
