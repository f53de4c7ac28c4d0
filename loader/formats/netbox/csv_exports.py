"""NetBox's CSV: the columns of its bulk import, and those that its lists export."""

import re

from cdsma.loader.formats.netbox.model import Cable, Cabling, Device, Passage, Port, kilometres
from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.column_names import snake_case
from cdsma.loader.tidy.numbers import trimmed
from cdsma.model.column_types import to_records

Row = dict[str, str]
MARKS = {
    "cables": [{"side_a_type", "side_b_type"}, {"termination_a", "termination_b"}],
    "front ports": [{"device", "name", "rear_port"}],
    "devices": [{"name", "manufacturer", "status", "site"}, {"name", "device_type", "site"}],
}


def read(sheet: Sheet) -> Cabling | None:
    """Return nothing if the sheet is not NetBox's."""
    header = sheet.find_header(lambda cells: _kind_of(cells) is not None)
    if header is None:
        return None
    cells = sheet.below(header, ragged=True).rename(columns=snake_case)
    cells = cells.loc[:, ~cells.columns.duplicated()]
    rows = dict(zip(cells.index, to_records(cells.apply(trimmed)) if len(cells) else [], strict=True))
    kind, cabling = _kind_of(sheet.rows[header]), Cabling(sheet.origin)
    if "termination_a" in cells and "device_a" not in cells:
        raise sheet.error("NetBox's cables need the columns Device A and Device B. Export all data.", header)
    cabling.cables, cabling.devices = ([] if kind == "cables" else None), ({} if kind == "devices" else None)
    sites: dict[str, str] = {}
    for line, row in rows.items():
        try:
            if cabling.cables is not None:
                _check_sites(row, sites)
                cabling.cables.append(_cable(row))
            elif cabling.devices is None:
                cabling.passages.append(_passage(row))
            elif cabling.devices.setdefault(row["name"], device := _device(row)) is not device:
                raise ValueError(
                    f'an earlier device is named "{row["name"]}" too, and cables could not tell them apart'
                )
        except (KeyError, ValueError) as error:
            problem = f"the {error} is missing" if isinstance(error, KeyError) else error
            raise sheet.error(f"{problem}.", sheet.lines.index(line)) from None
    return cabling


def _kind_of(cells: list[str]) -> str | None:
    names = set(map(snake_case, cells))
    return next((kind for kind, marks in MARKS.items() if any(mark <= names for mark in marks)), None)


def _device(row: Row) -> Device:
    role = row.get("role") or row.get("device_role")
    labels = {"site": [row.get("site", "")], "role": [role or ""], "tag": _listed(row.get("tags", ""))}
    properties = {key: row[key] for key in ("site", "latitude", "longitude") if key in row} | {"role": role}
    properties |= {
        key: row[name] for key in ("demand", "can_host", "drained") for name in (key, f"cf_{key}") if name in row
    }
    return Device(row["name"], labels | {"status": [row.get("status", "active").lower()]}, properties)


def _check_sites(row: Row, sites: dict[str, str]) -> None:
    for side in "ab":
        device = row.get(f"side_{side}_device") or row.get(f"device_{side}")
        site = row.get(f"side_{side}_site") or row.get(f"site_{side}")
        if device and site and sites.setdefault(device, site) != site:
            raise ValueError(
                f'{sites[device]} and {site} both have a device "{device}". Use the API, which has their ids'
            )


def _cable(row: Row) -> Cable:
    length, _, unit = row.get("length", "").partition(" ")
    km = kilometres(length, row.get("length_unit", unit))
    return Cable((_ports(row, "a"), _ports(row, "b")), row.get("status", "").lower(), km)


def _ports(row: Row, side: str) -> list[Port]:
    if f"side_{side}_type" in row:
        kind = row[f"side_{side}_type"].lower().rpartition(".")[2]
        if kind not in ("interface", "frontport", "rearport"):
            owner = row.get(f"side_{side}_circuit") or row.get(f"side_{side}_device", "")
            return [Port(kind, owner, row.get(f"side_{side}_name", ""))]
        return [Port(kind, row[f"side_{side}_device"], row[f"side_{side}_name"])]
    names, owners = _listed(row.get(f"termination_{side}", "")), _listed(row.get(f"device_{side}", ""))
    owners = owners * len(names) if len(owners) == 1 else owners or [""] * len(names)
    return [_listed_port(owner, name, row.get("type", "")) for owner, name in zip(owners, names, strict=True)]


def _listed_port(owner: str, name: str, cable_type: str) -> Port:
    """A list's export does not say what kind a port is, so its name has to."""
    if circuit := re.fullmatch(r"(.*): Termination ([AZ])", name):
        return Port("circuittermination", circuit[1], circuit[2])
    kinds = {"other": r"power|psu|outlet|\bcon(sole)?\d*\b", "rearport": "rear", "frontport": "front"}
    kind = next((kind for kind, sign in kinds.items() if re.search(sign, f"{name} {cable_type}".lower())), "interface")
    return Port(kind, owner, name)


def _passage(row: Row) -> Passage:
    front, rear = Port("frontport", row["device"], row["name"]), Port("rearport", row["device"], row["rear_port"])
    return Passage(front, 1, rear, int(row.get("rear_port_position") or row.get("position") or 1))


def _listed(cell: str) -> list[str]:
    return [item.strip() for item in cell.split(",") if item.strip()]
