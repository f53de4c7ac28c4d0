"""A migration as it is planned: a list of hops, each of which is stored whole."""

from dataclasses import dataclass, field, replace
from datetime import datetime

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
            after = state.moved_to(applied(moves, state.service.hosts))
            hops.append(_hop(state, after, moves, is_evaluated, is_last=moves is path[-1]))
            state = replace(after, service=hops[-1].service)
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


def _hop(before: State, after: State, moves: list[PlannedMove], is_evaluated: bool, is_last: bool) -> Hop:
    was, host = before.service, after.service.host
    moved = replace(
        after.service,
        status="converged" if is_last else "migrating",
        hops=was.hops + len(moves),
        path=was.path if host == was.host else [*was.path, host],
        origin=was.origin or Origin(was.hosts, was.hops, was.value),
    )
    service = replace(after, service=moved).assessed(was.revision, is_evaluated)
    assert after.evaluation is not None
    records = []
    for hop, move in enumerate(moves, was.hops + 1):
        candidates = move.step.candidates[1:] if move.step else []
        records.append(
            Move(
                hop=hop,
                source=move.source,
                target=move.target,
                reason=move.reason,
                metric=after.graph.metric,
                cost_after=after.evaluation.cost,
                revision=was.revision,
                cost_before=was.cost,
                candidates=[candidate.id for candidate in candidates],
                wcbc=[candidate.wcbc or 0.0 for candidate in candidates],
                effective_demand=[candidate.effective_demand for candidate in candidates],
                value_before=was.value,
                value_after=service.value,
                measure=after.graph.measure_name if is_evaluated else None,
                objective=service.objective if is_evaluated else None,
                within=service.within,
                unserved_share_before=was.hosts_unserved_share,
                unserved_share_after=service.hosts_unserved_share,
            )
        )
    return Hop(records, service)
