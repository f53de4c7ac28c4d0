"""A migration as it is planned: a list of hops, each of which is stored whole."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from cdsma.evaluation.evaluate import Evaluation
from cdsma.migration.state import State
from cdsma.model.messages import Message, message_fields
from cdsma.model.placement import Step
from cdsma.model.service import Advice, Move, MoveCount, Origin, Reason, Service, with_move
from cdsma.placement.caveats import about_sites


@dataclass(frozen=True)
class PlannedMove:
    """A move before it is evaluated. `step` is the cDSMA step that chose it, if one did."""

    source: str | None
    target: str | None
    reason: Reason
    step: Step | None = None


@dataclass(frozen=True)
class Hop:
    """One transaction: some `moves`, and the `service` afterwards."""

    moves: list[Move]
    service: Service


@dataclass(frozen=True)
class Plan:
    """`service` is as the network now leaves it, before any of the `hops`. `cost` and `value` are those at their end.

    `optional_gain` is the gain of the moves that are not forced. It is None where all are forced. Where only some
    are, `forced` is the plan for those alone.

    Unless it `is_evaluated`, its figures are by hops, even demand or the mean, since its own cannot be had. A plan that
    `is_under_way` carries on a migration in an unchanged network. It `follows_a_sync` if a source has been synced since
    the last move, which was no rescue. If links have changed since then and it goes back to a former host, it
    `undoes` the move of that time. `meets_target` is about its end, and it `mends_target` if today's sites do not.
    """

    service: Service
    hops: list[Hop]
    cost: float
    value: float
    served_demand: float
    optimal: bool
    optional_gain: float | None
    notes: list[Message]
    forced: "Plan | None" = None
    move_counts: list[MoveCount] = field(default_factory=list)
    is_evaluated: bool = True
    is_under_way: bool = False
    follows_a_sync: bool = False
    undoes: datetime | None = None
    meets_target: bool | None = None
    mends_target: bool = False
    sites_for_target: int | None = None

    @classmethod
    def of(
        cls, start: State, path: list[list[PlannedMove]], revision: int, optimal: bool, is_evaluated: bool
    ) -> "Plan":
        """Evaluate each state along a path, which lists the moves of each hop. All its moves count as forced."""
        first = start.assessed(revision, is_evaluated)
        state, hops = replace(start, service=first), []
        for moves in path:
            after = replace(state, service=after_moves(state.service, moves, is_last=moves is path[-1]))
            service = after.assessed(revision, is_evaluated)
            hops.append(hop_between(state.service, service, moves, None if is_evaluated else after.evaluation))
            state = replace(after, service=service)
        end = state.evaluation
        assert end is not None
        notes = about_sites(end) if is_evaluated else list(start.graph.notes)
        plan = cls(first, hops, end.cost, end.value, end.served, optimal, None, notes, is_evaluated=is_evaluated)
        if not is_evaluated:
            return plan
        mends_target = bool(end.meets_target) and not (start.evaluation and start.evaluation.meets_target)
        return replace(plan, meets_target=end.meets_target, mends_target=mends_target)

    @property
    def hosts(self) -> list[str]:
        """At its end."""
        return (self.hops[-1].service if self.hops else self.service).hosts

    @property
    def is_pending(self) -> bool:
        """A migration that was left halfway needs its end, even where that is no further hop."""
        return bool(self.hops) or self.service.status == "migrating"

    @property
    def advice(self) -> Advice:
        service, hosts = self.service, self.hosts
        before, after = (service.cost, self.cost) if service.is_plain else (service.value, self.value)
        gain = None if before is None else service.question.objective.gain(before, after)
        # What the survivors of an outage would gain is no gain.
        gain = None if service.is_in_outage and self.optional_gain is not None else gain
        advice = Advice(
            service, hosts[0], self.cost, gain, self.optimal, hosts, self.value, **message_fields(self.notes)
        )
        return replace(advice, meets_target=self.meets_target, sites_for_target=self.sites_for_target)


def applied(moves: list[PlannedMove], hosts: list[str]) -> list[str]:
    for move in moves:
        hosts = with_move(hosts, move.source, move.target)
    return hosts


def after_moves(was: Service, moves: list[PlannedMove], is_last: bool = True) -> Service:
    """Its figures are still the old ones."""
    hosts = applied(moves, was.hosts)
    return replace(
        was.moved_to(hosts),
        status="converged" if is_last else "migrating",
        hops=was.hops + len(moves),
        path=was.path if hosts[0] == was.host else [*was.path, hosts[0]],
        origin=was.origin or Origin(was.hosts, was.hops, was.value),
    )


def hop_between(was: Service, service: Service, moves: list[PlannedMove], stand_in: Evaluation | None = None) -> Hop:
    """A `stand_in` gives the cost where the service's own cannot be had."""
    records = []
    for hop, move in enumerate(moves, was.hops + 1):
        candidates = move.step.candidates[1:] if move.step else []
        records.append(
            Move(
                hop=hop,
                source=move.source,
                target=move.target,
                reason=move.reason,
                metric=stand_in.graph.metric if stand_in else service.metric,
                cost_after=stand_in.cost if stand_in else service.cost or 0.0,
                revision=was.revision,
                cost_before=was.cost,
                candidates=[candidate.id for candidate in candidates],
                wcbc=[candidate.wcbc or 0.0 for candidate in candidates],
                effective_demand=[candidate.effective_demand for candidate in candidates],
                value_before=was.value,
                value_after=service.value,
                measure=None if stand_in else service.measure,
                objective=None if stand_in else service.objective,
                within=service.within,
                unserved_share_before=was.hosts_unserved_share,
                unserved_share_after=service.hosts_unserved_share,
            )
        )
    return Hop(records, service)
