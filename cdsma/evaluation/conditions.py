"""The conditions that a set of sites must meet to fit. Each is listed under the option that asks for it.

A condition needs nothing but an `Evaluation`. With its entry here, the plain search takes every question that has it,
though by brute force. Its refusals are worded, and a stored service that breaks it says so.
"""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from cdsma.model.errors import NoFitError
from cdsma.model.messages import Remedy
from cdsma.model.names import count
from cdsma.model.question import Question
from cdsma.model.units import amount, percent

if TYPE_CHECKING:
    from cdsma.evaluation.evaluate import Evaluation

# The code of a refusal that is not proved.
NO_FIT_IN_TIME = "no_fit_in_time"


class Condition(ABC):
    @abstractmethod
    def violation(self, evaluation: "Evaluation") -> float:
        """Return 0 if it is met, and otherwise how far off the sites are, which a search tries to lower."""

    @abstractmethod
    def requirement(self, question: Question) -> str:
        """Complete "3 sites cannot ..."."""

    @abstractmethod
    def breach(self, evaluation: "Evaluation") -> str:
        """Say how these sites break it."""

    @abstractmethod
    def phrase(self, question: Question) -> str:
        """Complete "3 sites with the least mean distance, ..."."""


class Survival(Condition):
    """Every served router still reaches a site after the loss of any one."""

    def violation(self, evaluation: "Evaluation") -> float:
        return max((case.cut_off for case in evaluation.losses), default=evaluation.served)

    def requirement(self, question: Question) -> str:
        return "survive the loss of any one"

    def breach(self, evaluation: "Evaluation") -> str:
        if not evaluation.losses:
            return "one site cannot survive its own loss"
        worst = max(evaluation.losses, key=lambda case: (case.cut_off, case.overload))
        assert worst.lost is not None
        share = percent(worst.cut_off / evaluation.served)
        return f"losing {evaluation.graph.label(worst.lost)} cuts off {share} of the demand"

    def phrase(self, question: Question) -> str:
        return "even with any one site lost"


class WithinCapacity(Condition):
    """No site's load is above its capacity, in any case that the question asks about."""

    def violation(self, evaluation: "Evaluation") -> float:
        return max(case.overload for case in evaluation.cases)

    def requirement(self, question: Question) -> str:
        return "keep within the capacity after a loss" if question.survive else "keep within the capacity"

    def breach(self, evaluation: "Evaluation") -> str:
        instance, label = evaluation.instance, evaluation.graph.label
        assert instance.capacity is not None and instance.question.capacity is not None
        worst = max(evaluation.cases, key=lambda case: case.overload)
        capacity = instance.capacity[worst.fullest]
        if instance.question.capacity.is_share:
            load = f"{percent(worst.its_load / evaluation.served)} of the demand, against {percent(capacity)}"
        else:
            load = f"{amount(worst.its_load)}, against {amount(capacity)}"
        when = "" if worst.lost is None else f"without {label(worst.lost)}, "
        return f"{when}{label(worst.fullest)} carries {load}"

    def phrase(self, question: Question) -> str:
        assert question.capacity is not None
        return f"none carrying over {'its ' if question.capacity.property else ''}{question.capacity.text}"


# Sites that do not fit are compared by their violations in this order.
CONDITIONS: dict[str, Condition] = {"survive": Survival(), "capacity": WithinCapacity()}


def conditions_of(question: Question) -> list[Condition]:
    return [condition for option, condition in CONDITIONS.items() if option in question.extensions]


def no_fit(nearest: "Evaluation", broken: Condition, is_proved: bool) -> NoFitError:
    """Refuse a question, with the sites that came nearest to fitting and a condition that they break."""
    sites = count(len(nearest.sites), "site")
    requirement = broken.requirement(nearest.instance.question)
    if is_proved:
        refusal = f"{sites} cannot {requirement}."
    else:
        refusal = f"No choice of {sites} was found in the time to {requirement}."
    return NoFitError(
        f"{refusal} The nearest found is {nearest.graph.labels.some(nearest.hosts)}: {broken.breach(nearest)}.",
        code=None if is_proved else NO_FIT_IN_TIME,
        remedies=[Remedy("sites" if is_proved else "time_limit")],
    )
