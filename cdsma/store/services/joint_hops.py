"""Stores the migration of all of a network's services, in whole batches. What is left can follow later."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from cdsma.migration.confirmation import name_joint_plan
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.together import JointHop, JointPlan, plan_together
from cdsma.model.errors import ConflictError
from cdsma.model.messages import Remedy
from cdsma.model.options import MigrateAllOptions
from cdsma.model.service import JointMigration, Move
from cdsma.store.database import Database, Transaction
from cdsma.store.networks import catalog
from cdsma.store.services import nodes, saving
from cdsma.store.services.all_services import AllServices, read_all_steadily, refresh
from cdsma.store.services.hops import REPLANS, OvertakenError

# Other writers get their turn after this many services.
HOPS_IN_A_BATCH = 2000


@dataclass
class JointMigrator:
    """`only_pooled` leaves out the services that are planned one by one."""

    database: Database
    network: str
    options: MigrateAllOptions
    policy: MigrationPolicy
    only_pooled: bool = False
    _moves: dict[str, list[Move]] = field(default_factory=dict)
    _optional_moves: int = 0

    def run(self) -> JointMigration:
        for _ in range(REPLANS if self.options["dry_run"] or not self.options["plan"] else 0):
            found, bookmark = read_all_steadily(self.database, self.network)
            plan = self._plan(found)
            if self.options["dry_run"]:
                self._count(plan.steps)
                return self._report(found, plan)
            with suppress(OvertakenError):
                for batch in _batches(plan.steps):
                    self._count(self.database.transact(partial(self._store_if_unchanged, found, bookmark, batch)))
                if any(service.alarms for service in found.current):
                    self.database.transact(self._refresh)
                return self._report(found, plan)
        # The plan is a confirmed one, or others write faster than one can be made. So it is made under the lock.
        found, plan, steps = self.database.transact(self._locked)
        self._count(steps)
        return self._report(found, plan)

    def _plan(self, found: AllServices) -> JointPlan:
        most = self.options["max_moves"]
        groups = [group for group in found.groups if group.is_pooled or not self.only_pooled]
        left = None if most is None else most - self._optional_moves
        return plan_together(groups, self.policy, self.options["time_limit"], left)

    def _store_if_unchanged(
        self, found: AllServices, bookmark: str, steps: list[JointHop], transaction: Transaction
    ) -> list[JointHop]:
        """Other services may have changed, for as long as the room still allows these moves."""
        catalog.lock(transaction, self.network)
        if self.database.bookmark() == bookmark:
            return _store(transaction, steps, found.by_name)
        names = [hop.service.name for step in steps for hop in step.hops]
        stored, current = nodes.named(transaction, self.network, names), {s.name: s for s in found.current}
        for name in names:
            node, was = stored.get(name), found.by_name[name]
            if not node or node.problems or node.own_demand != was.own_demand:
                raise OvertakenError
            if node.service not in (was.service, current[name]):
                raise OvertakenError
        if not found.has_same_network(transaction):
            raise OvertakenError
        try:
            return _store(transaction, steps, stored)
        except ConflictError:
            raise OvertakenError from None

    def _locked(self, transaction: Transaction) -> tuple[AllServices, JointPlan, list[JointHop]]:
        catalog.lock(transaction, self.network)
        plan = self._plan(found := AllServices.read(transaction, self.network))
        if self.options["plan"] not in (None, _name(plan)):
            raise ConflictError(
                f"The network {self.network} or its services have changed since that plan was made. Nothing was moved.",
                code="plan_changed",
                remedies=[Remedy("dry_run", True)],
            )
        steps = _store(transaction, plan.steps, found.by_name)
        self._refresh(transaction)
        return found, plan, steps

    def _refresh(self, transaction: Transaction) -> None:
        """Those that stayed may have lost their alarms."""
        catalog.lock(transaction, self.network)
        refresh(transaction, self.network)

    def _count(self, steps: list[JointHop]) -> None:
        for step in steps:
            self._optional_moves += step.optional_moves
            for hop in (hop for hop in step.hops if hop.moves):
                self._moves.setdefault(hop.service.name, []).extend(hop.moves)

    def _report(self, found: AllServices, plan: JointPlan) -> JointMigration:
        refusals = {node.name: node.problems[0].message for node in found.nodes if node.problems} | plan.refusals
        revision = self.database.transact(partial(catalog.find, name=self.network)).revision
        optimal = plan.optimal and not plan.held and not refusals
        dry_run = self.options["dry_run"]
        report = JointMigration(
            self.network, revision, len(found.nodes), self._moves, optimal, dry_run, plan.held, refusals
        )
        return replace(report, plan=_name(plan)) if dry_run else report


def _name(plan: JointPlan) -> str:
    return name_joint_plan([hop for step in plan.steps for hop in step.hops])


def _store(transaction: Transaction, steps: list[JointHop], stored: dict[str, nodes.ServiceNode]) -> list[JointHop]:
    hops = iter(saving.record_together(transaction, [hop for step in steps for hop in step.hops], stored))
    return [JointHop([next(hops) for _ in step.hops], step.gain) for step in steps]


def _batches(steps: list[JointHop]) -> Iterator[list[JointHop]]:
    batch, hops = [], 0
    for step in steps:
        batch.append(step)
        hops += len(step.hops)
        if hops >= HOPS_IN_A_BATCH or step is steps[-1]:
            yield batch
            batch, hops = [], 0
