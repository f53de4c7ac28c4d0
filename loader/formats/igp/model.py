"""What OSPF and IS-IS have in common: routers and LANs, each of which advertises its neighbours."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Protocol = Literal["OSPF", "IS-IS"]
DEFAULT_VRF = "default"
DEFAULT_ROUTES = {"0.0.0.0/0", "::/0"}


class Node(NamedTuple):
    """A router, or with a `circuit` the LAN that it speaks for: a network LSA's, or a pseudonode."""

    name: str
    circuit: str = ""


@dataclass(slots=True)
class Adjacency:
    """`address` is that of the sender's interface. `costs` are any but the metric.

    `configured` is the cost of a link that is costed out, where the dump shows it. One that `is_ipv6` is in IS-IS's
    topology for IPv6 (RFC 5120).
    """

    neighbour: Node
    metric: float
    address: str | None = None
    is_narrow: bool = False
    is_ipv6: bool = False
    costs: dict[str, float] | None = None
    configured: float | None = None
    srlgs: tuple[int, ...] = ()


@dataclass(slots=True)
class SharedRisks:
    """The shared risk link groups of a link, which IS-IS lists apart from it (RFC 5307, 1.3)."""

    neighbour: Node
    address: str | None = None
    srlgs: tuple[int, ...] = ()


@dataclass(slots=True)
class Advertisement:
    """An LSA, or a fragment of an LSP. A node has one of each `part`, and a supplement alone does not make it exist.

    `area` is an OSPF area or an IS-IS level, and is "" for an external route. `listing` numbers the lists in a dump.
    `is_border` is OSPF's B bit, or IS-IS's attached bit. One that `is_stale` is marked as unreachable by the router.
    """

    node: Node
    area: str = ""
    part: str = ""
    sequence: int = 0
    vrf: str = DEFAULT_VRF
    instance: str = ""
    listing: int = 0
    is_supplement: bool = False
    is_withdrawn: bool = False
    is_stale: bool = False
    is_overloaded: bool = False
    is_overloaded_for_ipv6: bool = False
    is_border: bool = False
    is_in_stub_area: bool = False
    has_virtual_link: bool = False
    has_leaked_routes: bool = False
    area_address: str | None = None
    hostname: str | None = None
    system_id: str | None = None
    adjacencies: list[Adjacency] = field(default_factory=list)
    shared_risks: list[SharedRisks] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)
    properties: dict[str, Any] | None = None

    @property
    def has_content(self) -> bool:
        return bool(self.adjacencies or self.addresses or self.prefixes or self.hostname)


class SummaryLsa(NamedTuple):
    """A prefix that a border router announces into an OSPF area."""

    router: str
    area: str
    prefix: str


@dataclass(frozen=True)
class Dump:
    """What one command or several printed. `command` says what to run for a whole one.

    Where it holds no advertisement, `lack` says what it is instead. One that `is_counted` has all that it should, by
    its own count. One that `is_sorted` lists its routers by system id, and `hostnames` is a table of those.
    One that `may_be_cut` shows nothing after the neighbours of its last LSP, and one that `is_closed` ends in a prompt.
    One that `prints_names` shows a neighbour by its host name where it can. `variant` tells OSPFv3 from OSPF, and
    IS-IS IPv6 from IS-IS.
    """

    origin: str
    protocol: Protocol
    command: str
    advertisements: list[Advertisement] = field(default_factory=list)
    lack: str = "it holds no router's links"
    is_counted: bool = False
    is_sorted: bool = False
    hostnames: dict[str, str] = field(default_factory=dict)
    may_be_cut: bool = False
    name: str | None = None
    summaries: list[SummaryLsa] = field(default_factory=list)
    is_closed: bool = False
    prints_names: bool = False
    variant: str = ""

    @property
    def title(self) -> str:
        return self.protocol + self.variant
