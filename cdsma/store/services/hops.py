"""Plans a migration on a snapshot, then stores it one hop at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from cdsma.model.errors import CdsmaError
from cdsma.model.options import Search
from cdsma.model.service import Held, Migration, Move, Service
from cdsma.output.notes import note
from cdsma.placement.migration import Plan, plan_migration
from cdsma.store.database import Database, Transaction
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, Snapshots
from cdsma.store.services import records

Result = TypeVar("Result")

REPLANS, LOCKED_HOPS = 3, 200


@dataclass(frozen=True)
class Restraint:
    """A migration starts only with this gain, and this many seconds after the last move. A call makes `steps` hops."""

    min_gain: float = 0.0
    cooldown: float = 0.0
    steps: int | None = None
    only_automatic: bool = False

    def __post_init__(self) -> None:
        if self.steps is not None and self.steps < 1:
            raise CdsmaError(f"The steps must be 1 or more, not {self.steps}.")

    def holds(self, plan: Plan) -> Held | None:
        service = plan.service
        if self.only_automatic and not service.automatic:
            return "manual"
        if not plan.moves or service.status in ("stranded", "migrating"):
            return None
        if (plan.gain or 0.0) < self.min_gain:
            return "min_gain"
        return "cooldown" if service.is_cooling_down(self.cooldown) else None


class _OvertakenError(Exception):
    """The service or the network changed after the plan was made."""


@dataclass(frozen=True)
class Migrator:
    database: Database
    snapshots: Snapshots
    engines: Engines

    def plan(self, network: str, name: str, search: Search) -> tuple[Service, Snapshot, Plan]:
        """Return the service as stored, with the snapshot and the plan."""
        stored = self.database.transact(lambda transaction: records.find(transaction, network, name))
        service = replace(stored, metric=search.metric or stored.metric)
        snapshot = self.snapshots.read(records.view_of(service))
        plan = partial(plan_migration, service, snapshot.graph, snapshot.header.revision, search)
        return stored, snapshot, self.engines.run(snapshot, search, plan)

    def migrate(self, network: str, name: str, search: Search, restraint: Restraint, dry_run: bool) -> Migration:
        made: list[Move] = []
        for _ in range(REPLANS):
            stored, snapshot, plan = self.plan(network, name, search)
            moves = [] if restraint.holds(plan) else plan.moves[: restraint.steps and restraint.steps - len(made)]
            if dry_run:
                return _report(plan, plan.service, moves, restraint, dry_run=True)
            with suppress(_OvertakenError):
                return _report(plan, self._store(stored, snapshot, plan, moves, made), made, restraint)

        # The network changes faster than a plan can be made. So each further hop is planned under its lock.
        for _ in range(LOCKED_HOPS):
            plan, service, move = self.database.transact(partial(_locked_hop, network, name, search, restraint))
            made += [move] if move else []
            if not move or service.status == "converged" or len(made) == restraint.steps:
                break
        return _report(plan, service, made, restraint)

    def _store(self, stored: Service, snapshot: Snapshot, plan: Plan, moves: list[Move], made: list[Move]) -> Service:
        """Each hop is one transaction, and joins `made` once it is committed."""

        def if_unchanged(write: Callable[[Transaction], Result], transaction: Transaction) -> Result:
            catalog.lock(transaction, stored.network)
            is_same = records.find(transaction, stored.network, stored.name) == stored
            if not is_same or Snapshot.read(transaction, snapshot.view).digest != snapshot.digest:
                raise _OvertakenError
            return write(transaction)

        service = _at_rest(plan)
        if not moves and service != stored:
            self.database.transact(partial(if_unchanged, partial(records.save, service=service)))
        for move in moves:
            hop = partial(records.record_move, service=service, move=move, is_last=move is plan.moves[-1])
            service, recorded = self.database.transact(partial(if_unchanged, hop))
            stored = service
            made.append(recorded)
        return service


def _locked_hop(
    network: str, name: str, search: Search, restraint: Restraint, transaction: Transaction
) -> tuple[Plan, Service, Move | None]:
    revision = catalog.lock(transaction, network).revision
    service = records.find(transaction, network, name)
    service = replace(service, metric=search.metric or service.metric)
    plan = plan_migration(service, Snapshot.read(transaction, records.view_of(service)).graph, revision, search, None)
    if not plan.moves or restraint.holds(plan):
        return plan, records.save(transaction, _at_rest(plan)), None
    return plan, *records.record_move(transaction, plan.service, plan.moves[0], is_last=len(plan.moves) == 1)


def _at_rest(plan: Plan) -> Service:
    return plan.service if plan.moves else replace(plan.service, status="converged")


def _report(plan: Plan, service: Service, moves: list[Move], restraint: Restraint, dry_run: bool = False) -> Migration:
    answer = plan.placement
    for remark in answer.notes:
        note(remark)
    best = plan.best_host, answer.cost, plan.gain, answer.optimal
    return Migration(service, moves, *best, answer.served_demand, dry_run, restraint.holds(plan))
