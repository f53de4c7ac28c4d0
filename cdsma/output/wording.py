"""Answers and figures in the operator's words and units."""

from collections.abc import Sequence
from math import isclose

from cdsma.model.names import Labels, count
from cdsma.model.objective import MEAN, OBJECTIVES, Objective
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.service import Move, Service
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, at_most, distance, percent, ratio


def headline(answer: Placement, labels: Labels) -> str:
    if isinstance(answer, Assessment):
        after = even_after(answer.survive, answer.survive_any) if answer.fits else ""
        value = value_of(answer, answer.value, bool(answer.survive_any)) + after
        return f"At {labels.some(answer.hosts)}: {'no demand is served' if answer.value is None else value}."
    objective, unserved = OBJECTIVES[answer.objective], answer.unserved_share
    value = value_of(answer, answer.value, bool(answer.survive_any)) + even_after(answer.survive, answer.survive_any)
    proved = proof(objective, answer.value, answer.bound, answer.optimal, answer.measure, unserved)
    return f"Host it at {labels.some(answer.hosts)}: {value}, {proved}."


def about_breaches(answer: Assessment, labels: Labels) -> list[str]:
    lost = [f"Lost, and serving nothing: {labels.all(answer.lost)}."] if answer.lost else []
    return [*lost, f"This breaks the goal: {answer.unmet}."] if answer.unmet else lost


def joint_headline(answer: JointPlacement) -> str:
    mean = mean_distance(answer.cost, answer.served_demand, answer.measure)
    return (
        f"Placed {count(len(answer.services), 'service')} at {count(len(answer.hosts), 'host')}: "
        f"cost {amount(answer.cost)}, mean distance {mean}, {_joint_proof(answer)}."
    )


def _joint_proof(answer: JointPlacement) -> str:
    if answer.optimal or not answer.lower_bound:
        return "proved optimal" if answer.optimal else "not proved"
    gap = at_most(ratio(answer.cost - answer.lower_bound, answer.cost))
    return f"not proved: none can beat {amount(answer.lower_bound)}, so {gap} is to gain"


def value_of(answer: Placement, value: float | None, is_after_failure: bool = False) -> str:
    """Word a value of the answer's sites. A share is one of all the demand, but for what a failure takes with it."""
    objective = OBJECTIVES[answer.objective]
    value = None if value is None else objective.of_all_demand(value, answer.unserved_share)
    text = objective.phrase(value, answer.measure, answer.within)
    return text.replace(" of the demand ", " of the surviving demand ") if is_after_failure else text


def even_after(survive: bool, survive_any: Sequence[str]) -> str:
    return f" even with {cases}" if (cases := cases_in_words(survive, survive_any)) else ""


def cases_in_words(survive: bool, survive_any: Sequence[str]) -> str:
    cases = ["a site lost"] * bool(survive) + [f"any {' or '.join(survive_any)} down"] * bool(survive_any)
    return " or ".join(cases)


def proof(
    objective: Objective, value: float, bound: float | None, is_proved: bool, measure: str, unserved_share: float
) -> str:
    if is_proved or bound is None:
        return "proved optimal" if is_proved else "not proved"
    if bound == value:
        return "the best of that many, but fewer are not ruled out"
    value, bound = (objective.of_all_demand(figure, unserved_share) for figure in (value, bound))
    return f"not proved: {objective.gap(value, bound, measure)}"


def about_worst_case(answer: Placement, labels: Labels) -> str:
    if not (worst := answer.worst_case):
        return "No case is worse than all up."
    outcome = "some demand is cut off" if worst.value is None else value_of(answer, worst.value, True)
    return f"The worst case is to lose {labels.failure(worst.what, worst.name)}: {outcome}."


