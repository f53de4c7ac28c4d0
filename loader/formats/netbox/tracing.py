"""Follow cables from an interface to where they end. Patch panels and circuits are neither hops nor hosts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cdsma.loader.formats.netbox.model import CIRCUIT, FRONT, INTERFACE, REAR, Cable, Cabling, Circuit, Passage, Port
from cdsma.loader.tidy.column_names import squeeze
from cdsma.output.notes import note

DEEPEST = 20
# A port with several positions bundles signals. The stack remembers which one is being followed.
Stack = tuple[int, ...]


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
            f"{cabling.origin}: a panel's front and rear ports are matched by name. "
            "To be sure, add NetBox's front ports."
        )
    return passages
