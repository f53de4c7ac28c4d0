"""Plans the migration of all of a network's services. Each goes to its new sites in one hop."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.room import Room
from cdsma.graph.deadline import Deadline
from cdsma.migration.exchanges import ELSEWHERE, Reassignment
from cdsma.migration.groups import ServiceGroup
from cdsma.migration.paths import in_one_hop
from cdsma.migration.plan import Hop, Plan, PlannedMove, after_moves, hop_between
from cdsma.migration.planner import plan_migration
from cdsma.migration.policy import MigrationPolicy
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete
from cdsma.model.options import MigrateOptions
from cdsma.model.service import Advice, Service
from cdsma.model.units import ratio
from cdsma.placement.pools import Pool, pools

# A service's group, and its position in that.
Member = tuple[ServiceGroup, int]


@dataclass(frozen=True)
class JointHop:
    """The hops of services that move at once. The `gain` is infinite where they are forced."""

    hops: list[Hop]
    gain: float

    @property
    def optional_moves(self) -> int:
        return 0 if self.gain == math.inf else sum(len(hop.moves) for hop in self.hops)


@dataclass
class JointPlan:
    """Any start of the `steps` can be carried out, and leaves no host overfull that was not.

    `held` counts the services that a limit or the policy keeps from better sites. `refusals` says, by name, why a
    service cannot be planned, or stays where it may not be.
    """

    steps: list[JointHop] = field(default_factory=list)
    optimal: bool = True
    held: int = 0
    refusals: dict[str, str] = field(default_factory=dict)


def plan_together(
    groups: Sequence[ServiceGroup], policy: MigrationPolicy, time_limit: float, max_moves: int | None = None
) -> JointPlan:
    """Services that share room but are in no pool come last, one at a time by falling demand."""
    rooms = {group.room.key: group.room for group in groups if group.room}
    planning = _JointPlanner(policy, time_limit, math.inf if max_moves is None else max_moves, rooms)
    alone = [(group, position) for group in groups if not group.is_pooled for position in range(len(group.services))]
    queues = [planning.of_pool(*found) for found in _pools(groups)]
    queues += [planning.of_one(member) for member in alone if not member[0].room]
    planning.take(queues)
    for member in sorted((found for found in alone if found[0].room), key=_by_falling_demand):
        planning.take([planning.of_one(member)])
    planning.end_migrations(groups)
    planning.name_the_stuck(groups)
    return planning.plan


def advise_together(groups: Sequence[ServiceGroup], min_gain: float, time_limit: float) -> list[tuple[Advice, bool]]:
    """Return where each pooled service would go if all could move, and whether that is worth it."""
    found = []
    for pool, members in _pools(groups):
        solved = _reassign(pool, members, MigrationPolicy(min_gain), time_limit, fewest_forced=True)
        moving = {row for exchange in solved.exchanges for row in exchange.moves}
        costs = pool.cost[np.arange(len(members)), solved.best].tolist()
        for row, ((group, position), column) in enumerate(zip(members, solved.best.tolist(), strict=True)):
            if column != ELSEWHERE and costs[row] < np.inf:
                host, value = group.like.graph.ids[pool.hosts[column]], ratio(costs[row], float(pool.served[row]))
                advice = _advice(group.assessed[position], host, costs[row], value, solved.is_proved)
                found.append((advice, row in moving))
    return found


def _advice(service: Service, host: str, cost: float, value: float | None, optimal: bool) -> Advice:
    if host == service.host and service.cost is not None:
        return Advice(
            service, host, service.cost, None if service.is_in_outage else 0.0, optimal, [host], service.value
        )
    gain = 1 - cost / service.cost if service.cost and not service.is_in_outage else None
    return Advice(service, host, cost, gain, optimal, [host], value)


def _pools(groups: Sequence[ServiceGroup]) -> Iterator[tuple[Pool, list[Member]]]:
    pooled = [group for group in groups if group.is_pooled]
    member = {service.name: (group, place) for group in pooled for place, service in enumerate(group.services)}
    for pool in pools([group.batch for group in pooled]):
        yield pool, [member[name] for name in pool.names]


def _reassign(
    pool: Pool, members: list[Member], policy: MigrationPolicy, time_limit: float, fewest_forced: bool
) -> Reassignment:
    ids, services = members[0][0].like.graph.ids, [group.assessed[position] for group, position in members]
    column = {ids[host]: position for position, host in enumerate(pool.hosts.tolist())}
    today = np.array([column.get(service.host, ELSEWHERE) for service in services])
    return Reassignment(pool, services, today, policy, Deadline(time_limit), fewest_forced)


def _by_falling_demand(member: Member) -> tuple[float, str]:
    group, position = member
    return -group.batch.demands.totals[position], group.services[position].name


@dataclass(frozen=True)
class _Proposal:
    """The moves of services that move at once, before they are evaluated."""

    moves: dict[Member, list[PlannedMove]]
    gain: float


@dataclass
class _JointPlanner:
    """`rooms` are as the steps that are taken leave them."""

    policy: MigrationPolicy
    time_limit: float
    moves_left: float
    rooms: dict[str, Room]
    plan: JointPlan = field(default_factory=JointPlan)
    moved: set[str] = field(default_factory=set)

    def of_pool(self, pool: Pool, members: list[Member]) -> list[_Proposal]:
        is_limited = self.moves_left < math.inf or self.policy != MigrationPolicy()
        solved = _reassign(pool, members, self.policy, self.time_limit, fewest_forced=is_limited)

        def move(row: int, column: int) -> list[PlannedMove]:
            group, position = members[row]
            service, target = group.assessed[position], group.like.graph.ids[pool.hosts[column]]
            return [PlannedMove(service.host, target, "rescue" if service.lost else "proof")]

        self.plan.optimal &= solved.is_proved
        self.plan.held += solved.held
        return [
            _Proposal({members[row]: move(row, column) for row, column in exchange.moves.items()}, exchange.gain)
            for exchange in solved.exchanges
        ]

    def of_one(self, member: Member) -> list[_Proposal]:
        group, position = member
        state = group.state(position, self._room_of(group))
        try:
            if group.why:
                raise CdsmaError(group.why)
            most = None if self.moves_left >= state.service.sites else int(max(self.moves_left, 0))
            options = complete(MigrateOptions, {"time_limit": self.time_limit, "max_moves": most})
            plan, held = self.policy.choose(plan_migration(state, group.revision, options))
        except CdsmaError as error:
            self.plan.refusals[state.service.name] = str(error)
            return []
        # A rescue leaves the other sites alone, and its proof is only about that.
        is_whole = most is None and not (state.lost and state.service.sites > 1)
        self.plan.optimal &= plan.optimal and is_whole and not group.room
        self.plan.held += bool(held)
        moves = in_one_hop(state, Evaluation(state.instance, map(state.graph.number, _up_at_end(plan))))
        if held or not plan.hops or not moves:
            return []
        # Where only some of its moves are forced, the planner has kept the others within the limit.
        is_forced = plan.optional_gain is None or plan.forced is not None
        if plan.forced:
            self.moves_left -= len(set(plan.hosts) - set(plan.forced.hosts))
        return [_Proposal({member: moves[0]}, math.inf if is_forced else plan.optional_gain or 0.0)]

    def take(self, queues: list[list[_Proposal]]) -> None:
        """Take the most gain first. A proposal may need the room that an earlier one of its queue makes."""
        taken, stopped = [], set()
        numbered = ([(number, proposal) for proposal in queue] for number, queue in enumerate(queues))
        for number, proposal in heapq.merge(*numbered, key=lambda entry: -entry[1].gain):
            moves = 0 if proposal.gain == math.inf else sum(map(len, proposal.moves.values()))
            if number in stopped or (moves and moves > self.moves_left):
                stopped.add(number)
                self.plan.held += len(proposal.moves)
            else:
                taken.append(proposal)
                self.moves_left -= moves
        hops = self._hops({member: moves for proposal in taken for member, moves in proposal.moves.items()})
        self.plan.steps += [JointHop([hops[member] for member in found.moves], found.gain) for found in taken]

    def end_migrations(self, groups: Sequence[ServiceGroup]) -> None:
        """One that was left halfway, and goes no further, has ended."""
        for service in self._unmoved(groups):
            if service.status == "migrating" and not self.plan.held and service.name not in self.plan.refusals:
                self.plan.steps.append(JointHop([Hop([], replace(service, status="converged"))], 0.0))

    def name_the_stuck(self, groups: Sequence[ServiceGroup]) -> None:
        for group in groups:
            if not group.is_pooled or (room := self._room_of(group)) is None:
                continue
            graph, free = group.like.graph, room.free
            for service in self._unmoved([group]):
                if service.lost or not all(group.like.instance.graph.eligible[group.sites_of(service)]):
                    why = f"It cannot stay at {graph.labels[service.host]}, and no host has room for it."
                    self.plan.refusals[service.name] = f"{why} Its size is {service.size:.10g}."
                elif free[site := graph.number(service.host)] < 0:
                    excess = room.taken[site] - room.total[site]
                    why = f"{room.shortage(graph, site)}. No other host has room for the {excess:.10g} too much."
                    self.plan.refusals[service.name] = why

    def _unmoved(self, groups: Sequence[ServiceGroup]) -> list[Service]:
        services = (service for group in groups for service in group.assessed)
        return [service for service in services if service.name not in self.moved and self.policy.may_move(service)]

    def _room_of(self, group: ServiceGroup) -> Room | None:
        return self.rooms[group.room.key] if group.room else None

    def _hops(self, moves: dict[Member, list[PlannedMove]]) -> dict[Member, Hop]:
        """Make these moves in the rooms, and then judge the services of each group at once."""
        moved: dict[ServiceGroup, dict[int, Service]] = {}
        for (group, position), its_moves in moves.items():
            was = group.assessed[position]
            moved.setdefault(group, {})[position] = service = after_moves(was, its_moves)
            self.moved.add(service.name)
            if room := self._room_of(group):
                room = room.taking(group.sites_of(was), -was.size)
                self.rooms[room.key] = room.taking(group.sites_of(service), service.size)
        return {
            (group, position): hop_between(group.assessed[position], service, moves[group, position])
            for group, services in moved.items()
            for position, service in zip(
                services, group.with_services(services, self._room_of(group)).assessed, strict=True
            )
        }


def _up_at_end(plan: Plan) -> list[str]:
    end = plan.hops[-1].service if plan.hops else plan.service
    return [host for host in end.hosts if host not in end.lost]
