"""Plans a migration on a snapshot, then stores it one hop at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from cdsma.method.memory_engine import MemoryEngine
from cdsma.migration.confirmation import confirmed_plan, name_plan, with_details
from cdsma.migration.plan import Hop, Plan
from cdsma.migration.planner import plan_migration
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.messages import Message
from cdsma.model.options import MigrateOptions
from cdsma.model.search_settings import SearchSettings
from cdsma.model.service import Held, Migration, Service
from cdsma.output.notes import note_all
from cdsma.store.database import Database, Result, Transaction
from cdsma.store.gds.engine_choice import Engines
from cdsma.store.networks import catalog
from cdsma.store.networks.snapshots import Snapshot, Snapshots
from cdsma.store.services import records, saving
from cdsma.store.services.all_services import refresh_if_overfull

# A plan that other writers overtake is made again this often. Then it is made under the network's lock.
REPLANS = 3
# A guard against a network that keeps a migration going for ever.
LOCKED_HOPS = 200
# What of a goal a rescue still follows where the network cannot be evaluated.
WHO_MAY_HOST = ["pin", "exclude", "among", "serve_all", "room", "size"]


class OvertakenError(Exception):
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
        state, plan = _plan(stored, snapshot, options, self.engines)
        return stored, snapshot, self.database.transact(partial(with_history, plan, state))

    def migrate(self, network: str, name: str, options: MigrateOptions, policy: MigrationPolicy) -> Migration:
        """A confirmed plan is stored in one transaction, so that it is carried out wholly or not at all."""
        steps = None if options["plan"] else options["steps"]
        made: list[Hop] = []
        for _ in range(REPLANS):
            stored, snapshot, plan = self.plan(network, name, options)
            plan, held = (plan, None) if options["plan"] else policy.choose(plan)
            steps_left = None if steps is None else steps - len(made)
            hops = [] if held else plan.hops[:steps_left]
            if options["dry_run"]:
                return _report(plan, held, plan.service, hops, dry_run=True)
            with suppress(OvertakenError):
                batches = [hops] if options["plan"] and hops else [[hop] for hop in hops]
                service = self._store(_at_rest(plan, held), stored, snapshot, batches, made)
                if made:
                    self.database.transact(partial(refresh_if_overfull, service=plan.service))
                return _report(plan, held, service, made)
        if options["plan"]:
            raise ConflictError(f'The network "{network}" keeps changing. Nothing was moved.', code="plan_changed")

        # The network changes faster than a plan can be made. So each further hop is planned under its lock.
        for _ in range(LOCKED_HOPS):
            plan, held, last = self.database.transact(partial(_locked_hop, network, name, options, policy))
            made += [last] if last.moves else []
            if not last.moves or last.service.status != "migrating" or len(made) == steps:
                break
        return _report(plan, held, last.service, made)

    def _store(
        self, service: Service, stored: Service, snapshot: Snapshot, batches: list[list[Hop]], made: list[Hop]
    ) -> Service:
        """Each batch of hops is one transaction, and joins `made` once it is committed."""

        def if_unchanged(write: Callable[[Transaction], Result], transaction: Transaction) -> Result:
            if (
                not snapshot.lock_if_current(transaction)
                or records.find(transaction, stored.network, stored.name) != stored
            ):
                raise OvertakenError
            return write(transaction)

        if not batches and service != stored:
            return self.database.transact(partial(if_unchanged, partial(saving.save, service=service)))
        for hops in batches:
            made += self.database.transact(partial(if_unchanged, partial(saving.record_hops, hops=hops)))
            stored = made[-1].service
        return stored


def _plan(stored: Service, snapshot: Snapshot, options: MigrateOptions, engines: Engines | None) -> tuple[State, Plan]:
    """Where the network cannot be evaluated, a lost site is still replaced."""
    service, revision = replace(stored, metric=options["metric"] or stored.metric), snapshot.header.revision
    state, why = records.state_in(snapshot, service)
    why = why or (None if state.graph.demand.any() else "No router has any demand, so no host is better than another.")
    if why and (not state.lost or service.metric != stored.metric):
        raise CdsmaError(why)
    if why:
        graph, basis = snapshot.recovered.for_rescue()
        graph = replace(
            graph, notes=[Message("rescue_without_costs", f"The rescue of {service.name} goes by {basis}. {why}")]
        )
        state = State.of(service, graph, WHO_MAY_HOST, state.rollout_time)
    confirmed = confirmed_plan(options["plan"], state, revision, not why) if options["plan"] else None
    work = partial(plan_migration, state, revision, options, is_evaluated=not why)
    if engines and state.instance.question.is_p_median and not why:
        plan = engines.run(snapshot, state.instance.question, SearchSettings.of(options), work)
    else:
        plan = work(MemoryEngine)
    return state, with_details(confirmed, plan) if confirmed else plan


def with_history(plan: Plan, state: State, transaction: Transaction) -> Plan:
    if (past := records.recent_past(transaction, plan.service)) is None:
        return plan
    is_under_way = plan.service.status == "migrating" and state.is_as_left_by(past.move, plan.service.revision)

    def with_undoing(plan: Plan) -> Plan:
        """A site that is lost or misplaced has to go, wherever to."""
        times = [past.left_at[host] for host in plan.hosts if host in past.left_at and host not in plan.service.hosts]
        is_by_links = past.has_new_links and not state.lost and not state.misplaced
        return replace(plan, undoes=max(times, default=None) if is_by_links else None)

    plan = replace(with_undoing(plan), forced=plan.forced and with_undoing(plan.forced))
    return replace(plan, is_under_way=is_under_way, follows_a_sync=past.is_synced and past.move.reason != "rescue")


def _locked_hop(
    network: str, name: str, options: MigrateOptions, policy: MigrationPolicy, transaction: Transaction
) -> tuple[Plan, Held | None, Hop]:
    catalog.lock(transaction, network)
    stored = records.find(transaction, network, name)
    state, plan = _plan(stored, Snapshot.read(transaction, records.view_of(stored, options["metric"])), options, None)
    plan, held = policy.choose(with_history(plan, state, transaction))
    if held or not plan.hops:
        return plan, held, Hop([], saving.save(transaction, _at_rest(plan, held)))
    hop = saving.record_hops(transaction, plan.hops[:1])[0]
    refresh_if_overfull(transaction, plan.service)
    return plan, held, hop


def _at_rest(plan: Plan, held: Held | None) -> Service:
    """A migration has ended when no hop is left, or when those that are left are no longer worth it."""
    has_ended = not plan.hops or (held in ("min_gain", "outage") and plan.service.status == "migrating")
    return replace(plan.service, status="converged") if has_ended else plan.service


def _report(plan: Plan, held: Held | None, service: Service, hops: list[Hop], dry_run: bool = False) -> Migration:
    note_all(plan.notes)
    return Migration(
        **vars(replace(plan.advice, service=service)),
        moves=[move for hop in hops for move in hop.moves],
        served_demand=plan.served_demand,
        dry_run=dry_run,
        held=held,
        move_counts=plan.move_counts,
        plan=name_plan(plan.service, hops) if dry_run else None,
    )
