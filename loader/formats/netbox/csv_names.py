"""Which device and which kind of port a name in NetBox's CSV means.

A file names a device only as it is displayed, and two sites may use one name. An export of cables does not say what
kind a port is: the other lists tell, or else its name has to.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cdsma.loader.formats.netbox.model import FRONT, INTERFACE, REAR, Export, Port, Record
from cdsma.model.errors import CdsmaError
from cdsma.model.names import some

UNNAMED = ("", "Unnamed device")
OTHER = "other"
NAMES = {
    OTHER: r"(?i)power|psu|outlet|\bcon(sole)?\d*\b",
    REAR: r"(?i)rear|splice|^(mpo|mtp)(\b|\d)",
    FRONT: r"(?i)front|^(lc|sc)[ -]?\d+([ -]\d+)?( |$)",
}
NUMBERED = r"(?i)(port|[fr])?[ -]?\d+"
PANEL = r"(?i)(?<![a-z])((patch.?)?panel|odf|cassette|pp)(?![a-z])"


class End(NamedTuple):
    device: str
    site: str
    port: str


class DeviceKeys:
    """A key is the name. Where that is not unique, it is the device's id if the files give it, or else its site."""

    def __init__(self, exports: Sequence[Export]) -> None:
        devices = [row for export in exports if export.kind == "devices" for row in export.records]
        self._displayed = {shown: name_of(row) for row in devices for shown in _displayed(row)}
        self._ids = {(name_of(row), row["site"]): row.get("id") for row in devices}
        self._sites: dict[str, set[str]] = defaultdict(set)
        mentions = [mention for export in exports for row in export.records for mention in _mentions(export, row)]
        for name, site in [*self._ids, *mentions]:
            if site:
                self._sites[self.name(name)].add(site)

    def name(self, displayed: str) -> str:
        return self._displayed.get(displayed, displayed)

    def key(self, displayed: str, site: str) -> str:
        name = self.name(displayed)
        if len(self._sites[name]) < 2:
            return name
        if not site:
            raise CdsmaError(
                f'{some(sorted(self._sites[name]))} each have a device "{name}", and this row does not say which. '
                "Export all data, which has the site, or use the API."
            )
        return f"{name}#{self._ids.get((name, site)) or site}"


def name_of(device: Record) -> str:
    if device["name"] not in UNNAMED:
        return str(device["name"])
    return f"device-{device['id']}" if device.get("id") else ""


def cable_end(row: Record, side: str) -> list[End]:
    """Return the ports at one end. A list's export joins several with commas."""
    if f"side_{side}_type" in row:
        return [End(row.get(f"side_{side}_device", ""), row.get(f"site_{side}", ""), row.get(f"side_{side}_name", ""))]
    cells = [row.get(f"{column}_{side}", "") for column in ("device", "site", "termination")]
    ports = len(listed(cells[2]))
    columns = [listed(cell) if len(listed(cell)) == ports else [cell] * ports for cell in cells]
    return list(map(End, *columns))


def listed(cell: str) -> list[str]:
    return [item.strip() for item in cell.split(",") if item.strip()]


def _displayed(device: Record) -> Iterator[str]:
    """Other lists show a device with its asset tag, and one that has no name by its type."""
    name, tag, number = device["name"], device.get("asset_tag"), device.get("id")
    if name not in UNNAMED:
        yield f"{name} ({tag})" if tag else name
    elif number:
        chassis = device.get("virtual_chassis")
        kind = f"{device.get('manufacturer')} {device.get('type')}"
        yield f"{chassis}:{device.get('vc_position')} ({tag or number})" if chassis else f"{kind} ({tag or number})"


def _mentions(export: Export, row: Record) -> list[tuple[str, str]]:
    if export.kind == "cables":
        return [(device, site) for side in "ab" for device, site, _ in cable_end(row, side) if device]
    return [(row["device"], row.get("site", ""))] if "device" in row else []


class PortKinds:
    def __init__(self, exports: Sequence[Export]) -> None:
        self.listed: set[Port] = set()
        self.front_cables: dict[Port, str] = {}
        self._of_device: dict[str, str] = {}
        self._cabled: set[Port] = set()
        rows = (row for export in exports if export.kind == "cables" for row in export.records)
        cables = {(tuple(cable_end(row, "a")), tuple(cable_end(row, "b"))) for row in rows}
        self._cables_at = Counter(end for cable in cables for ends in cable for end in set(ends))
        # An interface takes one cable, so a name that has two is the front and the rear of a panel.
        self._panels = {
            end[:2]
            for end, cables in self._cables_at.items()
            if cables > 1 or re.search(NAMES[REAR], end.port) or re.search(PANEL, end.device)
        }

    def add_device(self, key: str, row: Record) -> None:
        """A full export counts each device's ports."""
        counts = row.get("interfaces"), row.get("front_ports")
        if "0" in counts:
            self._of_device[key] = OTHER if counts == ("0", "0") else FRONT if counts[0] == "0" else INTERFACE
        elif re.search(PANEL, row.get("role", "")):
            self._of_device[key] = FRONT

    def of(self, owner: str, end: End, cable: Record) -> Port:
        front = Port(FRONT, owner, end.port)
        port = front._replace(kind=self._as_listed(front, cable) or self._as_named(front, end, cable))
        self._cabled.add(port)
        return port

    def _as_listed(self, front: Port, cable: Record) -> str | None:
        """Where a front port and a rear port have one name, the front port's cable tells."""
        kinds = [kind for kind in (INTERFACE, FRONT, REAR) if front._replace(kind=kind) in self.listed]
        if kinds != [FRONT, REAR]:
            return next(iter(kinds), None)
        if self.front_cables[front] and cable.get("id"):
            return FRONT if self.front_cables[front] == cable["id"] else REAR
        return self._free_side(front)

    def _as_named(self, front: Port, end: End, cable: Record) -> str:
        text, by_device = f"{end.port} {cable.get('type', '')}", self._of_device.get(front.owner)
        by_name = next((kind for kind, sign in NAMES.items() if re.search(sign, text)), None)
        if not front.owner or OTHER in (by_name, by_device):
            return OTHER
        if by_device == INTERFACE:
            return INTERFACE
        is_numbered_on_panel = end[:2] in self._panels and re.fullmatch(NUMBERED, end.port)
        if (by_name and self._cables_at[end] > 1) or (not by_name and (by_device or is_numbered_on_panel)):
            return self._free_side(front)
        return by_name or INTERFACE

    def _free_side(self, front: Port) -> str:
        return REAR if front in self._cabled else FRONT
