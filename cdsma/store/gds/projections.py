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
from typing import Any

import psutil

from cdsma.model.errors import CdsmaError
from cdsma.store.database import TIMEOUT_SECONDS, Database, Row
from cdsma.store.driver_errors import StatementError
from cdsma.store.networks.snapshots import Snapshot

NO_GDS = "Neo4j at {uri} has no Graph Data Science plugin."
MACHINE = hashlib.sha256(f"{socket.gethostname()} {uuid.getnode()}".encode()).hexdigest()[:8]


@dataclass(frozen=True)
class Projection:
    """It lives in the memory of one server. So in a cluster it is made, used and dropped on that `member` alone."""

    member: Database
    name: str

    def run(self, statement: str, /, **parameters: Any) -> list[Row]:
        return self.member.run(statement, graph=self.name, **parameters)


@dataclass(frozen=True)
class _Idle:
    projection: Projection
    recipe: str
    digest: bytes


class Projections:
    """A projection is dropped after its answer. A long-running service may `keep` a few for the next answers."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.keep = 0
        self._idle: list[_Idle] = []
        self._undropped: set[Projection] = set()
        self._guard = threading.Lock()

    def has_gds(self) -> bool:
        try:
            self.database.run("server/gds_version")
        except StatementError:
            return False
        return True

    @contextmanager
    def project(self, name: str, snapshot: Snapshot, /, **parameters: Any) -> Iterator[Projection]:
        """Project with the statement of this name. The caller raises if the network turns out to have changed."""
        recipe, member = repr((name, snapshot.view, parameters)), self.database.leader()
        kept = self._take(recipe, snapshot.digest, alive=self._sweep(member))
        projection = kept or Projection(member, f"cdsma-{MACHINE}-{os.getpid()}-{uuid.uuid4().hex[:12]}")
        try:
            if not kept:
                projection.run(name, **parameters)
            yield projection
        except BaseException:
            self._drop(projection)
            raise
        self._put_back(_Idle(projection, recipe, snapshot.digest))

    def close(self) -> None:
        self.keep = 0
        self._put_back(None)

    def _take(self, recipe: str, digest: bytes, alive: set[Projection]) -> Projection | None:
        with self._guard:
            for idle in self._idle:
                if (idle.recipe, idle.digest) == (recipe, digest) and idle.projection in alive:
                    self._idle.remove(idle)
                    return idle.projection
        return None

    def _put_back(self, used: _Idle | None) -> None:
        with self._guard:
            held = [used, *self._idle] if used else self._idle
            fresh = [idle for idle in held if not used or idle.recipe != used.recipe or idle.digest == used.digest]
            self._idle = fresh[: self.keep]
            surplus = [idle for idle in held if idle not in self._idle]
        for idle in surplus:
            self._drop(idle.projection)

    def _sweep(self, member: Database) -> set[Projection]:
        """Drop the projections that no client will, and return those that are left."""
        alive = set()
        for row in member.run("engine/projections"):
            if ours := re.fullmatch(r"cdsma-(\w{8})-([0-9]{1,9})-\w{12}", row["name"]):
                found = Projection(member, row["name"])
                has_died = ours[1] == MACHINE and not psutil.pid_exists(int(ours[2]))
                if has_died or found in self._undropped or row["age"] > 2 * TIMEOUT_SECONDS:
                    self._drop(found)
                else:
                    alive.add(found)
        return alive

    def _drop(self, projection: Projection) -> None:
        self._undropped.add(projection)
        with suppress(CdsmaError):  # The next sweep tries again.
            projection.run("engine/drop")
            self._undropped.discard(projection)
