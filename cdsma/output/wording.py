"""Answers and figures in the operator's words and units."""

from cdsma.model.names import Labels
from cdsma.model.options.goal import UNITS
from cdsma.model.placement import Placement, ratio


def headline(answer: Placement, labels: Labels) -> str:
    hosts = labels.some(answer.hosts)
    value = goal_value(answer.objective, answer.value, answer.measure, answer.within)
    after = " even with a site lost" if answer.survive else ""
    return f"Host it at {hosts}: {value}{after}, {proof(answer.objective, answer.value, answer.bound, answer.optimal)}."


def goal_value(objective: str, value: float | None, measure: str, within: float | None = None) -> str:
    if objective == "coverage":
        return f"{percent(value)} of the demand within {'reach' if within is None else distance(within, measure)}"
    return f"{'worst' if objective == 'max' else 'mean'} distance {distance(value, measure)}"


def bare_value(objective: str, value: float | None, measure: str) -> str:
    if value is None:
        return "-"
    return percent(value) if objective == "coverage" else distance(value, measure)


def value_heading(objective: str, measure: str, within: float | None) -> str:
    if objective == "coverage":
        return f"Within {distance(within, measure)}"
    return "Worst distance" if objective == "max" else "Mean distance"


def proof(objective: str, value: float, bound: float | None, is_proved: bool) -> str:
    if is_proved or bound is None:
        return "proved optimal" if is_proved else "not proved"
    return f"not proved in time: {gap(objective, value, bound)}"


def gap(objective: str, value: float, bound: float) -> str:
    if objective == "coverage":
        return f"the optimum is at most {percent(bound)}"
    return f"the optimum is at most {percent(ratio(value - bound, value) or 0.0)} lower"


def amount(number: float | None) -> str:
    """Whole from a hundred upwards, and three digits below that."""
    if number is None or number != number:
        return "-"
    return f"{number:,.0f}" if 100 <= abs(number) < 1e15 else f"{number:.3g}"


def distance(number: float | None, measure: str) -> str:
    return f"{amount(number)} {measure}" if measure in UNITS else f"{amount(number)} by {measure}"


def mean_distance(cost: float | None, served_demand: float, metric: str) -> str:
    return distance(None if cost is None else ratio(cost, served_demand), metric)


def percent(share: float | None) -> str:
    """A share that is not quite none, or not quite all, never shows as if it were."""
    if share is None or share != share:
        return "-"
    return "<0.1%" if 0 < share < 0.0005 else ">99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def excess(cost: float, least: float) -> str:
    return f"+{percent((cost - least) / least)}" if least else f"+{amount(cost)}"


def score_name(centrality: str) -> str:
    return "wCBC" if centrality == "wcbc" else f"{centrality} wCBC"
