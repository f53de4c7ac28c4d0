"""Which interfaces of two routers can exchange traffic, at what distance and cost.

Cables are traced from an interface to where they end. Patch panels and circuits are neither hops nor hosts.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from cdsma.loader.formats.netbox.model import (
    CIRCUIT,
    FRONT,
    INTERFACE,
    NETWORK,
    REAR,
    Cable,
    Cabling,
    Circuit,
    Interface,
    Passage,
    Port,
)
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.directions import lan_pairs
from cdsma.model import limits
from cdsma.model.names import count, some
from cdsma.output.notes import note

DEEPEST = 20
# A port with several positions bundles signals. The stack remembers which one is being followed.
Stack = tuple[int, ...]
MANAGEMENT_PORT = r"(?i)mgmt|management|\boob|ipmi|idrac|\bilo\b|\bbmc\b|^(fxp|me|vme)0?$"
MANAGEMENT_ROLE = r"(?i)\boob|out.of.band|management|mgmt|console"
ORDINARY = Interface()
DOUBTS = {
    "lost": ("interface", "the cabling of {count} reaches no other: {some}."),
    "panels": ("panel", "no way is known through {count}: {some}. Add NetBox's front ports."),
    "management": ("interface", "left out {count} whose name or role is that of management: {some}."),
    "unseen": ("circuit", "left out {count} that the list of circuits lacks. May the token see them all?"),
    "unlisted": ("circuit", "the status of {count} is taken as active. To be sure, add NetBox's circuits."),
    "networks": ("provider network", "all routers on the provider network {some} are taken to reach each other."),
}


class Path(NamedTuple):
    """`end` is an interface or a provider network. `circuits` has the keys of those on the way."""

    end: Port
    cables: tuple[Cable, ...] = ()
    circuits: tuple[str, ...] = ()


class Wiring:
    """Where each port leads: across its cable, or through its panel or circuit."""

    def __init__(self, cabling: Cabling) -> None:
        self._circuits = cabling.circuits
        self.plugs: dict[Port, list[tuple[Cable, int, int]]] = defaultdict(list)  # Its cable, end and connector.
        for cable in cabling.cables:
            is_data = all(port.kind in (INTERFACE, FRONT, REAR, CIRCUIT) for end in cable.ends for port in end)
            for end, ports in enumerate(cable.ends if is_data and cable.status in ("connected", "") else []):
                for connector, port in enumerate(ports, 1):
                    self.plugs[port].append((cable, end, connector))
        self._ways: dict[Port, list[tuple[int, Port, int]]] = defaultdict(list)
        for front, at_front, rear, at_rear in cabling.passages or _passages_by_name(cabling, list(self.plugs)):
            self._ways[front].append((at_front, rear, at_rear))
            self._ways[rear].append((at_rear, front, at_front))
        self._positions = {
            port: max(cabling.positions.get(port, 1), *(way[0] for way in ways)) for port, ways in self._ways.items()
        }

    def closed_panels(self) -> set[str]:
        """Name those that have several cables, and no known way from one to another."""
        cabled = [port for port in self.plugs if port.kind in (FRONT, REAR) and port not in self._ways]
        first = {port.owner: port for port in cabled}
        return {port.owner for port in cabled if port != first[port.owner]}

    def paths(self, start: Port) -> Iterator[Path]:
        leaving: list[tuple[Path, Stack]] = [(Path(start), ())]
        seen = set()
        while leaving:
            path, stack = leaving.pop()
            if (path.end, stack) in seen or len(stack) > DEEPEST:
                continue
            seen.add((path.end, stack))
            for cable, far, held in self._across(path.end, stack):
                arrived = Path(far, (*path.cables, cable), path.circuits)
                if far.kind == INTERFACE:
                    yield arrived
                elif far.kind != CIRCUIT:
                    leaving += [(arrived._replace(end=port), kept) for port, kept in self._through(far, held)]
                else:
                    side, circuits = "Z" if far.name == "A" else "A", (*path.circuits, far.owner)
                    if network := self._circuits.get(far.owner, Circuit(True)).networks.get(side):
                        yield Path(network, arrived.cables, circuits)
                    leaving.append((Path(far._replace(name=side), arrived.cables, circuits), held))

    def _across(self, port: Port, stack: Stack) -> Iterator[tuple[Cable, Port, Stack]]:
        for cable, end, connector in self.plugs.get(port, []):
            ports = cable.ends[1 - end]
            if cable.profile is None:
                yield from ((cable, far, stack) for far in ports)
                continue
            for position in stack[-1:] or cable.profile.positions(end, connector):
                far_connector, far_position = cable.profile.far[end].get((connector, position), (0, 0))
                if 0 < far_connector <= len(ports):
                    yield cable, ports[far_connector - 1], (*stack[:-1], far_position)

    def _through(self, port: Port, stack: Stack) -> Iterator[tuple[Port, Stack]]:
        is_bundle = self._positions.get(port, 1) > 1
        wanted, rest = (stack[-1:], stack[:-1]) if is_bundle else ((1,), stack)
        for position, onward, onward_position in self._ways.get(port, []):
            if position in wanted:
                yield onward, (*rest, onward_position) if self._positions[onward] > 1 else rest


def _passages_by_name(cabling: Cabling, ports: list[Port]) -> list[Passage]:
    """With no front ports to go by, "Port 3" or "Front 3" leads to "Port 3" or "Rear 3"."""

    def slot(port: Port) -> tuple[str, str]:
        name = squeeze(cabling.port_names.get(port, port.name))
        return port.owner, re.sub("front|rear|port|^[fr](?=[0-9])", "", name)

    rears = {slot(port): port for port in ports if port.kind == REAR}
    passages = [Passage(port, 1, rears[slot(port)], 1) for port in ports if port.kind == FRONT and slot(port) in rears]
    if passages:
        note(
            "ports_matched_by_name",
            f"{cabling.origin}: a panel's front and rear ports are matched by name. "
            "To be sure, add NetBox's front ports.",
        )
    return passages


class Connection(NamedTuple):
    """`metric` is from `one` to `other`."""

    one: Port
    other: Port
    km: float | None = None
    metric: float | None = None
    metric_back: float | None = None


class Connections:
    """`routers` has the keys of the devices that pass the filters."""

    def __init__(self, cabling: Cabling, routers: Collection[str]) -> None:
        self._cabling, self._routers, self._wiring = cabling, routers, Wiring(cabling)
        self._found: dict[frozenset[Port], Connection] = {}
        self._doubts: dict[str, set[str]] = defaultdict(set)

    def find(self) -> list[Connection]:
        networks: dict[Port, list[tuple[Port, Path]]] = defaultdict(list)
        for start in filter(self._carries, dict.fromkeys([*self._wiring.plugs, *self._cabling.interfaces])):
            for path in filter(self._is_in_service, self._paths(start)):
                if path.end.kind == NETWORK:
                    networks[path.end].append((start, path))
                else:
                    self._add(start, path.end, self._km(path), self._metric(path))
        for network, members in networks.items():
            self._join_network(network, members)
        self._join_virtual_circuits()
        self._join_chassis()
        self._say_doubts()
        return list(self._found.values())

    def _paths(self, start: Port) -> list[Path]:
        """NetBox's own trace says where an interface leads. Ours then only adds what lies on the way."""
        own = {path.end: path for path in self._wiring.paths(start)}
        if (traced := self._interface(start).traced) is not None:
            return [own.get(end, Path(end)) for end in traced]
        if not own and start in self._wiring.plugs:
            self._doubts["lost"].add(self._label(start))
        return [path for end, path in own.items() if self._interface(end).traced is None]

    def _carries(self, port: Port) -> bool:
        if port.kind != INTERFACE or port.owner not in self._routers:
            return False
        if port not in self._cabling.interfaces and self._looks_like_management(port):
            self._doubts["management"].add(self._label(port))
            return False
        interface = self._interface(port)
        return interface.enabled and not interface.management and self._interface(interface.lag).enabled

    def _looks_like_management(self, port: Port) -> bool:
        device = self._cabling.devices.get(port.owner)
        roles = device.labels["role"] if device and "interfaces" not in self._cabling.given else []
        return bool(re.search(MANAGEMENT_PORT, port.name) or any(re.search(MANAGEMENT_ROLE, role) for role in roles))

    def _is_in_service(self, path: Path) -> bool:
        """A circuit that NetBox's list lacks is one that the token may not see, and so is not known to be active."""
        is_listed = "circuits" in self._cabling.given
        self._doubts["unseen" if is_listed else "unlisted"] |= set(path.circuits) - self._cabling.circuits.keys()
        return all(self._cabling.circuits.get(key, Circuit(not is_listed)).is_active for key in path.circuits)

    def _km(self, path: Path) -> float | None:
        """Patch cables say nothing of a circuit's length, and beside that length they matter little."""
        circuits = [self._cabling.circuits.get(key, Circuit(True)).km for key in path.circuits]
        cables = [cable.km for cable in path.cables]
        return None if None in (circuits or cables) else _total([*circuits, *cables])

    def _metric(self, path: Path) -> float | None:
        circuits = [self._cabling.circuits[key] for key in path.circuits if key in self._cabling.circuits]
        return _total([*(cable.metric for cable in path.cables), *(circuit.metric for circuit in circuits)])

    def _join_network(self, network: Port, members: list[tuple[Port, Path]]) -> None:
        """A provider network is a LAN, whose inside is unknown."""
        for (one, near), (other, far) in lan_pairs(members, len(self._found)):
            if one.owner != other.owner:
                self._add(one, other, None, _total([self._metric(near), self._metric(far)]))
                self._doubts["networks"].add(network.name)

    def _join_virtual_circuits(self) -> None:
        """Spokes reach only their hubs."""
        for key, ends in self._cabling.virtual_circuits.items():
            if key in self._cabling.active_virtual_circuits or "virtual circuits" not in self._cabling.given:
                for one, other in lan_pairs(list(filter(self._carries, ends)), len(self._found)):
                    if {ends[one], ends[other]} in ({"peer"}, {"hub", "spoke"}):
                        self._add(one, other)

    def _join_chassis(self) -> None:
        """The members of a stack are no distance apart. One with no link to the outside is no part of the network."""
        stacks = defaultdict(list)
        for key, device in self._cabling.devices.items():
            if device.chassis and key in self._routers:
                stacks[device.chassis].append(Port(INTERFACE, key, "chassis"))
        linked = {port.owner for ends in self._found for port in ends}
        free = 0.0 if any(connection.metric is not None for connection in self._found.values()) else None
        for members in stacks.values():
            if any(member.owner in linked for member in members):
                for one, other in lan_pairs(members, len(self._found)):
                    self._found[frozenset([one, other])] = Connection(one, other, 0.0, free, free)

    def _add(self, one: Port, other: Port, km: float | None = None, metric: float | None = None) -> None:
        """An interface's metric is for what it sends, and overrules that of the way."""
        if self._carries(other):
            forth, back = (_first(self._own_metric(port), metric) for port in (one, other))
            connection = Connection(one, other, km, _first(forth, back), _first(back, forth))
            self._found.setdefault(frozenset([one, other]), connection)
            limits.check_size(links=len(self._found))

    def _own_metric(self, port: Port) -> float | None:
        interface = self._interface(port)
        return _first(self._interface(interface.lag).metric, interface.metric)

    def _interface(self, port: Port | None) -> Interface:
        return self._cabling.interfaces.get(port, ORDINARY) if port else ORDINARY

    def _label(self, port: Port) -> str:
        return f"{self._cabling.names[port.owner]}:{port.name}"

    def _say_doubts(self) -> None:
        self._doubts["panels"] = {
            self._cabling.names[key] for key in self._wiring.closed_panels() if self._doubts["lost"]
        }
        for kind, (noun, remark) in DOUBTS.items():
            if found := sorted(self._doubts[kind]):
                note(
                    "doubtful_cabling",
                    f"{self._cabling.origin}: " + remark.format(count=count(len(found), noun), some=some(found)),
                )
        if self._found and "interfaces" not in self._cabling.given:
            note(
                "interfaces_not_given",
                f"{self._cabling.origin}: without NetBox's interfaces, one that is disabled counts as a link.",
            )


def _total(numbers: Iterable[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return round(sum(known), 9) if known else None


def _first(*numbers: float | None) -> float | None:
    return next((number for number in numbers if number is not None), None)
