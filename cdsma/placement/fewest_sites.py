"""The fewest sites that fit and meet a target, and the best of those.

Quick searches go up in growing steps until a count meets it. Each count below is then decided in turn, from the largest
down: some sites meet the target, or it is proved that the best do not. Where a further site can never do harm, the
first count that is ruled out takes all smaller ones with it. Under a measure, a capacity or areas it can.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from cdsma.evaluation.conditions import NO_FIT_IN_TIME, what_may_help
from cdsma.evaluation.instance import Instance
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import MOST_SITES_TIMES_ROUTERS, Incumbent, SearchSpace
from cdsma.graph.deadline import Deadline
from cdsma.graph.shortest_paths import search_from_many
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.model.errors import NoFitError
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import count, some
from cdsma.model.placement import Placement
from cdsma.model.search_settings import SearchSettings
from cdsma.model.units import percent
from cdsma.placement.answer import Details, describe
from cdsma.placement.caveats import with_messages
from cdsma.placement.solve import solve

MOST_SITES = 100
# Each step up adds this share of the count, and at least one site.
GROWTH = 1 / 3
# Shares of the time that is left: for one step up, for all counts on the way down, and for one of those.
SHARE_FOR_A_STEP = 0.15
SHARE_FOR_FEWER = 0.7
SHARE_FOR_A_COUNT = 0.6


def place_sites(
    instance: Instance,
    settings: SearchSettings,
    engine_for: EngineFor = MemoryEngine,
    *,
    details: Details,
    today: Sequence[int] = (),
) -> Placement:
    """Answer a question, whether it has a count of sites or leaves that to its target."""
    if not instance.question.wants_fewest_sites:
        return solve(instance, settings, engine_for, details, today)
    deadline = Deadline(settings.time_limit)
    _refuse_if_out_of_reach(instance)
    enough = _step_up(instance, deadline)
    found, undecided = _step_down(instance, enough, deadline.share(SHARE_FOR_FEWER), settings.prove)
    if not found.meets_target:
        raise _refusal(enough, is_proved=not undecided)
    left = replace(settings, time_limit=deadline.remaining)
    answer = solve(found.space.instance, left, engine_for, details, found.sites)
    if not answer.meets_target:  # Other sites serve more, and pay for it with their value.
        answer = describe(found.evaluation, details)
    if not (fewer := [sites for sites in undecided if sites < len(answer.hosts)]):
        return answer
    text = f"Fewer sites might meet the target: a count of {some(fewer)} was neither found to, nor ruled out."
    return with_messages(replace(answer, optimal=False), [Message("fewer_not_ruled_out", text, [Remedy("time_limit")])])


def _counts(instance: Instance) -> range:
    least = max(len(instance.pinned), 2 if instance.question.survive else 1)
    most = min(MOST_SITES, instance.most_sites, MOST_SITES_TIMES_ROUTERS // len(instance.graph.ids))
    return range(least, max(most, least) + 1)


def _growing(counts: range) -> Iterator[int]:
    sites = counts[0]
    while sites < counts[-1]:
        yield sites
        sites += max(int(sites * GROWTH), 1)
    yield counts[-1]


def _decide(instance: Instance, sites: int, deadline: Deadline, prove: bool, start: Sequence[int]) -> Incumbent:
    return find_best_sites(SearchSpace.of(instance.with_sites(sites), sites), deadline, prove, start, only_decide=True)


def _step_up(instance: Instance, deadline: Deadline) -> Incumbent:
    """Return the first sites that meet the target, or else those of the largest count."""
    start: Sequence[int] = ()
    for sites in _growing(_counts(instance)):
        found = _decide(instance, sites, deadline.share(SHARE_FOR_A_STEP), False, start)
        if found.meets_target:
            break
        start = found.sites
    return found


def _step_down(instance: Instance, best: Incumbent, deadline: Deadline, prove: bool) -> tuple[Incumbent, list[int]]:
    """Also return the counts that are left undecided."""
    more_never_harms = instance.question.extensions <= {"survive", "survive_any"}
    counts = range(best.space.size - best.meets_target, _counts(instance)[0] - 1, -1)
    undecided, start = list[int](), best.sites
    for sites in counts:
        if deadline.has_passed():
            return best, [*range(counts[-1], sites + 1), *undecided]
        found = _decide(instance, sites, deadline.share(SHARE_FOR_A_COUNT), prove, start)
        start = found.sites
        if found.meets_target:
            best = found
        elif not found.rules_out_target:
            undecided.insert(0, sites)
        # Fewer sites could have a lower value by serving less, unless one alone serves as much.
        elif more_never_harms and np.isclose(found.evaluation.served, instance.reach.most, rtol=1e-9, atol=0):
            break
    return best, undecided


def _refuse_if_out_of_reach(instance: Instance) -> None:
    """In a connected network, no sites do better than each router's least distance to any host."""
    if instance.reach.component.any() or instance.graph.areas:
        return
    graph, question = instance.graph, instance.question
    hosts, clients, served = np.flatnonzero(graph.eligible), np.flatnonzero(graph.demand), float(graph.demand.sum())
    distance = search_from_many(instance.routing.measured_arcs, hosts, np.zeros(len(graph.ids)), clients)[0][clients]
    objective = question.objective
    least = objective.minimised(distance, graph.demand[clients], served, instance.coverage_radius)
    least = objective.unscaled(least, graph.measure_scale)
    if least > instance.most_for_target(served):
        best = objective.phrase(objective.value(least), graph.measure_name, question.coverage_radius)
        remedies = [Remedy("target"), *([Remedy("among")] if question.among else [])]
        raise NoFitError(
            f"Sites cannot meet the target of {question.target}, however many. Even with one at every possible host, "
            f"the best is {best}. {what_may_help(remedies)}",
            remedies=remedies,
        )


def _refusal(largest: Incumbent, is_proved: bool) -> NoFitError:
    """Say what stands in the way of the most sites that were tried."""
    nearest, question = largest.evaluation, largest.space.instance.question
    if not nearest.score.fits and (evident := largest.space.evident_refusal(nearest)):
        return evident
    if not nearest.score.fits:
        outcome, remedies = nearest.breach, nearest.broken[0].remedies(nearest)[1:] or [Remedy("with_link")]
    elif not nearest.serves_enough:
        unserved, limit = percent(nearest.unserved_share), percent(question.unserved_limit)
        outcome = f"{unserved} of the demand is unserved, and only {limit} may be"
        remedies = [
            Remedy("max_unserved", f"{ceil(100 * nearest.unserved_share)}%"),
            *([Remedy("serve_all", True)] * bool(largest.space.instance.on_small_island.any())),
        ]
    else:
        value = question.objective.of_all_demand(nearest.value, nearest.unserved_share)
        outcome = question.objective.phrase(value, nearest.graph.measure_name, question.coverage_radius)
        remedies = [Remedy("target")]
    sites = count(largest.space.size, "site")
    opening = f"Up to {sites} cannot" if is_proved else f"No choice of up to {sites} was found in the time to"
    remedies = remedies if is_proved else [*remedies, Remedy("time_limit")]
    return NoFitError(
        f"{opening} meet the target of {question.target}. With {sites}: {outcome}. {what_may_help(remedies)}",
        code=None if is_proved else NO_FIT_IN_TIME,
        remedies=remedies,
    )
