"""Chooses where a service should go."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import count, pairwise

from cdsma.evaluation.evaluate import Evaluation, comes_before
from cdsma.exact.fewest_moves import FewestMoves, Selection
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.migration.paths import by_walks, in_one_hop
from cdsma.migration.plan import Plan, PlannedMove
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, NoFitError
from cdsma.model.messages import Message, Remedy
from cdsma.model.options import MigrateOptions
from cdsma.model.placement import Step
from cdsma.model.search_settings import DEFAULT_SEARCH, SearchSettings
from cdsma.model.service import MoveCount
from cdsma.model.units import percent
from cdsma.placement.answer import NO_DETAILS
from cdsma.placement.fewest_sites import place_sites
from cdsma.placement.solve import solve

# The share of the time that is left for the best sites of all.
SHARE_FOR_THE_BEST = 0.75
# And that for the best within a number of moves.
SHARE_FOR_A_LIMIT = 0.5
# The search for a count of sites that meets a target comes on top of the time limit.
SECONDS_FOR_TARGET = 2.0


def plan_migration(
    state: State,
    revision: int,
    options: MigrateOptions,
    engine_for: EngineFor = MemoryEngine,
    is_evaluated: bool = True,
) -> Plan:
    if options["rule"] != "safe":
        raise CdsmaError("A service migrates by the safe rule only, which never raises its cost.")
    state = replace(state, instance=state.instance.within_room())
    planner = _Planner(state, revision, options, engine_for, is_evaluated)
    question = state.instance.question
    is_the_papers = len(state.service.hosts) == 1 and question.is_1_median and not question.capacity
    plan = planner.by_cdsma() if is_the_papers else planner.by_search()
    if plan.service.is_in_outage and plan.hops and plan.optional_gain is not None:
        share = percent(plan.service.hosts_unserved_share)
        text = f"{share} of the demand is cut off. Other sites would only suit those who are left, so that is no gain."
        plan = replace(plan, notes=[*plan.notes, Message("outage", text, [Remedy("max_unserved")], "warning")])
    return _with_count_for_target(plan, state, options) if plan.meets_target is False else plan


def _with_count_for_target(plan: Plan, state: State, options: MigrateOptions) -> Plan:
    """A quick search says whether more sites would meet the target."""
    instance, seconds = state.instance, min(options["time_limit"], SECONDS_FOR_TARGET)
    any_count = replace(instance, question=replace(instance.question, wants_fewest_sites=True))
    try:
        sites = len(place_sites(any_count, replace(DEFAULT_SEARCH, time_limit=seconds), details=NO_DETAILS).hosts)
    except NoFitError:
        message = Message("target_missed", "These sites miss the target, and no other count was found to meet it.")
        return replace(plan, notes=[*plan.notes, message])
    if sites == len(plan.hosts):  # A rescue, or a limit on the moves, has left other sites alone.
        return plan
    remedy = Remedy("sites", sites)
    message = Message("target_needs_sites", f"These sites miss the target, but {sites} would meet it.", [remedy])
    return replace(plan, sites_for_target=sites, notes=[*plan.notes, message])


@dataclass(frozen=True)
class _Planner:
    state: State
    revision: int
    options: MigrateOptions
    engine_for: EngineFor
    is_evaluated: bool

    def by_cdsma(self) -> Plan:
        """The paper's case: cDSMA walks first, and the proof adds a hop where it stopped short."""
        state, host = self.state, self.state.service.host
        is_forced = bool(state.lost or state.misplaced)
        placement = solve(state.instance, replace(self._settings, start=None if is_forced else host), self.engine_for)
        walk, best = placement.cdsma, placement.hosts[0]
        assert walk is not None
        if is_forced:
            moves = [PlannedMove(host, best, "rescue" if state.lost else "proof")]
        elif self.options["max_moves"] == 0:
            moves = []
        else:
            moves = self._improving(walk.steps, best)
        plan = Plan.of(state, [[move] for move in moves], self.revision, placement.optimal, self.is_evaluated)
        serves_more = state.evaluation is not None and is_less(state.evaluation.served, plan.served_demand)
        return replace(
            plan, optional_gain=None if is_forced or serves_more else plan.advice.gain or 0.0, notes=placement.messages
        )

    def _improving(self, steps: list[Step], best: str) -> list[PlannedMove]:
        """Follow cDSMA for as long as real forwarding gains by it. Then go to the best host, if that is better."""
        instance, host, moves = self.state.instance, steps[0].host, []

        @cache
        def score(host: str) -> tuple[float, ...]:
            return Evaluation(instance, [instance.graph.number(host)]).score.without_tie_break

        for step, following in pairwise(steps):
            if not instance.graph.is_flat and not comes_before(score(following.host), score(host)):
                break
            host = following.host
            moves.append(PlannedMove(step.host, host, "cdsma", step))
        return [*moves, PlannedMove(host, best, "proof")] if comes_before(score(best), score(host)) else moves

    def by_search(self) -> Plan:
        """For several sites or another goal: the exact search chooses the sites first, and then the path is found."""
        state, most = self.state, self.options["max_moves"]
        forced = self._at_most(self._forced_moves)
        # A lost site is replaced alone, unless more is asked for.
        is_forced_only = not self.is_evaluated or (state.lost and not most)
        final = forced if is_forced_only else self._final(most)
        plan = self._plan_for(final)
        if not plan.hops and state.lost:
            SearchSpace.of(state.instance, state.service.sites)  # It raises, with why there are too few hosts.
        if not plan.hops and not final.fits:
            raise self._no_fit()
        # Moves that serve more demand count as forced.
        if final.improves_on(forced.evaluation) and not is_less(forced.evaluation.served, final.evaluation.served):
            optional_gain = state.instance.question.objective.gain(forced.evaluation.value, final.evaluation.value)
            forced_plan = self._plan_for(forced)
            plan = replace(plan, optional_gain=optional_gain or 0.0, forced=forced_plan if forced_plan.hops else None)
        shows_counts = self.options["dry_run"] and self.is_evaluated and state.service.sites > 1
        return replace(plan, move_counts=self._move_counts()) if shows_counts else plan

    @cached_property
    def _settings(self) -> SearchSettings:
        return SearchSettings.of(self.options)

    @cached_property
    def _deadline(self) -> Deadline:
        return Deadline(self._settings.time_limit)

    @cached_property
    def _space(self) -> SearchSpace:
        """Where hosts are too few to replace all that is lost, as many are replaced as can be."""
        instance, sites = self.state.instance, self.state.service.sites
        return SearchSpace.of(instance, min(sites, instance.most_sites) if self.state.lost else sites)

    @cached_property
    def _search(self) -> FewestMoves:
        """A migration that goes on under a limit counts its moves from where it began."""
        state, origin = self.state, self.state.service.origin
        if origin and self.options["max_moves"] is not None and state.service.status == "migrating" and not state.lost:
            state = state.moved_to(origin.hosts)
        return FewestMoves(self._space, state.up, self._settings.prove)

    @property
    def _best(self) -> Selection:
        return self._search.best(self._deadline.share(SHARE_FOR_THE_BEST))

    def _at_most(self, moves: int) -> Selection:
        return self._search.with_at_most(moves, self._deadline.share(SHARE_FOR_A_LIMIT))

    @cached_property
    def _forced_moves(self) -> int:
        """How many moves it takes to meet the conditions. A rescue leaves that to a later migration."""
        if self.state.lost or self._at_most(0).fits or not self._best.fits:
            return 0
        return next(moves for moves in count(1) if self._at_most(moves).fits or moves >= self._best.moves)

    def _final(self, most: int | None) -> Selection:
        """Make at most `most` optional moves. None of those leads to sites that do not fit."""
        forced = self._at_most(self._forced_moves)
        if most is None or self._best.moves <= self._forced_moves + most:
            if self._best.fits:
                return self._best
            if not self.state.misplaced and not self.state.lost:
                raise self._no_fit()
            return forced
        better = (self._at_most(self._forced_moves + moves) for moves in range(most, 0, -1))
        return next((selection for selection in better if selection.fits), forced)

    def _no_fit(self) -> CdsmaError:
        return self._space.refusal(self._best.evaluation, self._best.is_proved)

    def _plan_for(self, selection: Selection) -> Plan:
        state, final = self.state, selection.evaluation
        if state.evaluation and not state.lost and not state.unmet and not selection.improves_on(state.evaluation):
            path = []
        elif state.instance.question.is_p_median:
            path = by_walks(state, final, self._settings, self.engine_for)
        else:
            path = in_one_hop(state, final)
        plan = Plan.of(state, path, self.revision, selection.is_proved, self.is_evaluated)
        if selection.fits:
            return plan
        text = f"No choice fits that moves only what it must. This is the nearest: {final.breach}."
        return replace(plan, notes=[*plan.notes, Message("no_fit", text)])

    def _move_counts(self) -> list[MoveCount]:
        """Values compare only where the same demand is served."""
        objective, rows, served = self.state.instance.question.objective, list[MoveCount](), 0.0
        for moves in range(max(self._best.moves - self._forced_moves, 0) + 1):
            selection = self._at_most(self._forced_moves + moves)
            hosts, value = selection.evaluation.hosts, selection.evaluation.value
            is_comparable = rows and not is_less(served, selection.evaluation.served)
            gain = (objective.gain(rows[-1].value, value) or 0.0) if is_comparable else None
            served = selection.evaluation.served
            rows.append(MoveCount(moves, hosts, value, gain, selection.fits, selection.is_proved))
        return rows
