"""What NetBox knows of devices and the cables between them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

FILTERS = ("site", "role", "tag", "status")
KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "cm": 1e-5, "mi": 1.609344, "ft": 3.048e-4, "in": 2.54e-5}
KM_PER_UNIT |= dict(
    zip(["kilometers", "meters", "centimeters", "miles", "feet", "inches"], KM_PER_UNIT.values(), strict=True)
)


class Port(NamedTuple):
    """`kind` is NetBox's model, such as interface or rearport. A circuit owns two, named A and Z."""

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
    """In a `paired` cable, the first port of one end meets only the first of the other, and so on."""

    ends: tuple[list[Port], list[Port]]
    status: str
    km: float | None
    paired: bool = False


@dataclass(frozen=True)
class Device:
    """`labels` holds every spelling that a filter may match: the slug and the name."""

    name: str
    labels: dict[str, list[str]]
    properties: dict[str, Any]


@dataclass
class Cabling:
    """Devices are keyed as the `owner` of their ports is. `pages` has the count promised, and the ids found."""

    origin: str
    name: str | None = None
    devices: dict[str, Device] | None = None
    owners: dict[str, str] = field(default_factory=dict)
    cables: list[Cable] | None = None
    passages: list[Passage] = field(default_factory=list)
    port_names: dict[Port, str] = field(default_factory=dict)
    positions: dict[Port, int] = field(default_factory=dict)
    idle_circuits: set[str] = field(default_factory=set)
    pages: dict[str, tuple[int, set[Any]]] = field(default_factory=dict)
    is_filtered: bool = False


def kilometres(length: Any, unit: str) -> float | None:
    return (
        float(length) * KM_PER_UNIT[unit.lower()] if length not in (None, "") and unit.lower() in KM_PER_UNIT else None
    )
