"""A CSV file names a device only as it is displayed, and two sites may use one name. This gives each its key."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cdsma.loader.formats.netbox.model import Export, Record
from cdsma.model.errors import CdsmaError
from cdsma.model.names import some

UNNAMED = ("", "Unnamed device")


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
