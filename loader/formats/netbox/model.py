"""What NetBox knows of devices and of what joins them."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.addresses import is_address, plain_address
from cdsma.model.errors import CdsmaError

Pin = tuple[int, int]  # A connector and a position in it, both from 1.

# For each pin of end A in turn, which pin of end B it meets, counted from 0.
SHUFFLES = {
    ((2, 4), (2, 4)): [0, 1, 4, 5, 2, 3, 6, 7],
    ((4, 4), (4, 4)): [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15],
    ((2, 4), (8, 1)): [0, 1, 4, 5, 2, 3, 6, 7],
}
Kind = Literal[
    "sites", "device names", "devices", "front ports", "rear ports", "interfaces", "cables", "circuits",
    "wireless links", "virtual circuits", "virtual circuit terminations",
]  # fmt: skip
Record = dict[str, Any]
INTERFACE, FRONT, REAR, CIRCUIT, NETWORK = "interface", "frontport", "rearport", "circuittermination", "providernetwork"
CUSTOM_FIELDS = ("demand", "can_host", "drained")


@dataclass(frozen=True)
class Profile:
    """`far` has, for each of the two ends, the pin that each of its own meets."""

    far: tuple[dict[Pin, Pin], dict[Pin, Pin]]

    def positions(self, end: int, connector: int) -> list[int]:
        return [position for number, position in self.far[end] if number == connector]


def profile_of(name: str) -> Profile | None:
    """Take a value such as `breakout-1c4p-4c1p`, or a label such as `2C4P trunk (shuffle)`."""
    if not name:
        return None
    shapes = [(int(one), int(other)) for one, other in re.findall(r"(?i)\b(\d\d?)c(\d\d?)p\b", name)] or [(0, 0)]
    near, far = (
        [(connector + 1, position + 1) for connector in range(connectors) for position in range(positions)]
        for connectors, positions in (shapes[0], shapes[-1])
    )
    order = SHUFFLES.get((shapes[0], shapes[-1]), []) if "shuffle" in name.lower() else range(len(far))
    if not near or len(near) != len(order):
        raise CdsmaError(f'The cable profile "{name[:80]}" is not known.')
    forth = {pin: far[number] for pin, number in zip(near, order, strict=True)}
    return Profile((forth, {pin: own for own, pin in forth.items()}))


@dataclass(frozen=True)
class Export:
    """One list of NetBox's objects: API records, or the rows of a CSV file with their `lines`.

    `promised` is how many there are on all pages. Without cables beside it, a table is what `otherwise` makes of it.
    """

    origin: str
    kind: Kind
    records: list[Record]
    promised: int = 0
    lines: list[int] | None = None
    name: str | None = None
    is_filtered: bool = False
    otherwise: Callable[[], list[Dataset]] | None = None


class Port(NamedTuple):
    """`kind` is NetBox's model. A circuit owns two ports, named A and Z, and a provider network is one."""

    kind: str
    owner: str
    name: str


class Passage(NamedTuple):
    """One way through a patch panel."""

    front: Port
    front_position: int
    rear: Port
    rear_position: int


@dataclass(frozen=True)
class Cable:
    """Or a wireless link. Without a `profile`, each port of one end meets all of the other."""

    ends: tuple[list[Port], list[Port]]
    status: str
    km: float | None = None
    metric: float | None = None
    profile: Profile | None = None


@dataclass(frozen=True)
class Circuit:
    """`networks` has the provider network at side A or Z."""

    is_active: bool
    km: float | None = None
    metric: float | None = None
    networks: dict[str, Port] = field(default_factory=dict)


@dataclass(frozen=True)
class Interface:
    """`traced` is where NetBox itself says that it leads, if it says."""

    enabled: bool = True
    management: bool = False
    metric: float | None = None
    lag: Port | None = None
    traced: list[Port] | None = None


@dataclass(frozen=True)
class Device:
    """`labels` holds every name that a filter may match: the slug and the name."""

    labels: dict[str, list[str]]
    properties: Record
    chassis: str | None = None


@dataclass
class Cabling:
    """A device's key is the `owner` of its ports, and `names` has all that were seen, whether listed or not.

    `given` says which lists were among the sources. A virtual circuit is its interfaces, each with its role.
    """

    origin: str
    given: set[Kind]
    names: dict[str, str] = field(default_factory=dict)
    former_names: dict[str, str] = field(default_factory=dict)
    devices: dict[str, Device] = field(default_factory=dict)
    site_coordinates: dict[str, Record] = field(default_factory=dict)
    interfaces: dict[Port, Interface] = field(default_factory=dict)
    cables: list[Cable] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    port_names: dict[Port, str] = field(default_factory=dict)
    positions: dict[Port, int] = field(default_factory=dict)
    circuits: dict[str, Circuit] = field(default_factory=dict)
    virtual_circuits: dict[str, dict[Port, str]] = field(default_factory=lambda: defaultdict(dict))
    active_virtual_circuits: set[str] = field(default_factory=set)


def coordinates(record: Record) -> Record:
    found = {key: record[key] for key in ("latitude", "longitude") if record.get(key) is not None}
    return found if len(found) == 2 else {}


def addresses(*primary: Any) -> Record:
    found = [plain_address(text) for text in primary if isinstance(text, str) and is_address(text)]
    return {"addresses": found} if found else {}


def as_metric(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise CdsmaError(f'The metric is "{str(value)[:80]}". It must be a number.') from None
