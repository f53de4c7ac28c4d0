"""Which engine answers: the database's, or the one in memory."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.model.errors import TooLargeError, UnavailableError
from cdsma.model.network import HOPS, back
from cdsma.model.question import Question
from cdsma.model.search_settings import EngineName, SearchSettings
from cdsma.output.notes import note
from cdsma.store.database import Result, Row
from cdsma.store.driver_errors import StatementError
from cdsma.store.gds.database_engine import DatabaseEngine
from cdsma.store.gds.projections import NO_GDS, Projections
from cdsma.store.networks.snapshots import Snapshot, Snapshots


class _ChangedError(Exception):
    """The network is no longer the snapshot that the answer is for."""


class Engines:
    """Runs work on the engine that a search asks for. Both give the same steps, so memory can always stand in."""

    def __init__(self, projections: Projections, snapshots: Snapshots) -> None:
        self._projections, self._snapshots = projections, snapshots
        self.default: EngineName | None = None
        self._unasked = threading.Lock()

    def run(
        self, snapshot: Snapshot, question: Question, settings: SearchSettings, work: Callable[[EngineFor], Result]
    ) -> Result:
        """The work takes cDSMA's steps, or scores routers. Of the question, only its what-ifs count here."""
        engine = settings.engine or self.default
        if question.has_changes and engine == "database":
            note("memory_engine", "The memory engine answered, since the what-if is not in the database.")
        if engine == "memory" or question.has_changes or not (graph := snapshot.graph).ids:
            return work(MemoryEngine)
        if not settings.is_by_shortest_paths:
            result = work(MemoryEngine)
            note(
                "memory_engine", f"The memory engine answered, since only it has the {settings.centrality} centrality."
            )
            return result
        if graph.is_derived:
            if engine == "database":
                note(
                    "memory_engine",
                    f"The memory engine answered, since the stored links lack some of their {graph.metric}, "
                    "or are costed out.",
                )
            return work(MemoryEngine)
        if engine == "database":
            return self._try_database(snapshot, question, engine, work)
        # Where nobody asked for it, nobody waits for it: memory answers while the database is busy with another thread.
        if not self._unasked.acquire(blocking=False):
            return work(MemoryEngine)
        try:
            return self._try_database(snapshot, question, engine, work)
        finally:
            self._unasked.release()

    def _try_database(
        self, snapshot: Snapshot, question: Question, engine: EngineName | None, work: Callable[[EngineFor], Result]
    ) -> Result:
        if not self._projections.has_gds():
            problem = NO_GDS.format(uri=self._projections.database.address.uri)
            if engine == "database":
                raise UnavailableError(f"{problem} Install it, or use the memory engine.")
            note("memory_engine", f"{problem} The memory engine gives the same answers.")
            return work(MemoryEngine)
        try:
            return self._in_database(snapshot, question, work)
        except _ChangedError:
            return work(MemoryEngine)
        except (StatementError, TooLargeError) as error:
            if not self._snapshots.is_current(snapshot):
                return work(MemoryEngine)
            if engine == "database":
                raise
            result = work(MemoryEngine)
            note("memory_engine", f"The memory engine answered. {error}")
            return result

    def _in_database(self, snapshot: Snapshot, question: Question, work: Callable[[EngineFor], Result]) -> Result:
        graph = snapshot.graph
        failed_pairs = [sorted(graph.ids[graph.find(end)] for end in ends) for ends in question.without_link]
        routing = {
            "network": snapshot.header.name,
            "metric": None if graph.metric == HOPS else graph.metric,
            "metric_back": None if graph.metric == HOPS else back(graph.metric),
            "scale": graph.scale,
            "what_if": question.has_failures,
            "without": [graph.ids[graph.find(router)] for router in question.without],
            "without_links": [*failed_pairs, *(pair[::-1] for pair in failed_pairs)],
        }
        with self._projections.project("engine/project", snapshot, **routing) as projection:

            def run(name: str, **parameters: Any) -> list[Row]:
                rows = projection.run(name, **routing | parameters)
                # The statements read the live graph, so their results count only if it is still the snapshot.
                if not self._snapshots.is_current(snapshot):
                    raise _ChangedError
                return rows

            return work(partial(DatabaseEngine, run, graph, snapshot.view.demand == "demand"))
