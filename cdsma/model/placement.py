"""Answers. Their attributes, `--json` and the HTTP replies have the same names."""

from dataclasses import dataclass, field

from cdsma.model.igp import RoutingName
from cdsma.model.messages import Message
from cdsma.model.objective import ObjectiveName
from cdsma.model.search_settings import CentralityName
from cdsma.model.tabular import Tabular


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
    centrality: CentralityName = "wcbc"


@dataclass(frozen=True)
class Site:
    """Sites that share a router share it in their `load`. In `demand` and `routers` the smallest id has it."""

    id: str
    name: str
    demand: float
    routers: list[str] | None = None
    load: float = 0.0


@dataclass(frozen=True)
class Catchment:
    """The `share` of a router's traffic that ends at a site, and that share's mean `distance`."""

    router: str
    site: str
    share: float
    distance: float


@dataclass(frozen=True)
class LinkLoad:
    """`load` is from source to target. `utilisation` is that of the fuller direction, where there is a capacity."""

    id: str
    source: str
    target: str
    load: float
    load_back: float
    utilisation: float | None = None


@dataclass(frozen=True)
class WorstLoss:
    """The objective's `value` without this site. There is none where that leaves some demand `cut_off`."""

    site: str
    value: float | None
    cut_off: float = 0.0


@dataclass(frozen=True)
class WorstCase:
    """`what` is link, router, site or a property. A link's `name` has the ids of its ends, as in "a - b".

    There is no `value` where some demand is then cut off.
    """

    what: str
    name: str
    value: float | None


@dataclass(frozen=True)
class Ranked:
    id: str
    name: str
    cost: float


@dataclass(frozen=True)
class Placement(Tabular):
    """Where a service should run. `cost` is the sum of demand times distance towards the nearest host.

    Distances are in the `measure`, with all sites up. `value` is the objective's, and no sites are better than `bound`.
    `notes` has the text of each of the `messages`, and `warnings` that of those which suggest a misread network.

    There is no `worst_case` where none is worse than all up. `unserved_share` is of all the demand.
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
    measure: str = ""
    objective: ObjectiveName = "mean"
    within: float | None = None
    survive: bool = False
    value: float = 0.0
    bound: float | None = None
    p95_distance: float = 0.0
    covered: float | None = None
    worst_loss: WorstLoss | None = None
    messages: list[Message] = field(default_factory=list)
    routing: RoutingName = "flat"
    catchment: list[Catchment] | None = None
    links: list[LinkLoad] | None = None
    survive_any: list[str] = field(default_factory=list)
    worst_case: WorstCase | None = None
    busiest_link: LinkLoad | None = None
    unserved_share: float = 0.0
    target: float | None = None
    meets_target: bool | None = None


@dataclass(frozen=True)
class Assessment(Placement):
    """How good some given sites are. It claims nothing about others, so it is never `optimal`.

    `unmet` says what of the goal they break. Those that are `lost` have failed, and serve nothing. Where no demand is
    served there is no `value`. The `best_` fields and the `gain` are there only if a comparison was asked for.
    """

    value: float | None = None  # type: ignore[assignment]
    fits: bool = True
    unmet: str | None = None
    lost: list[str] = field(default_factory=list)
    best_hosts: list[str] | None = None
    best_value: float | None = None
    best_unserved_demand: float | None = None
    best_optimal: bool | None = None
    gain: float | None = None


@dataclass(frozen=True)
class SiteCount:
    """The best that this many `sites` can do, and its `gain` over one fewer. Or else the `reason` why nothing fits."""

    sites: int
    hosts: list[str]
    value: float | None = None
    bound: float | None = None
    optimal: bool = False
    gain: float | None = None
    unserved_demand: float | None = None
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)
    unserved_share: float | None = None
    meets_target: bool | None = None


@dataclass(frozen=True)
class PlacedService:
    """`cost_alone` is what it would cost if the table's other services took no room."""

    name: str
    hosts: list[str]
    cost: float
    value: float | None
    size: float
    cost_alone: float
    unserved_demand: float


@dataclass(frozen=True)
class HostUse:
    """How many of the table's `services` a host gets. Its `room` is `taken` by those, and by any other stored ones."""

    id: str
    name: str
    services: int
    taken: float
    room: float | None


@dataclass(frozen=True)
class JointPlacement(Tabular):
    """Where each service of a table should run. `cost` is the sum of theirs, and `hosts` has the fullest first.

    There is a `lower_bound` on that sum where the cost is what was minimised.
    """

    network: str | None
    revision: int | None
    metric: str
    measure: str
    objective: ObjectiveName
    room: str | None
    cost: float
    lower_bound: float | None
    optimal: bool
    served_demand: float
    unserved_demand: float
    services: list[PlacedService]
    hosts: list[HostUse]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
