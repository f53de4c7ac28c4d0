"""From all of NetBox's lists to routers and links."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, get_args

import pandas as pd

from cdsma.loader.formats.netbox import api_replies
from cdsma.loader.formats.netbox.connections import Connection, Connections
from cdsma.loader.formats.netbox.csv_exports import CsvReader
from cdsma.loader.formats.netbox.model import FRONT, INTERFACE, REAR, Cabling, Device, Export, Kind, Record
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.names import count, some
from cdsma.model.network import HOPS
from cdsma.model.reading import NETBOX_FILTERS, Reading, wanted
from cdsma.output.notes import note


def topology(exports: Sequence[Export], reading: Reading) -> Dataset:
    cabling, chosen = _chosen_cabling(exports, reading)
    if not cabling.given & {"cables", "wireless links"}:
        raise CdsmaError(f"{cabling.origin} holds no links: NetBox's cables are needed too, in the same command.")
    connections = Connections(cabling, chosen).find()
    if not connections:
        has_panels = any(port.kind in (FRONT, REAR) for cable in cabling.cables for end in cable.ends for port in end)
        hint = (
            "To trace through patch panels, add NetBox's front ports. " if has_panels and not cabling.passages else ""
        )
        raise CdsmaError(
            f"{cabling.origin} holds no links: no connected cable joins the interfaces of two active devices that pass "
            f"the filters. {hint}Console and power cables are not links."
        )
    ids = _ids(cabling, _routers(cabling, chosen, connections))
    return Dataset(
        cabling.origin,
        _router_table(cabling, ids),
        _links(connections, ids),
        unit="entry",
        name=exports[0].name,
        default_metric=_default_metric(cabling.origin, connections),
        former_ids=_former_ids(cabling, ids),
    )


def additions(exports: Sequence[Export], reading: Reading) -> Dataset:
    """Beside a link-state database, a device needs no cable."""
    cabling, chosen = _chosen_cabling(exports, reading)
    connections, ids = Connections(cabling, chosen).find(), _ids(cabling, list(chosen))
    routers = _router_table(cabling, ids)
    return Dataset(cabling.origin, routers, _links(connections, ids) if connections else None, unit="entry")


def _chosen_cabling(exports: Sequence[Export], reading: Reading) -> tuple[Cabling, dict[str, None]]:
    cabling = Cabling(", ".join(dict.fromkeys(export.origin for export in exports)), {found.kind for found in exports})
    are_tables = {export.lines is not None for export in exports}
    if len(are_tables) > 1:
        raise CdsmaError(f"{cabling.origin}: NetBox's CSV and its JSON name devices differently. Give all as one kind.")
    tables = CsvReader(cabling, exports) if True in are_tables else None
    for export in sorted(exports, key=lambda export: get_args(Kind).index(export.kind)):
        tables.add(export) if tables else api_replies.add(cabling, export)
    _check_pages([] if tables else exports, cabling.origin)
    return cabling, _chosen(cabling, wanted(reading, NETBOX_FILTERS), any(export.is_filtered for export in exports))


def _check_pages(exports: Sequence[Export], origin: str) -> None:
    found: dict[Kind, set[str]] = defaultdict(set)
    for export in exports:
        found[export.kind] |= {str(record.get("id")) for record in export.records}
    for export in exports:
        if len(found[export.kind]) < export.promised:
            raise CdsmaError(
                f"{origin} has {len(found[export.kind]):,} of NetBox's {export.promised:,} {export.kind}. "
                "Every page is needed."
            )


def _chosen(cabling: Cabling, filters: dict[str, list[str]], is_filtered: bool) -> dict[str, None]:
    """Return the keys of the devices that pass the filters. A live NetBox has applied those itself."""
    cabled = {port.owner for cable in cabling.cables for end in cable.ends for port in end if port.kind == INTERFACE}
    if "devices" not in cabling.given:
        if filters:
            raise CdsmaError(f"{cabling.origin} has no devices to filter. Give NetBox's devices too.")
        return dict.fromkeys(sorted(cabling.names))
    if not is_filtered and (strangers := sorted(cabling.names[key] for key in cabled - cabling.devices.keys())):
        note(
            "unlisted_devices",
            f"{cabling.origin}: left out the cables to {count(len(strangers), 'unlisted device')}: {some(strangers)}.",
        )
    filters = {"status": filters.get("status", ["active"])} | ({} if is_filtered else filters)
    return dict.fromkeys(key for key, device in cabling.devices.items() if _passes(device, filters))


def _passes(device: Device, filters: dict[str, list[str]]) -> bool:
    """As in NetBox, a device needs all of the tags, and one of the values of each other filter."""
    return all(
        (all if key == "tag" else any)(squeeze(value) in map(squeeze, device.labels[key]) for value in values)
        for key, values in filters.items()
    )


def _routers(cabling: Cabling, chosen: dict[str, None], connections: list[Connection]) -> list[str]:
    """A panel or a PDU has no link. Nor has a router that is cut off, but if it has users, the answer must say so."""
    kept = {port.owner for connection in connections for port in connection[:2]}
    kept |= {key for key, device in cabling.devices.items() if device.properties.get("demand") not in (None, 0, "0")}
    if idle := sorted(cabling.names[key] for key in cabling.devices if key in chosen and key not in kept):
        note(
            "devices_without_links",
            f"{cabling.origin}: left out {count(len(idle), 'device')} with no data link: {some(idle)}.",
        )
    return [key for key in chosen if key in kept]


def _ids(cabling: Cabling, routers: list[str]) -> dict[str, str]:
    """A name is the id, unless any other device has it too. So no filter changes an id."""
    uses = Counter(cabling.names.values())
    return {key: cabling.names[key] if uses[cabling.names[key]] == 1 else _long_id(cabling, key) for key in routers}


def _long_id(cabling: Cabling, key: str) -> str:
    return f"{cabling.names[key]}#{key.rpartition('#')[2]}"


def _former_ids(cabling: Cabling, ids: dict[str, str]) -> dict[str, str]:
    """An id changes when a device gains or loses a namesake. The bare name was that of the oldest."""
    former = {name: ids[key] for name, key in cabling.former_names.items() if key in ids}
    for key in sorted(ids, key=lambda key: (len(key), key), reverse=True):
        former |= dict.fromkeys([cabling.names[key], _long_id(cabling, key)], ids[key])
    return former


def _router_table(cabling: Cabling, ids: dict[str, str]) -> pd.DataFrame:
    """Two sites may each have a "Hall 1". Those do not fail together, so each gets its site's name in front."""
    rows = [_router(cabling, key, router) for key, router in ids.items()]
    sites_with = Counter(name for _, name in {(row.get("site"), row.get("location")) for row in rows} if name)
    for row in rows:
        if sites_with[row.get("location")] > 1:
            row["location"] = f"{row['site']} / {row['location']}"
    return table(rows)


