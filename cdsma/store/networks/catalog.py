"""`Network` nodes: finding, locking, revising and dropping them."""

import uuid
from dataclasses import dataclass

from cdsma.model.errors import ConflictError
from cdsma.model.igp import RoutingName
from cdsma.model.messages import Remedy
from cdsma.model.names import check_name, not_found, some
from cdsma.model.reports import Delta, Problem, Revision, Summary
from cdsma.model.service import ROLLOUT_TIME
from cdsma.output.progress import waiting_for
from cdsma.store import outbox, schema
from cdsma.store.database import PATIENCE_TO_BEGIN, Transaction
from cdsma.store.networks import departed
from cdsma.store.node_properties import usable, wrong_properties


@dataclass(frozen=True)
class Header:
    name: str
    uid: str
    revision: int
    schema_version: int
    default_metric: str
    routing: RoutingName = "flat"
    rollout_time: float = ROLLOUT_TIME


def headers(transaction: Transaction) -> dict[str, Header]:
    """Every use of the database starts here, so a newer schema is refused before anything is touched."""
    found = {row["name"]: Header(**row) for row in transaction.run("network/headers", rollout_time=ROLLOUT_TIME)}
    for header in found.values():
        schema.check_version(header.schema_version, f'The stored network "{header.name}"')
    return found


def find(transaction: Transaction, name: str) -> Header:
    known = headers(transaction)
    if name not in known:
        raise not_found("network", name, list(known), f"There is {some(known)}." if known else "`cdsma load` adds one.")
    return known[name]


def lock(transaction: Transaction, name: str) -> Header:
    """Wait for the network's other writers, and return it as they left it."""
    find(transaction, name)
    with waiting_for(f'another writer of the network "{name}"', PATIENCE_TO_BEGIN):
        transaction.run("network/lock", network=name)
    return find(transaction, name)


def lock_or_create(transaction: Transaction, name: str, metric: str) -> Header:
    if name not in headers(transaction):
        uid = uuid.uuid4().hex
        version = schema.current_version()
        transaction.run("network/create", network=check_name("network", name), version=version, uid=uid, metric=metric)
        if find(transaction, name).uid == uid:
            check_unclaimed(transaction, name)
            departed.forget(transaction, name)
    return lock(transaction, name)


def check_revision(name: str, revision: int, expected: int | None) -> None:
    """A network that is not stored yet is at revision 0."""
    if expected not in (None, revision):
        raise ConflictError(
            f'The network "{name}" is at revision {revision}, not {expected}. Nothing was changed. Preview it again.',
            code="revision_changed",
            remedies=[Remedy("dry_run", True)],
        )


def check_unclaimed(transaction: Transaction, name: str) -> None:
    if transaction.one("network/name_in_use", network=name)["found"]:
        raise ConflictError(
            f'Routers or services that cdsma did not load already have the network "{name}". Choose another name.'
        )


def upgrade(transaction: Transaction, name: str) -> None:
    """Bring a locked network to today's format, for a write that an older one cannot hold."""
    header = find(transaction, name)
    if header.schema_version < schema.current_version():
        schema.upgrade(transaction, name, header.uid, header.schema_version)


def revise(transaction: Transaction, header: Header, source: str, routers: Delta, links: Delta) -> int:
    """Record a change, and return the new revision."""
    counts = transaction.one("network/counts", network=header.name)
    del counts["services"]
    for kind, delta in (("routers", routers), ("links", links)):
        counts |= {f"{kind}_{change}": len(ids) for change, ids in vars(delta).items()}
    transaction.run("network/revise", uid=header.uid, number=header.revision + 1, source=source, counts=counts)
    return header.revision + 1


def revisions(transaction: Transaction, header: Header, limit: int = 2**31) -> list[Revision]:
    """The newest first."""
    nodes = (row["revision"] for row in transaction.run("network/revisions", uid=header.uid, limit=limit))
    return usable(Revision, nodes, f'A revision of "{header.name}"')


def problems(transaction: Transaction, header: Header) -> list[Problem]:
    wrong = wrong_properties(Header, transaction.one("network/node", uid=header.uid)["network"])
    return [
        Problem("network", header.name, header.name, f'The network "{header.name}" needs repair: {text}', name)
        for name, text in wrong.items()
    ]


def summaries(transaction: Transaction) -> list[Summary]:
    def summary(header: Header) -> Summary:
        last = next(iter(revisions(transaction, header, limit=1)), None)
        counts = transaction.one("network/counts", network=header.name)
        source, at = (last.source, last.at) if last else (None, None)
        return Summary(
            header.name, header.revision, **counts, default_metric=header.default_metric, source=source, at=at
        )

    return [summary(header) for header in headers(transaction).values()]


def drop(transaction: Transaction, name: str) -> None:
    transaction.run("network/drop", network=name, uid=lock(transaction, name).uid)
    outbox.forget(transaction, name)
    departed.forget(transaction, name)
