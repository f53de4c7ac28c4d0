"""A question about a stored network, to which a `service` may lend its metric, its demand and its goal."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cdsma.migration.state import usable_options
from cdsma.model.question import Question
from cdsma.store.database import Database
from cdsma.store.networks.snapshots import Snapshot, Snapshots, View
from cdsma.store.services import records

# Questions that waited in a queue can share any snapshot that was checked since they were asked.
asked_at: ContextVar[float | None] = ContextVar("asked_at", default=None)


@dataclass(frozen=True)
class Questions:
    database: Database
    snapshots: Snapshots

    def asked(self, network: str, given: Mapping[str, Any]) -> tuple[Snapshot, Question]:
        """Return the question, and the snapshot to answer it on. What is given overrides the service's own."""
        if given.get("service") is None:
            question = Question.of(given)
            view = replace(View.of(network, question), unused_numbers=question.takes_default_metric)
            return self.snapshots.read(view, asked_at.get()), question
        service = self.database.transact(partial(records.find, network=network, name=given["service"]))
        given = {**given, "metric": given.get("metric") or service.metric}
        view = View.of(network, Question.of(service.goal | given), service.demand_property)
        snapshot = self.snapshots.read(view)
        return snapshot, Question.of(usable_options(service, snapshot.graph) | given)
