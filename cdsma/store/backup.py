"""All networks, services and history as one gzipped JSON file, which any server can take back."""

import gzip
import json
import zlib
from functools import partial
from pathlib import Path
from typing import Any

import neo4j.spatial
import neo4j.time
import pytz

from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.messages import Remedy
from cdsma.model.names import check_name
from cdsma.output.files import write_whole
from cdsma.store import outbox, schema
from cdsma.store.database import Database, Row, Transaction
from cdsma.store.networks import catalog, departed
from cdsma.store.networks.snapshots import read_steadily
from cdsma.store.networks.tables import StoredTable, read_routers
from cdsma.store.writes.sync import create_routers

FORMAT = "cdsma-backup"
# No property can be a map, so a map with this key can stand for the values that JSON lacks.
TAG = "neo4j type"
TIMES: dict[str, Any] = {kind.__name__: kind for kind in (neo4j.time.DateTime, neo4j.time.Date, neo4j.time.Time)}


def save(database: Database, path: Path) -> list[str]:
    def read(transaction: Transaction, name: str) -> Row:
        return transaction.one("backup/network", network=name, uid=catalog.find(transaction, name).uid)

    names = list(database.transact(catalog.headers))
    saved = [_plain(read_steadily(database, name, partial(read, name=name))[0]) for name in names]
    # Read last, as versions only rise. Until a network has been upgraded, the older release can restore it too.
    versions = [header.schema_version for header in database.transact(catalog.headers).values()]
    version = max(versions, default=schema.current_version())
    content = json.dumps({"format": FORMAT, "schema_version": version, "networks": saved})
    write_whole(path, gzip.compress(content.encode(), compresslevel=3), mode=0o600)
    return names


def restore(database: Database, path: Path, force: bool) -> list[str]:
    """One transaction brings back every network, or none."""

    def restore_all(transaction: Transaction) -> list[str]:
        names = [_restore(transaction, network, force) for network in saved["networks"]]
        catalog.headers(transaction)  # It refuses a network of a newer format.
        return names

    try:
        content = path.read_bytes()
        saved = json.loads(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content, object_hook=_typed)
        if saved["format"] != FORMAT:
            raise ValueError
        schema.check_version(saved["schema_version"], str(path))
        database.transact(catalog.headers)
        schema.install_constraints(database)
        return database.transact(restore_all)
    except (AttributeError, EOFError, KeyError, RecursionError, TypeError, ValueError, gzip.BadGzipFile, zlib.error):
        raise CdsmaError(f"{path} is not a whole backup from `cdsma db backup`. Nothing was changed.") from None
    except OSError as error:
        raise CdsmaError(f"Cannot read {path}: {error.strerror}.") from None


def _restore(transaction: Transaction, saved: Row, force: bool) -> str:
    name = check_name("network", saved["network"]["name"])
    if name not in catalog.headers(transaction):
        catalog.check_unclaimed(transaction, name)
        departed.forget(transaction, name)
    elif force:
        services = [found["service"].get("name") for found in saved["services"]]
        transaction.run("backup/clear", network=name, uid=catalog.lock(transaction, name).uid, services=services)
    else:
        remedy = Remedy("force", True)
        raise ConflictError(
            f'There is a network "{name}" already. To replace it, use {remedy}. Nothing was changed.',
            code="network_exists",
            remedies=[remedy],
        )
    element = _restore_routers(transaction, name, saved["routers"], saved.get("departed_routers", []))
    links = [(element[source], element[target], properties) for source, target, properties in saved["links"]]
    transaction.batched("edit/create_links", links)
    rest = {key: saved[key] for key in ("network", "revisions", "services")}
    outbox.forget(transaction, name)
    newer = {key: saved.get(key, []) for key in ("departed_links", "events")}
    transaction.run("backup/restore", **rest, **newer)
    for found in (found for found in saved["services"] if found.get("served_by")):
        transaction.batched("catchment/create", found["served_by"], network=name, service=found["service"]["name"])
    return name


def _restore_routers(transaction: Transaction, network: str, present: list[Row], away: list[Row]) -> dict[object, str]:
    """A router's node is used again, so that it keeps the labels and relationships that users gave it."""
    transaction.batched(
        "departed/routers_leave", read_routers(transaction, network, [], True).elements, network=network
    )
    old = departed.with_departed(transaction, network, departed.ROUTERS, StoredTable({"id": []}, []))
    element: dict[object, str] = dict(zip(reversed(old.ids), reversed(old.elements), strict=True))
    routers = {router["id"]: router for router in [*away, *present]}
    known = [(element[id], router) for id, router in routers.items() if id in element]
    transaction.batched("departed/routers_return", known, network=network)
    element |= create_routers(transaction, network, [router for id, router in routers.items() if id not in element])
    transaction.run("backup/forget_bare_routers", network=network)
    leaving = [element[id] for id in routers.keys() - {router["id"] for router in present}]
    transaction.batched("departed/routers_leave", leaving, network=network)
    return {router["id"]: element[router["id"]] for router in present}


def _plain(value: Any) -> Any:
    if isinstance(value, neo4j.time.Duration):
        return {TAG: "Duration", "value": list(value)}
    if isinstance(value, neo4j.spatial.Point):
        return {TAG: "WGS84Point" if value.srid in (4326, 4979) else "CartesianPoint", "value": list(value)}
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner) for inner in value]
    if isinstance(value, bytes | bytearray):
        return {TAG: "bytes", "value": value.hex()}
    if type(value).__name__ in TIMES:
        zone = getattr(getattr(value, "tzinfo", None), "zone", None)
        return {TAG: type(value).__name__, "value": value.iso_format(), "zone": None if zone == "UTC" else zone}
    return value


def _typed(found: dict[str, Any]) -> Any:
    if found.keys() - {"zone"} != {TAG, "value"}:
        return found
    kind, value = found[TAG], found["value"]
    if kind == "Duration":
        return neo4j.time.Duration(months=value[0], days=value[1], seconds=value[2], nanoseconds=value[3])
    if kind in ("WGS84Point", "CartesianPoint"):
        return getattr(neo4j.spatial, kind)(value)
    if kind == "bytes":
        return bytes.fromhex(value)
    time = TIMES[kind].from_iso_format(value)
    return time.as_timezone(pytz.timezone(found["zone"])) if found.get("zone") else time
