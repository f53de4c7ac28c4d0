"""Answers and figures in the operator's words and units."""

from cdsma.model.names import some
from cdsma.model.placement import Placement, ratio


def headline(answer: Placement) -> str:
    if answer.optimal:
        verdict = "proved optimal"
    elif answer.lower_bound is None:
        verdict = "not proved"
    else:
        gap = ratio(answer.cost - answer.lower_bound, answer.cost)
        verdict = f"not proved in time: the optimum is at most {percent(gap or 0.0)} lower"
    hosts = some((labelled(site.id, site.name) for site in answer.sites), 8)
    return f"Host it at {hosts}: mean distance {distance(answer.mean_distance, answer.metric)}, {verdict}."


def amount(number: float | None) -> str:
    """Whole from a hundred upwards, and three digits below that."""
    if number is None or number != number:
        return "-"
    return f"{number:,.0f}" if 100 <= abs(number) < 1e15 else f"{number:.3g}"


def distance(number: float | None, metric: str) -> str:
    return f"{amount(number)} {metric}" if metric in ("hops", "km") else f"{amount(number)} by {metric}"


def mean_distance(cost: float | None, served_demand: float, metric: str) -> str:
    return distance(None if cost is None else ratio(cost, served_demand), metric)


def percent(share: float | None) -> str:
    """A small share that is not 0 never shows as 0."""
    if share is None:
        return "-"
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def excess(cost: float, least: float) -> str:
    return f"+{percent((cost - least) / least)}" if least else f"+{amount(cost)}"


def labelled(router: str, name: str) -> str:
    return router if name == router else f"{router} ({name})"
