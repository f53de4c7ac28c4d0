"""NetBox's CSV: the columns of its bulk import, and those that its lists export."""

import re
from collections.abc import Callable, Sequence

from cdsma.loader.formats.netbox.csv_devices import DeviceKeys, End, cable_end, listed, name_of
from cdsma.loader.formats.netbox.csv_ports import PortKinds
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
)
from cdsma.loader.formats.netbox.profiles import profile_of
from cdsma.loader.tidy.numbers import FLAGS
from cdsma.loader.tidy.units import kilometres
from cdsma.model.errors import CdsmaError

PRIMARY_ADDRESSES = ("ip_address", "ipv4_address", "ipv6_address", "primary_ip", "primary_ip4", "primary_ip6")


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
                raise CdsmaError(f"{export.origin}, line {line}: {str(error)[:1].lower()}{str(error)[1:]}") from None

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
