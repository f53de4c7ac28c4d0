"""Events that wait for their receivers. Each is stored by the transaction that causes it, whoever runs that."""

import json
import uuid
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from cdsma.model.watch import ReceiverStatus
from cdsma.store.database import Database, Transaction
from cdsma.store.node_properties import from_node, usable, wrong_properties

EventType = Literal[
    "service.recommended",
    "service.moved",
    "service.degraded",
    "service.stranded",
    "service.alarm",
    "service.healthy",
    "source.failing",
]
# This many events may wait, or ten for each service if that is more.
MOST_WAITING, MOST_WAITING_A_SERVICE = 10_000, 10
# A receiver that no replica of `cdsma serve` has tried for this long holds no event back any more.
FORGOTTEN_AFTER_DAYS = 7
# Nor does one that a replica has started without, unless another that has it says so within this time.
GRACE_SECONDS = 30
# To find the next event is a search through all, so several are taken at once.
TAKEN_AT_ONCE = 200


@dataclass(frozen=True)
class Event:
    """Events of one `stream` are delivered in order. `data` is JSON."""

    id: str
    type: EventType
    stream: str
    at: datetime
    data: str

    @property
    def body(self) -> str:
        return json.dumps({"type": self.type, "timestamp": self.at.isoformat(), "data": json.loads(self.data)})


@dataclass(frozen=True)
class Backlog:
    """`waiting` counts the events that some receiver lacks."""

    waiting: int
    dropped: int
    receivers: list[ReceiverStatus]


class NewEvent(NamedTuple):
    type: EventType
    network: str
    subject: str
    data: Mapping[str, object]


def add(transaction: Transaction, events: Sequence[NewEvent]) -> None:
    """They are all of one network. Those about one `subject` stay in order, since their writers hold its lock."""
    if not events:
        return
    rows = [
        {
            "id": f"msg_{uuid.uuid4().hex}",
            "type": event.type,
            "network": event.network,
            "stream": f"{event.network}/{event.subject}",
            "data": json.dumps({"network": event.network, **event.data}),
        }
        for event in events
    ]
    counts = transaction.batched("outbox/add", rows, network=events[0].network)[-1]
    if counts["waiting"] > (most := max(MOST_WAITING, MOST_WAITING_A_SERVICE * counts["services"])):
        transaction.run("outbox/drop_oldest", most=most)


def forget(transaction: Transaction, network: str) -> None:
    transaction.run("outbox/forget", network=network)


@dataclass(frozen=True)
class Outbox:
    database: Database

    def backlog(self) -> Backlog:
        (row,) = self.database.run("outbox/backlog")
        return Backlog(row["waiting"], row["dropped"], usable(ReceiverStatus, row["receivers"], "A receiver"))

    def register(self, receivers: Collection[str]) -> list[str]:
        """Make each event wait for all of these, and return those that are stopped. It seldom has to write."""

        def store(transaction: Transaction) -> list[str]:
            found = transaction.one("outbox/register", receivers=list(receivers))
            if _forget_receivers(transaction) or found["is_changed"]:
                transaction.run("outbox/sweep")
            return list(found["stopped"])

        return self.database.transact(store)

    def dismiss_all_but(self, receivers: Collection[str]) -> None:
        """The others go from the lists at once, and hold events back only for a little longer."""
        self.database.run("outbox/dismiss", receivers=list(receivers))

    def stop(self, receiver: str) -> None:
        """It gets no more events, and holds none back."""

        def store(transaction: Transaction) -> None:
            transaction.run("outbox/stop", receiver=receiver)
            transaction.run("outbox/sweep")

        self.database.transact(store)

    def take(self, receiver: str, resting: Collection[str], holder: str, seconds: float) -> list[Event]:
        """Return a receiver's next events, but of no stream that is `resting`.

        The `holder` then has the receiver to itself for some `seconds`, so that two copies keep to one order.
        """

        def oldest(transaction: Transaction, most: int) -> list[Event]:
            rows = transaction.run("outbox/next", receiver=receiver, resting=list(resting), most=most)
            # Plain Cypher may have made one invalid.
            invalid = [row["element"] for row in rows if wrong_properties(Event, row["event"])]
            transaction.batched("edit/delete_nodes", invalid)
            return [from_node(Event, row["event"]) for row in rows if row["element"] not in invalid]

        def lease(transaction: Transaction) -> list[Event]:
            is_ours = oldest(transaction, 1) and transaction.run(
                "outbox/lease", receiver=receiver, holder=holder, seconds=seconds
            )
            events = oldest(transaction, TAKEN_AT_ONCE) if is_ours else []
            if is_ours and not events:
                transaction.run("outbox/release", receiver=receiver, holder=holder, error=None)
            return events

        return self.database.transact(lease)

    def settle(self, receiver: str, delivered: list[str], holder: str, error: str | None) -> None:
        """Record the ids of the events that were `delivered`, and the `error` of the one after them."""

        def store(transaction: Transaction) -> None:
            transaction.run("outbox/release", receiver=receiver, holder=holder, error=error)
            if delivered:
                transaction.run("outbox/delivered", receiver=receiver, ids=delivered)
                if _forget_receivers(transaction):
                    transaction.run("outbox/sweep")

        self.database.transact(store)


def _forget_receivers(transaction: Transaction) -> bool:
    found = transaction.one("outbox/forget_receivers", days=FORGOTTEN_AFTER_DAYS, seconds=GRACE_SECONDS)
    return bool(found["forgotten"])
