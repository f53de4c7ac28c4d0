"""From a graph and a question to its answer."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cdsma.exact.goals.goal import ROUNDING
from cdsma.exact.goals.search import search
from cdsma.exact.goals.verdict import Verdict, value_of
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.graph.reach import Reach
from cdsma.method.centralities import is_plain_wcbc
from cdsma.method.memory_engine import MemoryEngine
from cdsma.method.walk import Engine, EngineFor, walk
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message, option_name
from cdsma.model.objective import MEAN
from cdsma.model.options.placement import PlaceOptions, Search, WhatIf
from cdsma.model.placement import Placement, Ranked, Step, Walk
from cdsma.model.units import ratio
from cdsma.output.progress import Standing, report
from cdsma.placement.answer import describe, with_bound
from cdsma.placement.conditions import Conditions
from cdsma.placement.misreadings import about_crumbs, about_reach, with_messages
from cdsma.placement.refusals import lacks_room, no_fit

# However short the time limit, a walk has these seconds more, and the proof after it has this share of the limit.
WALK_GRACE, LEAST_FOR_PROOF = 0.5, 0.1


def what_if(graph: Graph, question: WhatIf) -> Graph:
    routers, links = question["without"], question["without_link"]
    if not routers and not links:
        return graph
    return graph.without(map(graph.find, routers), [graph.find_link(*ends) for ends in links])


def solve(graph: Graph, options: PlaceOptions, engine_for: EngineFor | None = None) -> Placement:
    return solve_under(Conditions.of(graph, options), options, engine_for)


def solve_under(conditions: Conditions, options: PlaceOptions, engine_for: EngineFor | None = None) -> Placement:
    graph, crumbs = conditions.graph, 0.0
    if is_the_papers_question(graph, options):
        answer = _one_host(conditions, options, engine_for or partial(MemoryEngine, centrality=options))
    else:
        answer, crumbs = _by_goal(conditions, options)
    # What a failure cuts off is the answer to the question, and no sign of a misreading.
    is_what_if = options["without"] or options["without_link"]
    answer = with_messages(answer, about_crumbs(graph, crumbs))
    return answer if is_what_if else with_messages(answer, about_reach(graph, answer))


def is_the_papers_question(graph: Graph, options: PlaceOptions) -> bool:
    """One host, and the mean of the metric: that is what cDSMA answers."""
    is_one_host = options["sites"] == 1 and not options["pin"] and not options["survive"]
    return is_one_host and options["objective"] == "mean" and graph.measure is None


def _by_goal(conditions: Conditions, options: PlaceOptions) -> tuple[Placement, float]:
    """Also return the demand of the crumbs that got no site."""
    if options["start"] is not None:
        raise CdsmaError(
            "A start is for cDSMA, which places one site by the mean of the metric. "
            f"To keep an existing site, use {option_name('pin')}."
        )
    if not is_plain_wcbc(options):
        raise CdsmaError(
            "A centrality chooses the candidates of cDSMA, which places one site by the mean of the metric."
        )
    deadline, instance = Deadline(options["time_limit"]), conditions.instance(int(options["sites"]))
    best = search(instance, conditions.reach.component, deadline, options["prove"])
    verdict = best.verdict
    if not verdict.score.fits:
        raise no_fit(verdict, best.is_exhaustive or lacks_room(instance, verdict.served))
    answer = describe(verdict, options["routers"])
    if options["prove"]:
        answer = with_bound(answer, value_of(instance.goal, best.least_loss), best.is_proved)
    is_left_out = conditions.crumbs & np.isinf(verdict.distance) & (instance.count > 1)
    could_host = np.isin(conditions.reach.component, conditions.reach.component[is_left_out & instance.graph.eligible])
    return answer, float(instance.graph.demand[is_left_out].sum()) if could_host.any() else 0.0


def _one_host(conditions: Conditions, options: PlaceOptions, engine_for: EngineFor) -> Placement:
    limit = options["time_limit"]
    deadline, walk_deadline = Deadline(limit), Deadline(limit + WALK_GRACE if options["prove"] else math.inf)
    graph, reach = _with_room(conditions)
    start = reach.default_start(graph) if options["start"] is None else graph.find_host(options["start"])
    steps, notes = _walk_until(walk_deadline, graph, engine_for(graph), start, options)
    graph, last = replace(graph, notes=[*graph.notes, *notes]) if notes else graph, steps[-1]
    host = graph.number(last.host)
    cdsma = Walk(steps[0].host, last.host, last.cost, len(steps) - 1, steps, centrality=options["centrality"])
    if not options["prove"]:
        return replace(describe(Verdict(graph, conditions.goal, [host]), options["routers"]), cdsma=cdsma)

    hints = [graph.number(member.id) for member in last.candidates]
    proof = prove(graph, reach, hints, max(deadline.remaining, LEAST_FOR_PROOF * limit))
    best, best_cost = proof.ranking[0]
    answer = describe(Verdict(graph, conditions.goal, [best]), options["routers"])
    excess = None
    if reach.serves_most[host]:
        excess = ratio(last.cost - answer.cost if is_less(answer.cost, last.cost) else 0.0, answer.cost)
    return replace(
        with_bound(answer, proof.lower_bound / (answer.served_demand or 1.0), proof.complete),
        ranking=[
            Ranked(graph.ids[router], graph.name(router), cost if is_less(best_cost, cost) else answer.cost)
            for router, cost in proof.ranking
        ],
        cdsma=replace(cdsma, excess=excess),
    )


def _with_room(conditions: Conditions) -> tuple[Graph, Reach]:
    """A lone site carries all the demand that is served, so its capacity only says whether it can host."""
    graph, goal, reach = conditions.graph, conditions.goal, conditions.reach
    if goal.capacity is None:
        return graph, reach
    has_room = goal.capacity * (reach.most if goal.capacity_is_share else 1.0) * (1 + ROUNDING) >= reach.most
    if not (has_room & reach.serves_most).any():
        largest = int(np.argmax(np.where(reach.serves_most, goal.capacity, -1.0)))
        raise no_fit(Verdict(graph, goal, [largest]), is_proved=True)
    return replace(graph, eligible=graph.eligible & has_room), replace(reach, serves_most=reach.serves_most & has_room)


def _walk_until(
    deadline: Deadline, graph: Graph, engine: Engine, start: int, options: Search
) -> tuple[list[Step], list[Message]]:
    steps = []
    for step in walk(engine, graph.ids[start], options):
        steps.append(step)
        served = sum(member.effective_demand for member in step.candidates)
        report(Standing(1, MEAN, graph.metric, step.cost / (served or 1.0), 0.0))
        if deadline.has_passed():
            return steps, [Message("walk_cut_short", f"The time ran out during cDSMA's walk, at {step.host}.")]
    return steps, []


def centrality(graph: Graph, target: str, engine_for: EngineFor = MemoryEngine) -> pd.DataFrame:
    """Score the routers that reach a target, the highest wCBC first."""
    scores = engine_for(graph).centrality(graph.ids[graph.find(target)])
    scores.insert(1, "name", pd.Series([graph.names[graph.number(router)] for router in scores["id"]], dtype="str"))
    denoised = (scores["wcbc"] / (graph.demand.sum() or 1.0)).round(12)
    order = pd.DataFrame({"score": -denoised, "id": scores["id"]}).sort_values(["score", "id"]).index
    return scores.loc[order].reset_index(drop=True)
