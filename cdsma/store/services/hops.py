"""Plans a migration on a snapshot, then stores it one hop at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from cdsma.method.walk import Engine
from cdsma.model.options.services import MigrateOptions
from cdsma.model.service import Migration, Move, Service
from cdsma.output.notes import note
from cdsma.placement.migration import Plan, plan_migration
from cdsma.placement.migration_policy import MigrationPolicy
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, Snapshots
from cdsma.store.services import records

REPLANS, LOCKED_HOPS = 3, 200


class _OvertakenError(Exception):
    """The service or the network changed after the plan was made."""


@dataclass(frozen=True)
class Migrator:
    database: Database
    snapshots: Snapshots
    engines: Engines

    def plan(self, network: str, name: str, options: MigrateOptions) -> tuple[Service, Snapshot, Plan]:
        """Return the service as stored, with the snapshot and the plan."""
        stored = self.database.transact(partial(records.find, network=network, name=name))
        snapshot = self.snapshots.read(records.view_of(stored, options["metric"]))
        return stored, snapshot, self.engines.run(snapshot, options, partial(_plan, stored, snapshot, options))

    def migrate(self, network: str, name: str, options: MigrateOptions, policy: MigrationPolicy) -> Migration:
        steps = options["steps"]
        made: list[Move] = []
        for _ in range(REPLANS):
            stored, snapshot, plan = self.plan(network, name, options)
            moves = [] if policy.holds(plan.advice) else plan.moves[: steps and steps - len(made)]
            if options["dry_run"]:
                return _report(plan, plan.service, moves, policy, dry_run=True)
            with suppress(_OvertakenError):
                return _report(plan, self._store(stored, snapshot, plan, moves, made), made, policy)

        # The network changes faster than a plan can be made. So each further hop is planned under its lock.
        for _ in range(LOCKED_HOPS):
            plan, service, move = self.database.transact(partial(_locked_hop, network, name, options, policy))
            made += [move] if move else []
            if not move or service.status == "converged" or len(made) == steps:
                break
        return _report(plan, service, made, policy)

    def _store(self, stored: Service, snapshot: Snapshot, plan: Plan, moves: list[Move], made: list[Move]) -> Service:
        """Each hop is one transaction, and joins `made` once it is committed."""

        def if_unchanged(write: Callable[[Transaction], Result], transaction: Transaction) -> Result:
            if (
                not snapshot.lock_if_current(transaction)
                or records.find(transaction, stored.network, stored.name) != stored
            ):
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


def _plan(service: Service, snapshot: Snapshot, options: MigrateOptions, engine: Engine | None) -> Plan:
    return plan_migration(service, snapshot.graph, snapshot.header.revision, options, engine)


def _locked_hop(
    network: str, name: str, options: MigrateOptions, policy: MigrationPolicy, transaction: Transaction
) -> tuple[Plan, Service, Move | None]:
    catalog.lock(transaction, network)
    stored = records.find(transaction, network, name)
    plan = _plan(stored, Snapshot.read(transaction, records.view_of(stored, options["metric"])), options, None)
    if not plan.moves or policy.holds(plan.advice):
        return plan, records.save(transaction, _at_rest(plan)), None
    return plan, *records.record_move(transaction, plan.service, plan.moves[0], is_last=len(plan.moves) == 1)


def _at_rest(plan: Plan) -> Service:
    return plan.service if plan.moves else replace(plan.service, status="converged")


def _report(
    plan: Plan, service: Service, moves: list[Move], policy: MigrationPolicy, dry_run: bool = False
) -> Migration:
    for remark in plan.placement.notes:
        note(remark)
    advice = plan.advice
    best = advice.best_host, advice.best_cost, advice.gain, advice.optimal
    return Migration(service, moves, *best, plan.placement.served_demand, dry_run, policy.holds(advice))
