"""From an instance to its answer: by cDSMA and a proof for the paper's question, and by a search for any other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from cdsma.evaluation.conditions import CONDITIONS, no_fit
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.one_host.by_forwarding import prove_by_forwarding
from cdsma.exact.one_host.proof import Proof, prove
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import ROUNDING, is_less
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import Reach
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import Engine, EngineFor, walk
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message, Remedy
from cdsma.model.objective import MEAN, OBJECTIVES
from cdsma.model.placement import Placement, Ranked, Step, Walk
from cdsma.model.search_settings import DEFAULT_SEARCH, SearchSettings
from cdsma.model.units import ratio
from cdsma.output.progress import Standing, report
from cdsma.placement.answer import NO_DETAILS, Details, describe

# A walk may pass the time limit by this many seconds.
WALK_GRACE = 0.5
# The proof after it gets at least this share of the limit.
LEAST_FOR_PROOF = 0.1


def solve(
    instance: Instance,
    settings: SearchSettings = DEFAULT_SEARCH,
    engine_for: EngineFor = MemoryEngine,
    details: Details = NO_DETAILS,
    today: Sequence[int] = (),
) -> Placement:
    """Answer a question. It raises `NoFitError` if no sites were found that meet its conditions.

    However short the time, the answer is no worse than the sites of `today`, where those could be an answer.
    """
    if instance.question.is_1_median:
        return _walk_and_prove(instance, settings, engine_for, details, today)
    return _search(instance, settings, details, today)


def _search(instance: Instance, settings: SearchSettings, details: Details, today: Sequence[int]) -> Placement:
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
    best = find_best_sites(space, deadline, settings.prove, today)
    if not best.evaluation.score.fits:
        raise space.refusal(best.evaluation, best.is_exhaustive)
    answer = describe(best.evaluation, details)
    if not settings.prove:
        return answer
    return _with_bound(answer, instance.question.objective.value(best.lower_bound), best.is_proved)


def _walk_and_prove(
    instance: Instance, settings: SearchSettings, engine_for: EngineFor, details: Details, today: Sequence[int]
) -> Placement:
    deadline = Deadline(settings.time_limit)
    walk_deadline = Deadline(settings.time_limit + WALK_GRACE if settings.prove else math.inf)
    graph, reach = _hosts_with_capacity(instance)
    start = reach.default_start(graph) if settings.start is None else graph.find_host(settings.start)
    steps, notes = _walk_until(walk_deadline, graph, engine_for(graph), start, settings)
    evaluate = cache(lambda host: Evaluation(instance, [host]))
    if not graph.is_flat:  # cDSMA proposes by flat shortest paths, but each host's cost is its real one.
        steps = [replace(step, cost=evaluate(graph.number(step.host)).cost) for step in steps]
    last, walked = steps[-1], graph.number(steps[-1].host)
    cdsma = Walk(steps[0].host, last.host, last.cost, len(steps) - 1, steps, centrality=settings.centrality)

    def or_today(host: int) -> Evaluation:
        best = evaluate(host)
        for site in (site for site in today if graph.eligible[site]):
            best = evaluate(site) if evaluate(site).score.is_better_than(best.score) else best
        return best

    if not settings.prove:
        return replace(describe(or_today(walked), details, notes), cdsma=cdsma)

    hints = [graph.number(member.id) for member in last.candidates]
    seconds = max(deadline.remaining, LEAST_FOR_PROOF * settings.time_limit)
    proof = prove(graph, reach, hints, seconds) if graph.is_flat else prove_by_forwarding(instance, hints, seconds)
    best = or_today(proof.ranking[0][0])
    answer = _with_bound(describe(best, details, notes), proof.lower_bound / (best.served or 1.0), proof.complete)
    # The costs of hosts that serve different amounts do not compare.
    if reach.serves_most[walked] if graph.is_flat else not is_less(evaluate(walked).served, best.served):
        above = last.cost - best.cost if is_less(best.cost, last.cost) else 0.0
        cdsma = replace(cdsma, excess=ratio(above, best.cost))
    return replace(answer, ranking=_ranking(best, proof), cdsma=cdsma)


def _ranking(best: Evaluation, proof: Proof) -> list[Ranked]:
    """Ties get the answer's very cost, so that a reader can find them by equality."""
    graph, (first, least) = best.graph, proof.ranking[0]
    if best.sites != [first]:  # The time ran out before the proof met today's host.
        return [Ranked(best.hosts[0], graph.name(best.sites[0]), best.cost)]
    return [
        Ranked(graph.ids[host], graph.name(host), cost if is_less(least, cost) else best.cost)
        for host, cost in proof.ranking
    ]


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


def _with_bound(answer: Placement, bound: float, is_proved: bool) -> Placement:
    """`lower_bound` is the same bound as a cost, where that is what was minimised."""
    objective = OBJECTIVES[answer.objective]
    bound = answer.value if is_proved else objective.best(bound, answer.value)
    if objective is not MEAN or answer.survive or answer.survive_any:
        return replace(answer, optimal=is_proved, bound=bound)
    cost = answer.cost if is_proved else min(bound * answer.served_demand, answer.cost)
    return replace(answer, optimal=is_proved, bound=bound, lower_bound=cost)
