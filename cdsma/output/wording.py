"""Answers and figures in the operator's words and units."""

from cdsma.model.names import Labels, count
from cdsma.model.objective import OBJECTIVES, Objective
from cdsma.model.placement import Placement
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, distance, percent, ratio


def headline(answer: Placement, labels: Labels) -> str:
    objective = OBJECTIVES[answer.objective]
    value = objective.phrase(answer.value, answer.measure, answer.within)
    after = " even with a site lost" if answer.survive else ""
    proved = proof(objective, answer.value, answer.bound, answer.optimal)
    return f"Host it at {labels.some(answer.hosts)}: {value}{after}, {proved}."


def proof(objective: Objective, value: float, bound: float | None, is_proved: bool) -> str:
    if is_proved:
        return "proved optimal"
    return "not proved" if bound is None else f"not proved in time: {objective.gap(value, bound)}"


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
