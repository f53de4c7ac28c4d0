"""GDS projections. Each is a copy of one snapshot, so none is stale, and those of clients that died are swept up."""

import hashlib
import os
import re
import socket
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import psutil

from cdsma.cypher import statement
from cdsma.model.errors import CdsmaError
from cdsma.store.database import TIMEOUT_SECONDS, Database, StatementError
from cdsma.store.networks.snapshots import Snapshot

if TYPE_CHECKING:
    from graphdatascience import Graph, GraphDataScience

NO_GDS = "Neo4j at {uri} has no Graph Data Science plugin."
MACHINE = hashlib.sha256(f"{socket.gethostname()} {uuid.getnode()}".encode()).hexdigest()[:8]


@dataclass(frozen=True, eq=False)
class _Idle:
    graph: "Graph"
    recipe: str
    digest: bytes


class Projections:
    """A projection is dropped after its answer. A long-running service may `keep` a few for the next answers."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.keep = 0
        self._idle: list[_Idle] = []
        self._undropped: set[str] = set()
        self._guard = threading.Lock()

    def has_gds(self) -> bool:
        try:
            self.database.run("server/gds_version")
        except StatementError:
            return False
        return True

    @cached_property
    def gds(self) -> "GraphDataScience":
        from graphdatascience import GraphDataScience

        driver, name = self.database.driver, self.database.address.database
        with self.database.explaining():
            return GraphDataScience(driver, database=name, arrow=False, aura_ds=False, show_progress=False)

    @contextmanager
    def project(self, name: str, snapshot: Snapshot, /, **parameters: Any) -> Iterator["Graph"]:
        """Project with the statement of this name. The caller raises if the network turns out to have changed."""
        recipe = repr((name, snapshot.view, parameters))
        graph = self._take(recipe, snapshot.digest, alive=self._sweep())
        graph_name = graph.name() if graph else f"cdsma-{MACHINE}-{os.getpid()}-{uuid.uuid4().hex[:12]}"
        try:
            with self.database.explaining():
                graph = graph or self.gds.graph.project.cypher(statement(name), graph=graph_name, **parameters).graph
                yield graph
        except BaseException:
            self._drop(graph_name)
            raise
        self._put_back(_Idle(graph, recipe, snapshot.digest))

    def close(self) -> None:
        self.keep = 0
        self._put_back(None)

    def _take(self, recipe: str, digest: bytes, alive: set[str]) -> "Graph | None":
        with self._guard:
            for idle in self._idle:
                if (idle.recipe, idle.digest) == (recipe, digest) and idle.graph.name() in alive:
                    self._idle.remove(idle)
                    return idle.graph
        return None

    def _put_back(self, used: _Idle | None) -> None:
        with self._guard:
            held = [used, *self._idle] if used else self._idle
            fresh = [idle for idle in held if not used or idle.recipe != used.recipe or idle.digest == used.digest]
            self._idle = fresh[: self.keep]
            surplus = [idle for idle in held if idle not in self._idle]
        for idle in surplus:
            self._drop(idle.graph.name())

    def _sweep(self) -> set[str]:
        """Drop the projections that no client will, and name those that are left."""
        alive = set()
        for row in self.database.run("engine/projections"):
            if ours := re.fullmatch(r"cdsma-(\w{8})-([0-9]{1,9})-\w{12}", row["name"]):
                has_died = ours[1] == MACHINE and not psutil.pid_exists(int(ours[2]))
                if has_died or row["name"] in self._undropped or row["age"] > 2 * TIMEOUT_SECONDS:
                    self._drop(row["name"])
                else:
                    alive.add(row["name"])
        return alive

    def _drop(self, graph_name: str) -> None:
        self._undropped.add(graph_name)
        with suppress(CdsmaError):  # The next sweep tries again.
            self.database.run("engine/drop", graph=graph_name)
            self._undropped.discard(graph_name)
