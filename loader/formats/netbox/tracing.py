"""Follow cables from interface to interface. Patch panels and circuits are neither hops nor hosts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from cdsma.loader.formats.netbox.model import FILTERS, Cabling, Device, Passage, Port
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model import limits
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count, some
from cdsma.model.options.reading import Reading
from cdsma.output.notes import note

PANEL_PORTS = ("frontport", "rearport")


def wanted_labels(reading: Reading) -> dict[str, list[str]]:
    if unknown := reading["filters"].keys() - FILTERS:
        raise CdsmaError(f"NetBox is filtered by site, role, tag or status, not by {some(unknown)}.")
    return {key: [wanted] if isinstance(wanted, str) else list(wanted) for key, wanted in reading["filters"].items()}


def trace(cablings: Sequence[Cabling], reading: Reading) -> Dataset:
    cabling = _merged(cablings)
    wiring = Wiring(cabling)
    ids = _router_ids(cabling, wiring, reading)
    links: dict[str, dict[str, Any]] = {}
    lost = []
    for start in wiring.across:
        if start.kind != "interface" or start.owner not in ids:
            continue
        found = list(wiring.far_interfaces(start))
        if not found:
            lost.append(f"{ids[start.owner]}:{start.name}")
        for end, km in found:
            if end.owner in ids:
                (source, near), (target, far) = sorted([(ids[start.owner], start.name), (ids[end.owner], end.name)])
                link = {"id": f"{source}:{near}--{target}:{far}", "source": source, "target": target, "km": km}
                links[str(link["id"])] = link | {"source_port": near, "target_port": far}
        limits.check_size(links=len(links))
    if not links:
        raise CdsmaError(
            f"{cabling.origin} holds no links: no connected cable joins the interfaces of two active devices that pass "
            "the filters. Console and power cables are not links."
        )
    if lost:
        note(f"{cabling.origin}: the cabling of {count(len(lost), 'interface')} reaches no other: {some(lost)}.")
    devices = cabling.devices or {}
    routers = table({"id": name, **(devices[key].properties if key in devices else {})} for key, name in ids.items())
    return Dataset(
        cabling.origin,
        routers,
        table(links.values()).dropna(axis="columns", how="all"),
        unit="entry",
        name=cabling.name,
    )


class Wiring:
    """Where each port leads: `across` its cable, or `through` its panel."""

    def __init__(self, cabling: Cabling) -> None:
        self.idle_circuits = cabling.idle_circuits
        self.across: dict[Port, list[tuple[Port, float | None]]] = defaultdict(list)
        for cable in cabling.cables or []:
            if cable.status not in ("connected", ""):
                continue
            one, other = cable.ends
            is_paired = cable.paired and len(one) == len(other)
            for near, far in zip(one, other, strict=True) if is_paired else ((a, b) for a in one for b in other):
                self.across[near].append((far, cable.km))
                self.across[far].append((near, cable.km))
        self.through: dict[Port, list[tuple[int, Port, int]]] = defaultdict(list)
        for front, front_position, rear, rear_position in cabling.passages or _passages_by_name(
            cabling, list(self.across)
        ):
            self.through[front].append((front_position, rear, rear_position))
            self.through[rear].append((rear_position, front, front_position))
        self.positions = {
            port: max(cabling.positions.get(port, 1), *(way[0] for way in ways)) for port, ways in self.through.items()
        }

    def far_interfaces(self, start: Port) -> Iterator[tuple[Port, float | None]]:
        """A port with several positions bundles signals. `stack` remembers which one is being followed."""
        leaving: list[tuple[Port, tuple[int, ...], float | None]] = [(start, (), 0.0)]
        seen = set()
        while leaving:
            port, stack, so_far = leaving.pop()
            if (port, stack) in seen or len(stack) > 20:
                continue
            seen.add((port, stack))
            for far, length in self.across.get(port, []):
                km = None if so_far is None or length is None else so_far + length
                if far.kind == "interface":
                    yield far, km
                elif far.kind == "circuittermination" and far.owner not in self.idle_circuits:
                    # The patch cables say nothing of the circuit's own length.
                    leaving.append((far._replace(name="Z" if far.name == "A" else "A"), stack, None))
                elif far in self.through and (stack or self.positions[far] == 1):
                    wanted, rest = (stack[-1], stack[:-1]) if self.positions[far] > 1 else (1, stack)
                    for position, onward, onward_position in self.through[far]:
                        if position == wanted:
                            leaving.append(
                                (onward, (*rest, onward_position) if self.positions[onward] > 1 else rest, km)
                            )


def _merged(cablings: Sequence[Cabling]) -> Cabling:
    whole = Cabling(
        ", ".join(cabling.origin for cabling in cablings), cablings[0].name, is_filtered=cablings[0].is_filtered
    )
    for cabling in cablings:
        if cabling.devices is not None:
            whole.devices = (whole.devices or {}) | cabling.devices
        if cabling.cables is not None:
            whole.cables = (whole.cables or []) + cabling.cables
        whole.passages += cabling.passages
        whole.owners |= cabling.owners
        whole.port_names |= cabling.port_names
        whole.positions |= cabling.positions
        whole.idle_circuits |= cabling.idle_circuits
        for kind, (promised, found) in cabling.pages.items():
            before, known = whole.pages.get(kind, (0, set()))
            whole.pages[kind] = max(before, promised), known | found
    for kind, (promised, found) in whole.pages.items():
        if len(found) < promised:
            raise CdsmaError(
                f"{whole.origin} has {len(found):,} of NetBox's {promised:,} {kind}. Every page is needed."
            )
    if whole.cables is None:
        raise CdsmaError(f"{whole.origin} holds no links: NetBox's cables are needed too, in the same command.")
    return whole


def _passages_by_name(cabling: Cabling, ports: list[Port]) -> list[Passage]:
    """With no front ports to go by, "Port 3" or "Front 3" leads to "Port 3" or "Rear 3"."""

    def slot(port: Port) -> tuple[str, str]:
        return port.owner, re.sub(
            "front|rear|port|^[fr](?=[0-9])", "", squeeze(cabling.port_names.get(port, port.name))
        )

    rears = {slot(port): port for port in ports if port.kind == "rearport"}
    passages = [
        Passage(port, 1, rears[slot(port)], 1) for port in ports if port.kind == "frontport" and slot(port) in rears
    ]
    if passages:
        note(
            f"{cabling.origin}: a panel's front and rear ports are matched by name. "
            "To be sure, add NetBox's front ports."
        )
    return passages


def _router_ids(cabling: Cabling, wiring: Wiring, reading: Reading) -> dict[str, str]:
    """Choose the devices that are routers. A name is the id, unless two sites both use it."""
    active = {port.owner for port in wiring.across if port.kind == "interface"}
    panels = {
        port.owner for cable in cabling.cables or [] for end in cable.ends for port in end if port.kind in PANEL_PORTS
    }
    wanted = wanted_labels(reading)
    if cabling.devices is None:
        if wanted:
            raise CdsmaError(f"{cabling.origin} has no devices to filter. Give NetBox's devices too.")
        names = {owner: cabling.owners.get(owner, owner) for owner in sorted(active)}
    else:
        wanted = {"status": wanted.get("status", ["active"])} | ({} if cabling.is_filtered else wanted)
        names = {
            key: device.name
            for key, device in cabling.devices.items()
            if _passes(device, wanted) and (key in active or not (key in panels or _is_panel(device)))
        }
        if not cabling.is_filtered and (strangers := sorted(active - cabling.devices.keys())):
            listed = some(cabling.owners.get(owner, owner) for owner in strangers)
            note(f"{cabling.origin}: left out the cables to {count(len(strangers), 'unlisted device')}: {listed}.")
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 else f"{name}#{key}" for key, name in names.items()}


def _passes(device: Device, wanted: dict[str, list[str]]) -> bool:
    """As in NetBox, a device needs all of the tags, and one of the values of each other filter."""
    return all(
        (all if key == "tag" else any)(squeeze(value) in map(squeeze, device.labels[key]) for value in values)
        for key, values in wanted.items()
    )


def _is_panel(device: Device) -> bool:
    return any("panel" in squeeze(role) for role in device.labels["role"])