def about_target(answer: Placement, fits: bool) -> str:
    target = OBJECTIVES[answer.objective].figure(answer.target, answer.measure)
    if answer.meets_target:
        return f"{'This meets' if fits else 'Its value alone would meet'} the target of {target}."
    unserved = f", with {percent(answer.unserved_share)} of the demand unserved" if answer.unserved_share else ""
    return f"This misses the target of {target}{unserved}."


def mean_distance(cost: float | None, served_demand: float, metric: str) -> str:
    return distance(None if cost is None else ratio(cost, served_demand), metric)


def excess(cost: float, least: float) -> str:
    return f"+{percent((cost - least) / least)}" if least else f"+{amount(cost)}"


def score_name(centrality: str) -> str:
    return "wCBC" if centrality == "wcbc" else f"{centrality} wCBC"


def ending(run: Simulation, labels: Labels) -> str:
    """How a simulation ended, beside the best host."""
    endings = {
        "settled": "settled at {}",
        "wavered": "stopped at {}, where the noisy counts pointed back",
        "gave_up": "gave up at {}, where too many messages were lost",
    }
    ended = endings[run.outcome].format(labels[run.host])
    mean, least = (distance(found, run.metric) for found in (run.steps[-1].mean_distance, run.best_mean_distance))
    best = "the proved optimum" if run.best_is_proved else "the best that a search found"
    opening = f"After {count(run.hops, 'hop')} the service {ended}."
    if run.steps[-1].mean_distance is None:
        return f"{opening} No demand can reach it there."
    if run.excess == 0:
        comparison = f"which is {best}"
    else:
        gap = "but it serves less demand than" if run.cost <= run.best_cost else "which is worse than"
        gap = gap if run.excess is None else f"{percent(run.excess)} above"
        comparison = f"{gap} {best}: {least} at {labels[run.best_host]}"
    return f"{opening} The mean distance is {mean}, {comparison}."


def expense(run: Simulation, labels: Labels) -> str:
    control = run.control
    lost = f", {control.lost:,} of them lost," if control.lost else ""
    ends = " - ".join(labels[end] for end in control.busiest_link)
    busiest = f" The busiest link, {ends}, carried {control.busiest_link_bytes:,} bytes." if ends else ""
    messages = count(control.messages, "control message")
    return f"It took {amount(run.seconds)} simulated seconds, {messages}{lost} and {control.bytes:,} bytes.{busiest}"


def service_value(service: Service, value: float | None, unserved_share: float | None, sites: int) -> str:
    """A lone site is valued as it stands, whatever the goal. A value never comes without those whom it leaves out."""
    if value is None:
        return "no value"
    question, unserved = service.question, unserved_share or 0.0
    text = question.objective.phrase(question.objective.of_all_demand(value, unserved), service.measure, service.within)
    cases = cases_in_words(question.survive and sites > 1, question.survive_any)
    return text + f" with {cases}" * bool(cases) + f", and {percent(unserved)} unserved" * bool(unserved)


def after_move(move: Move) -> str:
    """Its value in the unit of its own time. One that an older cdsma stored has no unit, or only a cost."""
    if move.value_after is None:
        return f"cost {amount(move.cost_after)}"
    if move.objective is None or move.measure is None:
        return amount(move.value_after)
    objective, unserved = OBJECTIVES[move.objective], move.unserved_share_after or 0.0
    figure = objective.figure(objective.of_all_demand(move.value_after, unserved), move.measure)
    return f"{figure}, {percent(unserved)} unserved" if unserved else figure


def gain_of_move(move: Move) -> float | None:
    """There is none where the objective is not known, or where other demand was served before."""
    if move.value_after is None:
        return None if move.cost_before is None else MEAN.gain(move.cost_before, move.cost_after)
    unserved = move.unserved_share_after or 0.0
    if move.value_before is None or move.objective is None or not isclose(move.unserved_share_before or 0.0, unserved):
        return None
    objective = OBJECTIVES[move.objective]
    return objective.gain(
        *(objective.of_all_demand(value, unserved) for value in (move.value_before, move.value_after))
    )