def _router(cabling: Cabling, key: str, router: str) -> Record:
    properties = cabling.devices[key].properties if key in cabling.devices else {}
    name = {} if router == cabling.names[key] else {"name": cabling.names[key]}
    return {"id": router, **name, **cabling.site_coordinates.get(str(properties.get("site")), {}), **properties}


def _links(connections: list[Connection], ids: dict[str, str]) -> pd.DataFrame:
    links = table(_link(connection, ids) for connection in connections)
    return links.drop(columns=[name for name in ("km", "metric", "metric_back") if links[name].isna().all()])


def _link(connection: Connection, ids: dict[str, str]) -> dict[str, Any]:
    one, other, km, forth, back = connection
    (source, near, forth), (target, far, back) = sorted(
        [(ids[one.owner], one.name, forth), (ids[other.owner], other.name, back)], key=lambda end: end[:2]
    )
    ends = {"source": source, "target": target, "source_port": near, "target_port": far}
    costs = {"km": km, "metric": forth, "metric_back": None if back == forth else back}
    return {"id": f"{source}:{near}--{target}:{far}", **ends, **costs}


def _default_metric(origin: str, connections: list[Connection]) -> str | None:
    lacking = sum(connection.metric is None for connection in connections)
    if not 0 < lacking < len(connections):
        return None
    remedy = Remedy("metric", "metric")
    note(
        "metric_incomplete",
        f"{origin}: the metric is missing on {lacking:,} of {len(connections):,} links, so hops are counted. "
        f"{remedy} names one that lacks it.",
        remedy,
    )
    return HOPS
