"""Objects as NetBox's REST API returns them, from version 2 to 4."""

from collections.abc import Callable
from typing import Any

from cdsma.loader.formats.netbox.model import (
    CIRCUIT,
    CUSTOM_FIELDS,
    FRONT,
    INTERFACE,
    NETWORK,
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
from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import COUNT, NUMBER, SCALAR, ShapeError, require
from cdsma.loader.tidy.units import kilometres
from cdsma.model.errors import CdsmaError

# A record is of the first kind for which it has all of some keys.
MARKS: list[tuple[Kind, set[str]]] = [
    ("virtual circuits", {"cid", "provider_network"}),
    ("circuits", {"cid"}),
    ("cables", {"a_terminations"}),
    ("cables", {"termination_a"}),
    ("devices", {"device_type"}),
    ("interfaces", {"mgmt_only"}),
    ("front ports", {"rear_port"}),
    ("front ports", {"rear_ports"}),
    ("rear ports", {"positions"}),
    ("wireless links", {"interface_a"}),
    ("virtual circuit terminations", {"virtual_circuit", "interface"}),
    ("sites", {"facility", "slug"}),
]


def read(document: Document, data: Any) -> Export:
    """Take one saved page, or a plain list of its results."""
    require(data, ([dict], {"results": [dict], "count?": COUNT}))
    records = data if isinstance(data, list) else data["results"]
    kind = next((kind for kind, keys in MARKS if not records or records[0].keys() >= keys), None)
    if kind is None:
        kinds = ", ".join(dict.fromkeys(kind for kind, _ in MARKS))
        raise document.error(f"this JSON list holds none of NetBox's {kinds}.")
    promised = len(records) if isinstance(data, list) else int(data.get("count") or 0)
    return Export(document.name, kind if records else "device names", records, promised)


def add(cabling: Cabling, export: Export) -> None:
    reader, shape = READERS[export.kind]
    for number, record in enumerate(export.records, 1):
        try:
            require(record, shape)
            reader(cabling, record)
        except ShapeError as error:
            entry = f"entry {number} of its {export.kind}"
            raise error.reworded(
                f"{export.origin}: {entry} is not laid out as NetBox's API gives them: {error}."
            ) from None
        except CdsmaError as error:
            raise error.reworded(f"{export.origin}, entry {number}: {error}") from None


def _add_site(cabling: Cabling, record: Record) -> None:
    cabling.site_coordinates[str(record["name"])] = coordinates(record)


def _add_name(cabling: Cabling, record: Record) -> str:
    key = str(record["id"])
    cabling.names[key] = str(record.get("name") or f"device-{key}")
    return key


def _add_device(cabling: Cabling, record: Record) -> None:
    labels = {
        "site": _names(record.get("site")),
        "role": _names(record.get("role") or record.get("device_role")),
        "tag": _names(*record.get("tags") or []),
        "status": [_choice(record.get("status")) or "active"],
    }
    properties: Record = {key: next(iter(labels[key]), None) for key in ("site", "role")} | coordinates(record)
    properties["location"] = next(iter(_names(record.get("location"))), None)
    properties |= addresses(*((record.get(f"primary_ip{version}") or {}).get("address") for version in ("", 4, 6)))
    custom = record.get("custom_fields") or {}
    properties |= {key: custom[key] for key in CUSTOM_FIELDS if key in custom}
    chassis = record.get("virtual_chassis")
    cabling.devices[_add_name(cabling, record)] = Device(labels, properties, str(chassis["id"]) if chassis else None)


def _add_interface(cabling: Cabling, record: Record) -> None:
    port, traced = _port(cabling, INTERFACE, record), None
    # For a virtual interface these are its virtual circuit's other ends, whatever that circuit's status.
    if "connected_endpoints" in record and _choice(record.get("type")) != "virtual":
        ends = record["connected_endpoints"] if record.get("connected_endpoints_reachable") else []
        traced = [_port(cabling, record.get("connected_endpoints_type"), end) for end in ends or []]
    lag = _port(cabling, INTERFACE, record["lag"]) if record.get("lag") else None
    is_enabled, is_management = bool(record.get("enabled", True)), bool(record["mgmt_only"])
    cabling.interfaces[port] = Interface(is_enabled, is_management, _metric(record), lag, traced)


def _add_front_port(cabling: Cabling, record: Record) -> None:
    """From 4.5 a front port lists its mappings. Before, it named one rear port."""
    front = _port(cabling, FRONT, record)
    cabling.positions[front] = int(record.get("positions") or 1)
    require(record, {"rear_ports": [MAPPING]} if "rear_ports" in record else MAPPING)
    for mapping in record.get("rear_ports", [record]):
        if rear := mapping["rear_port"]:
            rear = Port(REAR, front.owner, str(rear["id"] if isinstance(rear, dict) else rear))
            positions = (int(mapping.get(key) or 1) for key in ("position", "rear_port_position"))
            cabling.passages.append(Passage(front, next(positions), rear, next(positions)))


def _add_rear_port(cabling: Cabling, record: Record) -> None:
    cabling.positions[_port(cabling, REAR, record)] = int(record.get("positions") or 1)


def _add_cable(cabling: Cabling, record: Record) -> None:
    def ports(side: str) -> list[Port]:
        old = {"object_type": record.get(f"termination_{side}_type"), "object": record.get(f"termination_{side}")}
        ends = record.get(f"{side}_terminations", [old]) or []
        return [_port(cabling, end["object_type"], end["object"]) for end in ends if end["object"]]

    status, profile = _choice(record.get("status")), profile_of(_choice(record.get("profile")))
    cabling.cables.append(Cable((ports("a"), ports("b")), status, _km(record, "length"), _metric(record), profile))


def _add_wireless_link(cabling: Cabling, record: Record) -> None:
    one, other = ([_port(cabling, INTERFACE, record[end])] for end in ("interface_a", "interface_b"))
    cabling.cables.append(Cable((one, other), _choice(record.get("status")), _km(record, "distance"), _metric(record)))


def _add_circuit(cabling: Cabling, record: Record) -> None:
    networks = {}
    for side in "AZ":
        end = record.get(f"termination_{side.lower()}") or {}
        is_network = str(end.get("termination_type")).endswith(NETWORK)
        if network := end.get("termination") if is_network else end.get("provider_network"):
            networks[side] = _port(cabling, NETWORK, network)
    cabling.circuits[str(record["id"])] = Circuit(
        _is_active(record), _km(record, "distance"), _metric(record), networks
    )


def _add_virtual_circuit(cabling: Cabling, record: Record) -> None:
    if _is_active(record):
        cabling.active_virtual_circuits.add(str(record["id"]))


def _add_virtual_termination(cabling: Cabling, record: Record) -> None:
    ends = cabling.virtual_circuits[str(record["virtual_circuit"]["id"])]
    ends[_port(cabling, INTERFACE, record["interface"])] = _choice(record.get("role"))


OBJECT = {"id": SCALAR}
LINK = {"custom_fields?": dict, "length?": NUMBER, "distance?": NUMBER}
MAPPING = {"rear_port": (OBJECT, SCALAR), "position?": COUNT, "rear_port_position?": COUNT}
ENDS = [{"object_type": str, "object": (dict, SCALAR)}]
DEVICE = {"tags?": list, "custom_fields?": dict, "virtual_chassis?": OBJECT}
DEVICE |= {f"primary_ip{version}?": dict for version in ("", 4, 6)}
# For each kind of record: what reads it, and what that relies on. `_port` has the shapes of ports.
READERS: dict[Kind, tuple[Callable[[Cabling, Record], object], dict[str, Any]]] = {
    "sites": (_add_site, {"name": SCALAR}),
    "device names": (_add_name, OBJECT),
    "devices": (_add_device, OBJECT | DEVICE),
    "interfaces": (_add_interface, {"mgmt_only": SCALAR, "connected_endpoints?": list, "custom_fields?": dict}),
    "front ports": (_add_front_port, {"positions?": COUNT}),
    "rear ports": (_add_rear_port, {"positions?": COUNT}),
    "cables": (_add_cable, LINK | {"a_terminations?": ENDS, "b_terminations?": ENDS}),
    "wireless links": (_add_wireless_link, LINK | {"interface_a": dict, "interface_b": dict}),
    "circuits": (_add_circuit, OBJECT | LINK | {"termination_a?": dict, "termination_z?": dict}),
    "virtual circuits": (_add_virtual_circuit, OBJECT),
    "virtual circuit terminations": (_add_virtual_termination, {"virtual_circuit": OBJECT, "interface": dict}),
}


def _port(cabling: Cabling, model: object, record: Record) -> Port:
    if not isinstance(model, str):
        raise ShapeError("it does not say what kind of port an end is")
    kind = model.rpartition(".")[2]
    if kind == CIRCUIT:
        require(record, {"circuit": OBJECT, "term_side": SCALAR})
        return Port(kind, str(record["circuit"]["id"]), str(record["term_side"]))
    if kind == NETWORK:
        require(record, OBJECT | {"name": SCALAR})
        return Port(kind, str(record["id"]), str(record["name"]))
    require(record, dict)
    if "device" not in record and kind not in (INTERFACE, FRONT, REAR):  # Such as a power feed.
        return Port(kind, "", "")
    require(record, {"device": OBJECT, "name": SCALAR})
    owner = _add_name(cabling, record["device"])
    if kind not in (FRONT, REAR):
        return Port(kind, owner, str(record["name"]))
    require(record, OBJECT)
    port = Port(kind, owner, str(record["id"]))  # Mappings name a panel's ports by id.
    cabling.port_names[port] = str(record["name"])
    return port


def _choice(value: Any) -> str:
    """Old versions number their choices, and only the label tells."""
    if isinstance(value, dict):
        value = value["value"] if isinstance(value.get("value"), str) else value.get("label")
    return str(value or "").lower()


def _is_active(record: Record) -> bool:
    return _choice(record.get("status")) in ("active", "")


def _km(record: Record, key: str) -> float | None:
    return None if record.get(key) in (None, "") else kilometres(float(record[key]), _choice(record.get(f"{key}_unit")))


def _metric(record: Record) -> float | None:
    metric = (record.get("custom_fields") or {}).get("metric")
    return None if metric in (None, "") else as_metric(metric)


def _names(*objects: Any) -> list[str]:
    found = [item if isinstance(item, dict) else {"name": item} for item in objects if item]
    return [str(item[key]) for item in found for key in ("name", "slug") if item.get(key)]
