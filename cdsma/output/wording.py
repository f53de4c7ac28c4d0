"""Answers and figures in the operator's words and units."""

from cdsma.model.names import Labels
from cdsma.model.objective import OBJECTIVES, Objective
from cdsma.model.placement import Placement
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
