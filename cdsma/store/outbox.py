"""Events that wait for their receivers. Each is stored by the transaction that causes it, whoever runs that."""

import json
import uuid
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from cdsma.store.database import Database, Transaction
from cdsma.store.node_properties import from_node, wrong_properties

EventType = Literal["service.recommended", "service.moved", "service.degraded", "service.stranded", "source.failing"]
MOST_WAITING = 10_000
# A receiver that no replica of `cdsma serve` has tried for this long holds no event back any more.
FORGOTTEN_AFTER_DAYS = 7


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
    """`waiting` counts the events that some receiver lacks. The others are by receiver."""

    waiting: int
    dropped: int
    waiting_for: dict[str, int]
    errors: dict[str, str | None]


def add(transaction: Transaction, type: EventType, network: str, subject: str, data: Mapping[str, object]) -> None:
    """Events about one `subject` stay in order, since their writers hold the network's lock."""
    event = {
        "id": f"msg_{uuid.uuid4().hex}",
        "type": type,
        "network": network,
        "stream": f"{network}/{subject}",
        "data": json.dumps({"network": network, **data}),
    }
    if transaction.one("outbox/add", event=event)["waiting"] > MOST_WAITING:
        transaction.run("outbox/drop_oldest", most=MOST_WAITING)


def forget(transaction: Transaction, network: str) -> None:
    transaction.run("outbox/forget", network=network)


@dataclass(frozen=True)
class Outbox:
    database: Database

    def backlog(self) -> Backlog:
        (row,) = self.database.run("outbox/backlog")
        waiting_for, errors = (
            {found["name"]: found[key] for found in row["receivers"]} for key in ("waiting", "error")
        )
        return Backlog(row["waiting"], row["dropped"], waiting_for, errors)

    def register(self, receivers: Collection[str]) -> None:
        """From now on each event waits for all of these."""

        def store(transaction: Transaction) -> None:
            transaction.run("outbox/register", receivers=list(receivers))
            transaction.run("outbox/sweep")

        self.database.transact(store)

    def take(self, receiver: str, resting: Collection[str], holder: str, seconds: float) -> Event | None:
        """Return a receiver's next event, but of no stream that is `resting`.

        The `holder` then has the receiver to itself for some `seconds`, so that two copies keep to one order.
        """

        def oldest(transaction: Transaction) -> Event | None:
            for row in transaction.run("outbox/next", receiver=receiver, resting=list(resting)):
                if not wrong_properties(Event, row["event"]):
                    return from_node(Event, row["event"])
                transaction.run("edit/delete_nodes", rows=[row["element"]])  # Plain Cypher has made it invalid.
            return None

        def lease(transaction: Transaction) -> Event | None:
            is_ours = oldest(transaction) and transaction.run(
                "outbox/lease", receiver=receiver, holder=holder, seconds=seconds
            )
            event = oldest(transaction) if is_ours else None
            if is_ours and event is None:
                transaction.run("outbox/release", receiver=receiver, holder=holder, error=None)
            return event

        return self.database.transact(lease)

    def settle(self, receiver: str, event: Event, holder: str, error: str | None) -> None:
        """Record that the event was delivered, or else the `error`."""

        def store(transaction: Transaction) -> None:
            transaction.run("outbox/release", receiver=receiver, holder=holder, error=error)
            if error is None:
                transaction.run("outbox/delivered", receiver=receiver, id=event.id)
                if transaction.one("outbox/forget_receivers", days=FORGOTTEN_AFTER_DAYS)["forgotten"]:
                    transaction.run("outbox/sweep")

        self.database.transact(store)
