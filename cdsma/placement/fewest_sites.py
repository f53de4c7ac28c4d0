"""The fewest sites that fit and meet a target, and the best of those.

Quick searches go up in growing steps until a count meets it. Each count below is then decided in turn, from the largest
down: some sites meet the target, or it is proved that the best do not. Where a further site can never do harm, the
first count that is ruled out takes all smaller ones with it. Under a measure, a capacity or areas it can.

Any other question serves as much demand as it can. A target says how much will do. So where a network has islands, each
choice of them that is enough is a question of its own.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import ceil

import numpy as np

from cdsma.evaluation.conditions import NO_FIT_IN_TIME, what_may_help
from cdsma.evaluation.instance import Instance
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import MOST_SITES_TIMES_ROUTERS, Incumbent, SearchSpace
from cdsma.graph.costs import ROUNDING, denoised
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import components
from cdsma.graph.shortest_paths import search_from_many
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import EngineFor
from cdsma.model.errors import NoFitError
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import count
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
# Every choice is tried among this many islands. Of more, only the largest are taken, which proves nothing.
MOST_ISLANDS = 4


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
    choices, has_all_choices = _choices_of_islands(instance)
    largest, found, undecided = [], [], set[int]()
    for left, choice in zip(range(len(choices), 0, -1), choices, strict=True):
        own_deadline = deadline.share(1 / left)
        largest.append(_step_up(choice, own_deadline))
        fewest, its_undecided = _step_down(choice, largest[-1], own_deadline.share(SHARE_FOR_FEWER), settings.prove)
        found += [fewest] * fewest.meets_target
        undecided.update(its_undecided)
    if not found:
        raise _refusal(largest[0], is_proved=has_all_choices and not undecided)
    sites = min(fewest.space.size for fewest in found)
    answers = [_best(fewest, settings, deadline, details) for fewest in found if fewest.space.size == sites]
    objective = instance.question.objective
    answer = min(answers, key=lambda answer: denoised(answer.unserved_demand, objective.value(answer.value)))
    fewer = sorted(number for number in (undecided if has_all_choices else range(1, sites)) if number < sites)
    answer = replace(answer, optimal=has_all_choices and not fewer and all(answer.optimal for answer in answers))
    if not fewer:
        return answer
    counts = count(fewer[0], "site") if len(fewer) == 1 else f"{fewer[0]} to {fewer[-1]} sites"
    text = f"It is not ruled out that {counts} would meet the target too."
    return with_messages(answer, [Message("fewer_not_ruled_out", text, [Remedy("time_limit")])])


def _best(fewest: Incumbent, settings: SearchSettings, deadline: Deadline, details: Details) -> Placement:
    left = replace(settings, time_limit=deadline.remaining)
    answer = solve(fewest.space.instance, left, details=details, today=fewest.sites)
    # Over one-way links, other sites may serve more and pay for that with their value.
    return answer if answer.meets_target else describe(fewest.evaluation, details)


def _choices_of_islands(instance: Instance) -> tuple[list[Instance], bool]:
    """Return the question for each choice of islands that leaves little enough unserved, and whether that is all.

    Small islands are among them only where the others are not enough. The choice of the most islands comes first.
    """
    graph, limit = instance.graph, instance.question.unserved_limit * (1 + ROUNDING)
    if not instance.reach.component.any():
        return [instance], True
    island = components(graph.inward, "weak")
    share, pinned = np.bincount(island, graph.demand) / graph.demand.sum(), set(island[instance.pinned].tolist())

    def is_enough(islands: Collection[int]) -> bool:
        return bool(np.delete(share, [*pinned, *islands]).sum() <= limit)

    with_hosts = sorted(set(island[graph.eligible].tolist()) - pinned, key=lambda number: -share[number])
    large = [number for number in with_hosts if number not in island[instance.on_small_island]]
    options = large if (large or pinned) and is_enough(large) else with_hosts
    if not is_enough(options):
        return [instance], True
    sizes = range(len(options), -1 if pinned else 0, -1)
    if has_all_choices := len(options) <= MOST_ISLANDS:
        chosen = [islands for size in sizes for islands in combinations(options, size) if is_enough(islands)]
    else:
        chosen = [next(tuple(options[:size]) for size in reversed(sizes) if is_enough(options[:size]))]
        has_all_choices = not is_enough(options[:-1])
    question = replace(instance.question, serve_all=True)
    graphs = (replace(graph, eligible=graph.eligible & np.isin(island, [*pinned, *islands])) for islands in chosen)
    return [replace(instance, question=question, graph=its_graph) for its_graph in graphs], has_all_choices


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
    if not nearest.score.fits:
        outcome, remedies = (
            nearest.breach,
            [way for way in nearest.broken[0].remedies(nearest) if way.option != "sites"],
        )
        remedies = remedies or [Remedy("with_link")]
    elif not nearest.serves_enough:
        unserved, limit = percent(nearest.unserved_share), percent(question.unserved_limit)
        outcome = f"{unserved} of the demand is unserved, and only {limit} may be"
        remedies = [Remedy("max_unserved", f"{ceil(100 * nearest.unserved_share)}%")]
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
