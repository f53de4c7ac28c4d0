"""Which of NetBox's lists a table is, under the column names of any version, or of Nautobot."""

from cdsma.loader.formats.netbox.model import Export, Kind
from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.column_names import snake_case
from cdsma.loader.tidy.numbers import trimmed
from cdsma.model.column_types import to_records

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
