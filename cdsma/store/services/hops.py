"""Plans a migration on a snapshot, then stores it one hop at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.migration.plan import Plan, is_unchanged_since, plan_migration, plan_rescue, reassess
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.options.services import MigrateOptions
from cdsma.model.service import Held, Migration, Move, Service
from cdsma.output.notes import note
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshot_cache import Snapshots
from cdsma.store.networks.snapshots import Snapshot
from cdsma.store.services import records

REPLANS, LOCKED_HOPS = 3, 200
OnEngine = Callable[[Callable[[EngineFor], Plan]], Plan]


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
        plan = _plan(stored, snapshot, options, partial(self.engines.run, snapshot, options))
        return stored, snapshot, self.database.transact(partial(_with_history, plan, snapshot))

    def migrate(self, network: str, name: str, options: MigrateOptions, policy: MigrationPolicy) -> Migration:
        steps = options["steps"]
        made: list[Move] = []
        for _ in range(REPLANS):
            stored, snapshot, plan = self.plan(network, name, options)
            held = policy.holds(plan)
            moves = [] if held else plan.moves[: steps and steps - len(made)]
            if options["dry_run"]:
                return _report(plan, plan.service, moves, policy, dry_run=True)
            with suppress(_OvertakenError):
                return _report(
                    plan, self._store(_at_rest(plan, held), stored, snapshot, plan, moves, made), made, policy
                )

        # The network changes faster than a plan can be made. So each further hop is planned under its lock.
        for _ in range(LOCKED_HOPS):
            plan, service, move = self.database.transact(partial(_locked_hop, network, name, options, policy))
            made += [move] if move else []
            if not move or service.status == "converged" or len(made) == steps:
                break
        return _report(plan, service, made, policy)

    def _store(
        self, service: Service, stored: Service, snapshot: Snapshot, plan: Plan, moves: list[Move], made: list[Move]
    ) -> Service:
        """Each hop is one transaction, and joins `made` once it is committed."""

        def if_unchanged(write: Callable[[Transaction], Result], transaction: Transaction) -> Result:
            if (
                not snapshot.lock_if_current(transaction)
                or records.find(transaction, stored.network, stored.name) != stored
            ):
                raise _OvertakenError
            return write(transaction)

        if not moves and service != stored:
            self.database.transact(partial(if_unchanged, partial(records.save, service=service)))
        for move in moves:
            hop = partial(records.record_move, service=service, move=move, plan=plan)
            service, recorded = self.database.transact(partial(if_unchanged, hop))
            stored = service
            made.append(recorded)
        return service


def _plan(service: Service, snapshot: Snapshot, options: MigrateOptions, on_engine: OnEngine) -> Plan:
    """Where the network cannot be priced, a stranded service is still rescued."""
    revision = snapshot.header.revision
    why = snapshot.why_unpriced or (None if snapshot.graph.demand.any() else "No router has any demand.")
    if why and options["metric"] in (None, service.metric):
        now = reassess(service, snapshot.salvage.graph, revision)
        if now.status == "stranded":
            graph, basis = snapshot.salvage.for_rescue()
            plan = plan_rescue(now, replace(graph, notes=[f"The rescue of {now.name} goes by {basis}. {why}"]), options)
            return replace(plan, is_priced=False)
    return on_engine(partial(plan_migration, service, snapshot.graph, revision, options))


def _with_history(plan: Plan, snapshot: Snapshot, transaction: Transaction) -> Plan:
    move, is_synced = records.last_move(transaction, plan.service)
    if move is None:
        return plan
    is_migrating = plan.service.status == "migrating"
    is_under_way = is_migrating and is_unchanged_since(move, snapshot.graph, snapshot.header.revision)
    return replace(plan, is_under_way=is_under_way, follows_a_sync=is_synced)


def _locked_hop(
    network: str, name: str, options: MigrateOptions, policy: MigrationPolicy, transaction: Transaction
) -> tuple[Plan, Service, Move | None]:
    catalog.lock(transaction, network)
    stored = records.find(transaction, network, name)
    snapshot = Snapshot.read(transaction, records.view_of(stored, options["metric"]))
    plan = _plan(stored, snapshot, options, lambda work: work(MemoryEngine))
    plan = _with_history(plan, snapshot, transaction)
    held = policy.holds(plan)
    if held or not plan.moves:
        return plan, records.save(transaction, _at_rest(plan, held)), None
    return plan, *records.record_move(transaction, plan.service, plan.moves[0], plan)


def _at_rest(plan: Plan, held: Held | None) -> Service:
    """A migration has ended when no hop is left, or when those that are left are no longer worth it."""
    has_ended = not plan.moves or (held == "min_gain" and plan.service.status == "migrating")
    return replace(plan.service, status="converged") if has_ended else plan.service


def _report(
    plan: Plan, service: Service, moves: list[Move], policy: MigrationPolicy, dry_run: bool = False
) -> Migration:
    for remark in plan.placement.notes:
        note(remark)
    advice = plan.advice
    best = advice.best_host, advice.best_cost, advice.gain, advice.optimal
    return Migration(service, moves, *best, plan.placement.served_demand, dry_run, policy.holds(plan))
