"""Why nothing fits: which condition is not met, and how near the best sites came."""

import numpy as np

from cdsma.exact.goals.goal import ROUNDING, Instance
from cdsma.exact.goals.verdict import Verdict
from cdsma.model.errors import NoFitError
from cdsma.model.names import count
from cdsma.model.units import amount, percent


def lacks_room(instance: Instance, served: float) -> bool:
    """Whether even the largest sites together are too small for this demand."""
    goal = instance.goal
    if goal.capacity is None:
        return False
    largest = np.sort(goal.capacity[instance.hosts])[::-1][: instance.missing]
    room = np.sort(np.concatenate([goal.capacity[instance.pinned], largest]))[: instance.count - goal.survive].sum()
    return bool(room * (1 + ROUNDING) < (served > 0 if goal.capacity_is_share else served))


def no_fit(nearest: Verdict, is_proved: bool) -> NoFitError:
    sites = count(len(nearest.sites), "site")
    condition = "survive the loss of any one" if nearest.score.cut_off else "keep within the capacity"
    if nearest.goal.survive and not nearest.score.cut_off:
        condition += " after a loss"
    verdict = (
        f"{sites} cannot {condition}." if is_proved else f"No choice of {sites} was found in the time to {condition}."
    )
    return NoFitError(f"{verdict} The nearest found is {nearest.graph.labels.some(nearest.hosts)}: {breach(nearest)}.")


def breach(verdict: Verdict) -> str:
    """Say what is worst about sites that do not fit."""
    label, goal = verdict.graph.label, verdict.goal
    if goal.survive and len(verdict.sites) == 1:
        return "one site cannot survive its own loss"
    case = max(verdict.cases, key=lambda case: (case.cut_off, case.overload))
    if case.cut_off and case.lost is not None:
        return f"losing {label(case.lost)} cuts off {percent(case.cut_off / verdict.served)} of the demand"
    assert goal.capacity is not None
    capacity = goal.capacity[case.fullest]
    load = f"{amount(case.its_load)}, against {amount(capacity)}"
    if goal.capacity_is_share:
        load = f"{percent(case.its_load / verdict.served)} of the demand, against {percent(capacity)}"
    return f"{'' if case.lost is None else f'without {label(case.lost)}, '}{label(case.fullest)} carries {load}"
