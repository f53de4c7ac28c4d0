"""Objects as NetBox's REST API returns them, from version 2 to 4."""

from typing import Any

from cdsma.loader.formats.netbox.model import Cable, Cabling, Device, Passage, Port, kilometres
from cdsma.loader.text.document import Document

Record = dict[str, Any]


def read(document: Document, data: Any) -> Cabling:
    """Take one saved page, or a plain list of its results."""
    records = data if isinstance(data, list) else data["results"]
    kind = _kind_of(records[0]) if records else "cables"
    if kind is None:
        raise document.error("this JSON list holds no NetBox devices, cables, front ports, rear ports or circuits.")
    cabling = Cabling(document.name)
    add(cabling, kind, records, promised=len(records) if isinstance(data, list) else data.get("count", 0))
    return cabling


def add(cabling: Cabling, kind: str, records: list[Record], promised: int) -> None:
    cabling.pages[kind] = promised, {record["id"] for record in records}
    if kind == "devices":
        cabling.devices = {str(record["id"]): _device(record) for record in records}
    elif kind == "cables":
        cabling.cables = [_cable(record, cabling) for record in records]
    elif kind == "front ports":
        cabling.passages = [passage for record in records for passage in _passages(record)]
    elif kind == "rear ports":
        cabling.positions = {_panel_port("rearport", record): record.get("positions") or 1 for record in records}
    else:
        cabling.idle_circuits = {
            str(record["id"]) for record in records if _choice(record.get("status")) not in ("active", "")
        }


def _kind_of(record: Record) -> str | None:
    marks = {
        "cables": ["a_terminations", "termination_a"],
        "devices": ["device_type"],
        "circuits": ["cid"],
        "front ports": ["rear_port", "rear_ports"],
        "rear ports": ["positions"],
    }
    return next((kind for kind, keys in marks.items() if record.keys() & keys), None)


def _choice(value: Any) -> str:
    """Old versions number their choices, and only the label tells."""
    if isinstance(value, dict):
        value = value["value"] if isinstance(value.get("value"), str) else value.get("label")
    return str(value or "").lower()


def _spellings(*objects: Any) -> list[str]:
    found = [item if isinstance(item, dict) else {"name": item} for item in objects if item]
    return [str(item[key]) for item in found for key in ("name", "slug") if item.get(key)]


def _device(record: Record) -> Device:
    labels = {
        "site": _spellings(record.get("site")),
        "role": _spellings(record.get("role") or record.get("device_role")),
        "tag": _spellings(*record.get("tags") or []),
        "status": [_choice(record.get("status")) or "active"],
    }
    properties: Record = {key: next(iter(labels[key]), None) for key in ("site", "role")}
    properties |= {key: record[key] for key in ("latitude", "longitude") if record.get(key) is not None}
    custom = record.get("custom_fields") or {}
    properties |= {key: custom[key] for key in ("demand", "can_host", "drained") if custom.get(key) is not None}
    return Device(record.get("name") or f"device-{record['id']}", labels, properties)


def _cable(record: Record, cabling: Cabling) -> Cable:
    def ports(side: str) -> list[Port]:
        old = {"object_type": record.get(f"termination_{side}_type"), "object": record.get(f"termination_{side}")}
        return [
            _port(end["object_type"], end["object"], cabling)
            for end in record.get(f"{side}_terminations", [old])
            if end["object"]
        ]

    km = kilometres(record.get("length"), _choice(record.get("length_unit")))
    return Cable(
        (ports("a"), ports("b")), _choice(record.get("status")), km, _choice(record.get("profile")).startswith("trunk")
    )


def _port(model: str, record: Record, cabling: Cabling) -> Port:
    kind = model.rpartition(".")[2]
    if kind == "circuittermination":
        return Port(kind, str(record["circuit"]["id"]), record["term_side"])
    if "device" not in record:
        return Port(kind, "", "")
    owner = str(record["device"]["id"])
    cabling.owners[owner] = record["device"].get("name") or f"device-{owner}"
    if kind not in ("frontport", "rearport"):
        return Port(kind, owner, record["name"])
    cabling.port_names[_panel_port(kind, record)] = record["name"]
    return _panel_port(kind, record)


def _panel_port(kind: str, record: Record, device: Record | None = None) -> Port:
    """Mappings name a panel's ports by id."""
    return Port(kind, str((device or record["device"])["id"]), str(record["id"]))


def _passages(record: Record) -> list[Passage]:
    """From 4.5 a front port lists its mappings. Before, it named one rear port."""
    old = {"rear_port": record.get("rear_port"), "rear_port_position": record.get("rear_port_position")}
    return [
        Passage(
            _panel_port("frontport", record),
            mapping.get("position") or 1,
            _panel_port("rearport", rear if isinstance(rear, dict) else {"id": rear}, record["device"]),
            mapping.get("rear_port_position") or 1,
        )
        for mapping in record.get("rear_ports", [old])
        if (rear := mapping["rear_port"])
    ]
