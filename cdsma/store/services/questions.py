"""A question about a stored network, to which a `service` may lend its metric, its demand and its goal."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.migration.state import usable_options
from cdsma.model.question import Question, failure_families
from cdsma.model.service import Service
from cdsma.store.database import Database
from cdsma.store.networks.snapshots import Snapshot, Snapshots, View
from cdsma.store.services import records

# Questions that waited in a queue can share any snapshot that was checked since they were asked.
asked_at: ContextVar[float | None] = ContextVar("asked_at", default=None)


@dataclass(frozen=True)
class Asked:
    """A question, the snapshot to answer it on, and the `service` that it was asked about, if any."""

    snapshot: Snapshot
    question: Question
    service: Service | None = None

    @cached_property
    def graph(self) -> Graph:
        return self.snapshot.graph_for(self.question)

    @cached_property
    def instance(self) -> Instance:
        return Instance.of(self.graph, self.question)

    @property
    def today(self) -> list[int]:
        """Those of the service's sites that the network still has."""
        hosts = self.service.hosts if self.service else []
        return [self.graph.number(host) for host in hosts if host in self.graph]


@dataclass(frozen=True)
class Questions:
    database: Database
    snapshots: Snapshots

    def asked(self, network: str, given: Mapping[str, Any], names: Sequence[str] = ()) -> Asked:
        """What is given overrides the service's own. The stored services of these `names` take no room."""
        if given.get("service") is None:
            question = Question.of(given)
            view = replace(_view(network, question, given), unused_numbers=question.takes_default_metric)
            if names:
                view = replace(view, services=tuple(names) if question.room else (), prefixes=True)
            return Asked(self.snapshots.read(view, asked_at.get()), question)
        service = self.database.transact(partial(records.find, network=network, name=given["service"]))
        given = {**given, "metric": given.get("metric") or service.metric}
        question = Question.of(service.goal | given)
        snapshot = self.snapshots.read(_view(network, question, given).of_service(service))
        return Asked(snapshot, Question.of(usable_options(service, snapshot.graph_for(question)) | given), service)


def _view(network: str, question: Question, given: Mapping[str, Any]) -> View:
    """Add what the answer is to list."""
    view = View.of(network, question).naming(failure_families("by", given.get("by", ())))
    return replace(view, link_details=True) if given.get("links") else view
