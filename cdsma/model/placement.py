"""Answers. Their attributes, `--json` and the HTTP replies have the same names."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Candidate:
    """A member of one step's subgraph. The host comes first, and wCBC is not defined for it."""

    id: str
    wcbc: float | None
    effective_demand: float


@dataclass(frozen=True)
class Step:
    """One pass of the cDSMA loop: the host that it started from, and that host's true cost."""

    host: str
    cost: float
    candidates: list[Candidate]


@dataclass(frozen=True)
class Walk:
    """Where cDSMA alone ended. `excess` is its cost over the answer's, less 1, where the two compare."""

    start: str
    host: str
    cost: float
    hops: int
    steps: list[Step]
    excess: float | None = None


@dataclass(frozen=True)
class Site:
    id: str
    name: str
    demand: float
    routers: list[str] | None = None


@dataclass(frozen=True)
class Ranked:
    id: str
    name: str
    cost: float


@dataclass(frozen=True)
class Placement:
    """Where a service should run. `cost` is the sum of demand times distance towards the nearest host.

    `warnings` are those of the `notes` which suggest that the network was misread.
    """

    network: str | None
    revision: int | None
    metric: str
    hosts: list[str]
    sites: list[Site]
    cost: float
    mean_distance: float | None
    max_distance: float
    served_demand: float
    unserved_demand: float
    optimal: bool
    lower_bound: float | None
    ranking: list[Ranked]
    cdsma: Walk | None
    unserved_routers: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
