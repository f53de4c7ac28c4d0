"""NetBox's CSV: the columns of its bulk import, and those that its lists export, in any version and in Nautobot."""

import re
from collections.abc import Callable, Sequence

from cdsma.loader.formats.netbox.csv_names import DeviceKeys, End, PortKinds, cable_end, listed, name_of
from cdsma.loader.formats.netbox.model import (
    CIRCUIT,
    CUSTOM_FIELDS,
    FRONT,
    INTERFACE,
    REAR,
    Cable,
    Cabling,
    Circuit,
    Device,
    Export,
    Interface,
    Kind,
    Passage,
    Port,
    Record,
    addresses,
    as_metric,
    coordinates,
    profile_of,
)
from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.column_names import snake_case
from cdsma.loader.tidy.dataset import located
from cdsma.loader.tidy.numbers import FLAGS, trimmed
from cdsma.loader.tidy.units import kilometres
from cdsma.model.column_types import to_records
from cdsma.model.errors import CdsmaError

MARKS: list[tuple[Kind, set[str]]] = [
    ("cables", {"side_a_type", "side_b_type"}),
    ("cables", {"termination_a", "termination_b"}),
    ("cables", {"termination_a_id", "termination_b_id"}),
    ("front ports", {"device", "name", "rear_port"}),
    ("front ports", {"device", "name", "mappings"}),
    ("interfaces", {"device", "name", "enabled", "type"}),
    ("devices", {"name", "manufacturer", "status", "site"}),
    ("devices", {"name", "device_type", "site"}),
    ("circuits", {"cid", "provider", "status"}),
    ("wireless links", {"device_a", "interface_a", "device_b", "interface_b", "ssid"}),
    ("sites", {"name", "slug", "facility"}),
]
ALIASES = {"device_role": "role", "location": "site", "device_site": "site", "device_type__model": "device_type"}
ALIASES |= {"circuit_id": "cid", "management_only": "mgmt_only"}
PRIMARY_ADDRESSES = ("ip_address", "ipv4_address", "ipv6_address", "primary_ip", "primary_ip4", "primary_ip6")
for _side in "ab":
    ALIASES |= {f"termination_{_side}_{word}": f"device_{_side}" for word in ("device", "parent")}
    ALIASES |= {f"side_{_side}": f"device_{_side}", f"termination_{_side}_name": f"termination_{_side}"}
    ALIASES |= {f"side_{_side}_site": f"site_{_side}"}


def read(sheet: Sheet) -> Export | None:
    """Return nothing if the sheet is not NetBox's."""
    header = sheet.find_header(lambda cells: _kind_of(cells) is not None)
    if header is None or (kind := _kind_of(sheet.rows[header])) is None:
        return None
    cells = sheet.below(header, ragged=True)
    cells = cells.set_axis(_names(list(cells.columns)), axis="columns")
    cells = cells.loc[:, ~cells.columns.duplicated()]
    if kind == "cables" and "side_a_type" not in cells and not {"device_a", "termination_a"} <= {*cells}:
        problem = (
            "NetBox's cables need the columns Device A and Device B. Export all data."
            if "termination_a" in cells
            else "these cables give their ends only as ids, with no device or port. Export the list of cables as its "
            "current view, with both sides' devices and terminations, or read NetBox over its API."
        )
        raise sheet.error(problem, header)
    blank = dict.fromkeys(map(str, cells), "")
    rows = [blank | row for row in to_records(cells.apply(trimmed))] if len(cells) else []
    return Export(sheet.origin, kind, rows, lines=list(cells.index))


def _kind_of(cells: list[str]) -> Kind | None:
    names = set(_names(cells))
    return next((kind for kind, mark in MARKS if mark <= names), None)


def _names(headers: list[str]) -> list[str]:
    """Nautobot writes `role__name`, and a bulk import has `cf_` before a custom field."""
    names = [snake_case(header).removesuffix("__name").removeprefix("cf_") for header in headers]
    return [ALIASES[name] if name in ALIASES and ALIASES[name] not in names else name for name in names]


