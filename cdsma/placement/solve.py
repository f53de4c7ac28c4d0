"""From an instance to its answer: by cDSMA and a proof for the paper's question, and by a search for any other."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cdsma.evaluation.conditions import CONDITIONS, no_fit
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import ROUNDING, Instance
from cdsma.exact.one_host.by_forwarding import prove_by_forwarding
from cdsma.exact.one_host.proof import prove
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import denoised, is_less
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import Reach
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import Engine, EngineFor, walk
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message, Remedy, message_fields
from cdsma.model.objective import MEAN, OBJECTIVES
from cdsma.model.placement import Placement, Ranked, Site, Step, Walk, WorstLoss
from cdsma.model.search_settings import DEFAULT_SEARCH, SearchSettings
from cdsma.model.units import ratio
from cdsma.output.progress import Standing, report
from cdsma.placement.caveats import about_sites

# A walk may pass the time limit by this many seconds.
WALK_GRACE = 0.5
# The proof after it gets at least this share of the limit.
LEAST_FOR_PROOF = 0.1


def solve(
    instance: Instance,
    settings: SearchSettings = DEFAULT_SEARCH,
    engine_for: EngineFor = MemoryEngine,
    list_routers: bool = False,
) -> Placement:
    """Answer a question. It raises `NoFitError` if no sites were found that meet its conditions."""
    if instance.question.is_1_median:
        return _walk_and_prove(instance, settings, engine_for, list_routers)
    return _search(instance, settings, list_routers)


def _search(instance: Instance, settings: SearchSettings, list_routers: bool) -> Placement:
    if settings.start is not None:
        pin = Remedy("pin")
        raise CdsmaError(
            "A start is for cDSMA, which places one site by the mean of the metric. "
            f"To keep an existing site, use {pin}.",
            code="start_without_walk",
            remedies=[pin],
        )
    if not settings.is_by_shortest_paths:
        raise CdsmaError(
            "A centrality chooses the candidates of cDSMA, which places one site by the mean of the metric."
        )
    deadline = Deadline(settings.time_limit)
    space = SearchSpace.of(instance, instance.question.sites)
    best = find_best_sites(space, deadline, settings.prove)
    if not best.evaluation.score.fits:
        raise space.refusal(best.evaluation, best.is_exhaustive)
    answer = _describe(best.evaluation, list_routers)
    if not settings.prove:
        return answer
    return _with_bound(answer, instance.question.objective.value(best.lower_bound), best.is_proved)


def _walk_and_prove(
    instance: Instance, settings: SearchSettings, engine_for: EngineFor, list_routers: bool
) -> Placement:
    deadline = Deadline(settings.time_limit)
    walk_deadline = Deadline(settings.time_limit + WALK_GRACE if settings.prove else math.inf)
    graph, reach = _hosts_with_capacity(instance)
    start = reach.default_start(graph) if settings.start is None else graph.find_host(settings.start)
    steps, notes = _walk_until(walk_deadline, graph, engine_for(graph), start, settings)
    if not graph.is_flat:  # cDSMA proposes by flat shortest paths, but each host's cost is its real one.
        steps = [replace(step, cost=Evaluation(instance, [graph.number(step.host)]).cost) for step in steps]
    last = steps[-1]
    cdsma = Walk(steps[0].host, last.host, last.cost, len(steps) - 1, steps, centrality=settings.centrality)
    if not settings.prove:
        return replace(_describe(Evaluation(instance, [graph.number(last.host)]), list_routers, notes), cdsma=cdsma)

    hints = [graph.number(member.id) for member in last.candidates]
    seconds = max(deadline.remaining, LEAST_FOR_PROOF * settings.time_limit)
    proof = prove(graph, reach, hints, seconds) if graph.is_flat else prove_by_forwarding(instance, hints, seconds)
    best, best_cost = proof.ranking[0]
    answer = _describe(Evaluation(instance, [best]), list_routers, notes)
    answer = _with_bound(answer, proof.lower_bound / (answer.served_demand or 1.0), proof.complete)
    walked = graph.number(last.host)
    served = reach.most * reach.serves_most[walked] if graph.is_flat else Evaluation(instance, [walked]).served
    if not is_less(served, answer.served_demand):  # Otherwise the two costs do not compare.
        above = last.cost - answer.cost if is_less(answer.cost, last.cost) else 0.0
        cdsma = replace(cdsma, excess=ratio(above, answer.cost))
    # Ties get the answer's very cost, so that a reader can find them by equality.
    ranking = [
        Ranked(graph.ids[host], graph.name(host), cost if is_less(best_cost, cost) else answer.cost)
        for host, cost in proof.ranking
    ]
    return replace(answer, ranking=ranking, cdsma=cdsma)


def _hosts_with_capacity(instance: Instance) -> tuple[Graph, Reach]:
    """A lone site carries all the demand that is served, so its capacity only says whether it can host."""
    graph, reach = instance.graph, instance.reach
    if instance.capacity is None:
        return graph, reach
    has_room = instance.most_load(np.arange(len(graph.ids)), reach.most) * (1 + ROUNDING) >= reach.most
    if not (has_room & reach.serves_most).any():
        largest = int(np.argmax(np.where(reach.serves_most, instance.capacity, -1.0)))
        raise no_fit(Evaluation(instance, [largest]), CONDITIONS["capacity"], is_proved=True)
    return replace(graph, eligible=graph.eligible & has_room), replace(reach, serves_most=reach.serves_most & has_room)


def _walk_until(
    deadline: Deadline, graph: Graph, engine: Engine, start: int, settings: SearchSettings
) -> tuple[list[Step], list[Message]]:
    steps = []
    for step in walk(engine, graph.ids[start], settings):
        steps.append(step)
        served = sum(member.effective_demand for member in step.candidates)
        report(Standing(1, MEAN, graph.metric, step.cost / (served or 1.0), 0.0))
        if deadline.has_passed():
            text = f"The time ran out during cDSMA's walk, at {step.host}."
            return steps, [Message("walk_cut_short", text, [Remedy("time_limit")])]
    return steps, []


def _describe(evaluation: Evaluation, list_routers: bool, notes: Sequence[Message] = ()) -> Placement:
    """Put an evaluation into the answer that users get. It claims nothing about other sites."""
    graph, question, nearest = evaluation.graph, evaluation.instance.question, evaluation.nearest

    def routers_of(site: int) -> list[str] | None:
        return [graph.ids[router] for router in np.flatnonzero(nearest == site)] if list_routers else None

    return Placement(
        network=None,
        revision=None,
        metric=graph.metric,
        hosts=evaluation.hosts,
        sites=[
            Site(graph.ids[site], graph.name(site), float(graph.demand[nearest == site].sum()), routers_of(site), load)
            for site, load in zip(evaluation.sites, evaluation.load.tolist(), strict=True)
        ],
        cost=evaluation.cost,
        mean_distance=ratio(evaluation.cost, evaluation.served),
        max_distance=float(evaluation.distance[evaluation.is_served].max(initial=0.0)),
        served_demand=evaluation.served,
        unserved_demand=evaluation.unserved,
        optimal=False,
        lower_bound=None,
        ranking=[],
        cdsma=None,
        unserved_routers=routers_of(-1),
        measure=graph.measure_name,
        objective=question.objective.name,
        within=question.coverage_radius,
        survive=bool(question.survive),
        value=evaluation.value,
        p95_distance=evaluation.percentile(0.95),
        covered=None if question.within is None else evaluation.covered,
        worst_loss=_worst_loss(evaluation),
        **message_fields([*graph.notes, *notes, *about_sites(evaluation)]),
    )


def _with_bound(answer: Placement, bound: float, is_proved: bool) -> Placement:
    """`lower_bound` is the same bound as a cost, where that is what was minimised."""
    objective = OBJECTIVES[answer.objective]
    bound = answer.value if is_proved else objective.best(bound, answer.value)
    if objective is not MEAN or answer.survive:
        return replace(answer, optimal=is_proved, bound=bound)
    cost = answer.cost if is_proved else min(bound * answer.served_demand, answer.cost)
    return replace(answer, optimal=is_proved, bound=bound, lower_bound=cost)


def _worst_loss(evaluation: Evaluation) -> WorstLoss | None:
    if not evaluation.losses:
        return None
    worst = max(evaluation.losses, key=lambda case: denoised(case.cut_off, case.objective))
    assert worst.lost is not None
    value = None if worst.cut_off else evaluation.instance.question.objective.value(worst.objective)
    return WorstLoss(evaluation.graph.ids[worst.lost], value, worst.cut_off)
