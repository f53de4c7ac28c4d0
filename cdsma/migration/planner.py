"""Chooses where a service should go."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise

from cdsma.exact.goals.fewest_moves import Choice, Choices
from cdsma.exact.goals.goal import Instance
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.migration.plan import Plan, Shift
from cdsma.migration.state import State
from cdsma.migration.way import by_walks, in_one_hop
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import complete
from cdsma.model.messages import Message
from cdsma.model.objective import OBJECTIVES
from cdsma.model.options.placement import PlaceOptions
from cdsma.model.options.services import MigrateOptions
from cdsma.model.service import MoveCount
from cdsma.placement.refusals import breach, lacks_room, no_fit
from cdsma.placement.solve import solve_under


def plan_migration(
    state: State,
    revision: int,
    options: MigrateOptions,
    engine_for: EngineFor = MemoryEngine,
    is_evaluated: bool = True,
) -> Plan:
    if options["rule"] != "safe":
        raise CdsmaError("A service migrates by the safe rule only, which never raises its cost.")
    service = state.service
    is_the_papers = len(service.hosts) == service.sites == 1 and state.takes_steps and not len(state.conditions.pinned)
    if is_the_papers:
        return _one_site(state, revision, options, engine_for, is_evaluated)
    return _Planner(state, revision, options, engine_for, is_evaluated).plan()


def _one_site(state: State, revision: int, options: MigrateOptions, engine_for: EngineFor, is_evaluated: bool) -> Plan:
    """The paper's case: cDSMA walks first, and the proof adds a hop where it stopped short."""
    host, is_forced = state.service.host, bool(state.lost or state.misplaced)
    question = complete(PlaceOptions, {**options, "start": None if is_forced else host})
    placement = solve_under(state.conditions, question, engine_for)
    walk, best = placement.cdsma, placement.hosts[0]
    assert walk is not None
    if is_forced:
        shifts = [Shift(host, best, "rescue" if state.lost else "proof")]
    elif options["max_moves"] == 0:
        shifts = []
    else:
        shifts = [Shift(step.host, following.host, "cdsma", step) for step, following in pairwise(walk.steps)]
        shifts += [Shift(walk.host, best, "proof")] if is_less(placement.cost, walk.cost) else []
    plan = Plan.of(state, [[shift] for shift in shifts], revision, placement.optimal, is_evaluated)
    return replace(plan, at_stake=None if is_forced else plan.advice.gain or 0.0, notes=placement.messages)


@dataclass(frozen=True)
class _Planner:
    """For several sites or another goal: the exact search chooses the sites first, and then the way is found."""

    state: State
    revision: int
    options: MigrateOptions
    engine_for: EngineFor
    is_evaluated: bool

    def plan(self) -> Plan:
        most, state = self.options["max_moves"], self.state
        # A lost site is replaced alone, unless more is asked for.
        is_mending_only = not self.is_evaluated or (state.lost and not most)
        mended = self._at_most(self._forced)
        final = mended if is_mending_only else self._final(most)
        plan = self._plan_for(final)
        if not plan.hops and state.lost:
            state.conditions.instance(state.service.sites)  # It says why there are too few hosts.
        if not plan.hops and not final.verdict.score.fits:
            raise self._no_fit()
        if final.improves_on(mended.verdict) and not is_less(mended.verdict.served, final.verdict.served):
            at_stake = OBJECTIVES[state.service.objective].gain(mended.verdict.value, final.verdict.value)
            mending = self._plan_for(mended)
            plan = replace(plan, at_stake=at_stake or 0.0, mending=mending if mending.hops else None)
        shows_counts = self.options["dry_run"] and self.is_evaluated and state.service.sites > 1
        return replace(plan, move_counts=self._move_counts()) if shows_counts else plan

    @cached_property
    def _deadline(self) -> Deadline:
        return Deadline(self.options["time_limit"])

    @cached_property
    def _instance(self) -> Instance:
        """Where hosts are too few to replace all that is lost, as many are replaced as can be."""
        conditions, sites = self.state.conditions, self.state.service.sites
        return conditions.instance(min(sites, conditions.most_sites) if self.state.lost else sites)

    @cached_property
    def _choices(self) -> Choices:
        """A migration that goes on under a limit counts its moves from where it began."""
        state, origin = self.state, self.state.service.origin
        if origin and self.options["max_moves"] is not None and state.service.status == "migrating" and not state.lost:
            state = state.moved_to(origin.hosts)
        return Choices(self._instance, state.conditions.reach.component, state.up, self.options["prove"])

    @property
    def _best(self) -> Choice:
        return self._choices.best(self._deadline.share(0.75))

    def _at_most(self, moves: int) -> Choice:
        return self._choices.with_at_most(moves, self._deadline.share(0.5))

    @cached_property
    def _forced(self) -> int:
        """How many moves it takes to keep the capacity and to survive. A rescue leaves that to a later migration."""
        if self.state.lost or self._at_most(0).verdict.score.fits or not self._best.verdict.score.fits:
            return 0
        return next(moves for moves in count(1) if self._at_most(moves).verdict.score.fits or moves >= self._best.moves)

    def _final(self, most: int | None) -> Choice:
        """No chosen move leads to sites that do not fit."""
        mended = self._at_most(self._forced)
        if most is None or self._best.moves <= self._forced + most:
            if self._best.verdict.score.fits:
                return self._best
            if not self.state.misplaced and not self.state.lost:
                raise self._no_fit()
            return mended
        better = (self._at_most(self._forced + moves) for moves in range(most, 0, -1))
        return next((choice for choice in better if choice.verdict.score.fits), mended)

    def _no_fit(self) -> CdsmaError:
        nearest = self._best.verdict
        return no_fit(nearest, self._best.is_proved or lacks_room(self._instance, nearest.served))

    def _plan_for(self, choice: Choice) -> Plan:
        state, final = self.state, choice.verdict
        if state.verdict and not state.lost and not state.unmet and not choice.improves_on(state.verdict):
            way = []
        elif state.takes_steps:
            way = by_walks(state, final, self.options, self.engine_for)
        else:
            way = in_one_hop(state, final)
        plan = Plan.of(state, way, self.revision, choice.is_proved, self.is_evaluated)
        if final.score.fits:
            return plan
        remark = f"No choice fits that moves only what it must. This is the nearest: {breach(final)}."
        return replace(plan, notes=[*plan.notes, Message("no_fit", remark)])

    def _move_counts(self) -> list[MoveCount]:
        rows: list[MoveCount] = []
        for moves in range(max(self._best.moves - self._forced, 0) + 1):
            choice = self._at_most(self._forced + moves)
            verdict = choice.verdict
            gain = OBJECTIVES[verdict.goal.objective].gain(rows[-1].value, verdict.value) or 0.0 if rows else None
            rows.append(MoveCount(moves, verdict.hosts, verdict.value, gain, verdict.score.fits, choice.is_proved))
        return rows