class CsvReader:
    """Cables come last, since a list's export does not say what kind a port is, and the other lists help to tell."""

    def __init__(self, cabling: Cabling, exports: Sequence[Export]) -> None:
        self._cabling, self._keys, self._kinds = cabling, DeviceKeys(exports), PortKinds(exports)

    def add(self, export: Export) -> None:
        readers: dict[Kind, Callable[[Record], None]] = {
            "sites": self._add_site,
            "devices": self._add_device,
            "front ports": self._add_front_port,
            "interfaces": self._add_interface,
            "cables": self._add_cable,
            "circuits": self._add_circuit,
            "wireless links": self._add_wireless_link,
        }
        for line, row in zip(export.lines or [], export.records, strict=True):
            try:
                readers[export.kind](row)
            except CdsmaError as error:
                raise located(f"{export.origin}, line {line}", error) from None

    def _add_site(self, row: Record) -> None:
        self._cabling.site_coordinates[row["name"]] = coordinates(_given(row))

    def _add_device(self, row: Record) -> None:
        if not (name := name_of(row)):
            return
        key, role = self._device(name, row["site"]), row.get("role", "")
        if key in self._cabling.devices:
            raise CdsmaError(f'An earlier device is named "{name}" too, and cables could not tell them apart.')
        labels = {"site": [row["site"]], "role": [role], "tag": listed(row.get("tags", ""))}
        labels["status"] = [row.get("status", "").lower() or "active"]
        properties = {"site": row["site"] or None, "role": role or None} | coordinates(_given(row))
        properties["location"] = row.get("location") or None
        properties |= addresses(*map(row.get, PRIMARY_ADDRESSES))
        properties |= {field: row[field] or None for field in CUSTOM_FIELDS if field in row}
        self._cabling.devices[key] = Device(labels, properties, row.get("virtual_chassis") or None)
        self._kinds.add_device(key, row)

    def _add_front_port(self, row: Record) -> None:
        """From 4.5 the export of rear ports has the same columns. A panel is symmetric, so either will do."""
        front = self._port(FRONT, row)
        if self._kinds.listed & {front, front._replace(kind=REAR)}:
            return
        self._kinds.front_cables[front] = row.get("cable", "").lstrip("#")
        old = f"{row.get('rear_port')}:{row.get('rear_port_position') or row.get('position') or 1}"
        for position, mapping in enumerate(listed(row["mappings"]) if "mappings" in row else [old], 1):
            name, _, rear_position = mapping.rpartition(":")
            if not name or not re.fullmatch(r"[0-9]{1,9}", rear_position):
                raise CdsmaError(f'"{mapping}" should be a rear port and its position.')
            self._kinds.listed |= {front, rear := Port(REAR, front.owner, name)}
            self._cabling.passages.append(Passage(front, position, rear, int(rear_position)))

    def _add_interface(self, row: Record) -> None:
        self._kinds.listed.add(port := self._port(INTERFACE, row))
        is_enabled = FLAGS.get(row["enabled"].lower(), True)
        is_management = FLAGS.get(row.get("mgmt_only", "").lower(), False)
        lag = port._replace(name=row["lag"]) if row.get("lag") else None
        self._cabling.interfaces[port] = Interface(is_enabled, is_management, _metric(row), lag)

    def _add_circuit(self, row: Record) -> None:
        is_active = row["status"].lower() in ("active", "")
        self._cabling.circuits[row["cid"]] = Circuit(is_active, _km(row, "distance"), _metric(row))

    def _add_wireless_link(self, row: Record) -> None:
        one, other = (
            [Port(INTERFACE, self._device(row[f"device_{end}"], ""), row[f"interface_{end}"])] for end in "ab"
        )
        self._cabling.cables.append(
            Cable((one, other), row.get("status", "").lower(), _km(row, "distance"), _metric(row))
        )

    def _add_cable(self, row: Record) -> None:
        one, other = ([self._cable_port(row, side, end) for end in cable_end(row, side)] for side in "ab")
        status, profile = row.get("status", "").lower(), profile_of(row.get("profile", ""))
        self._cabling.cables.append(Cable((one, other), status, _km(row, "length"), _metric(row), profile))

    def _cable_port(self, row: Record, side: str, end: End) -> Port:
        kind = row.get(f"side_{side}_type", "").lower().rpartition(".")[2]
        if kind == CIRCUIT:
            return Port(kind, row.get(f"side_{side}_circuit") or end.device, end.port)
        if not kind and (circuit := re.fullmatch(r"(?:(.*): )?Termination ([AZ])(?:: .*)?", end.port)):
            return Port(CIRCUIT, circuit[1] or end.device, circuit[2])
        if kind in (INTERFACE, FRONT, REAR) and not (end.device and end.port):
            raise CdsmaError(f"The device or the port of side {side.upper()} is missing.")
        owner = self._device(end.device, end.site) if end.device else ""
        return Port(kind, owner, end.port) if kind else self._kinds.of(owner, end, row)

    def _port(self, kind: str, row: Record) -> Port:
        return Port(kind, self._device(row["device"], row.get("site", "")), row["name"])

    def _device(self, displayed: str, site: str) -> str:
        key = self._keys.key(displayed, site)
        self._cabling.names[key] = self._keys.name(displayed)
        self._cabling.former_names[displayed] = key
        return key


def _given(row: Record) -> Record:
    return {name: cell for name, cell in row.items() if cell}


def _km(row: Record, column: str) -> float | None:
    if not (cell := row.get(column)):
        return None
    found = re.fullmatch(r"([0-9]{1,12}(?:[.,][0-9]{1,2})?|[0-9]{1,12}\.[0-9]+)\s*([A-Za-z]*)", cell)
    if not found:
        raise CdsmaError(f'The {column} is "{cell[:80]}". It must be a number, with or without its unit.')
    return kilometres(float(found[1].replace(",", ".")), row.get(f"{column}_unit") or found[2])


def _metric(row: Record) -> float | None:
    return as_metric(row["metric"]) if row.get("metric") else None
