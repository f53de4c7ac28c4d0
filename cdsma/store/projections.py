"""GDS projections. Each lives for one answer, so none is stale, and those of clients that died are swept up."""

import hashlib
import os
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import psutil

from cdsma.cypher import statement
from cdsma.model.errors import CdsmaError
from cdsma.store.database import TIMEOUT_SECONDS, Database, StatementError

if TYPE_CHECKING:
    from graphdatascience import Graph, GraphDataScience

NO_GDS = "Neo4j at {uri} has no Graph Data Science plugin."
MACHINE = hashlib.sha256(f"{socket.gethostname()} {uuid.getnode()}".encode()).hexdigest()[:8]


class Projections:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._abandoned: set[str] = set()

    def has_gds(self) -> bool:
        try:
            self.database.run("server/gds_version")
        except StatementError:
            return False
        return True

    @cached_property
    def gds(self) -> "GraphDataScience":
        from graphdatascience import GraphDataScience

        with self.database.explaining():
            return GraphDataScience(
                self.database.driver,
                database=self.database.server.database,
                arrow=False,
                aura_ds=False,
                show_progress=False,
            )

    @contextmanager
    def project(self, name: str, /, **parameters: Any) -> Iterator["Graph"]:
        """Project with the statement of this name, and drop the projection afterwards."""
        self._sweep()
        graph_name = f"cdsma-{MACHINE}-{os.getpid()}-{uuid.uuid4().hex[:12]}"
        try:
            with self.database.explaining():
                yield self.gds.graph.project.cypher(statement(name), graph=graph_name, **parameters).graph
        finally:
            self._drop(graph_name)

    def _sweep(self) -> None:
        for row in self.database.run("engine/projections"):
            _, machine, process, *_ = [*row["name"].split("-"), "", ""]
            has_died = machine == MACHINE and process.isdecimal() and not psutil.pid_exists(int(process))
            is_ours = len(machine) == len(MACHINE) and process.isdecimal()
            if has_died or row["name"] in self._abandoned or (is_ours and row["age"] > 2 * TIMEOUT_SECONDS):
                self._drop(row["name"])

    def _drop(self, graph_name: str) -> None:
        self._abandoned.add(graph_name)
        with suppress(CdsmaError):  # The next sweep tries again.
            self.database.run("engine/drop", graph=graph_name)
            self._abandoned.discard(graph_name)
