"""The conditions that a set of sites must meet to fit. Each is listed under the option that asks for it.

A condition needs nothing but an `Evaluation`. With its entry here, the plain search takes every question that has it,
though by brute force. Its refusals are worded, and a stored service that breaks it says so.
"""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from cdsma.model.errors import NoFitError
from cdsma.model.messages import Remedy
from cdsma.model.names import count
from cdsma.model.question import Question
from cdsma.model.units import amount, percent

if TYPE_CHECKING:
    from cdsma.evaluation.evaluate import Case, Evaluation

# The code of a refusal that is not proved.
NO_FIT_IN_TIME = "no_fit_in_time"
# They name no option, since a refusal's text is also data: the `reason` of a count of sites.
REMEDY_WORDS = {
    "time_limit": "more time",
    "sites": "more sites",
    "among": "more hosts",
    "exclude": "fewer excluded hosts",
    "capacity": "larger sites",
    "link_capacity": "larger links",
    "with_link": "another link",
    "target": "a milder target",
}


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

    def remedies(self, nearest: "Evaluation") -> list[Remedy]:
        """Name the options that could help, where no sites fit."""
        return [Remedy("sites")] if len(nearest.sites) < nearest.instance.most_sites else []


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
        share = percent(worst.cut_off / evaluation.graph.demand.sum())
        return f"losing {evaluation.graph.label(worst.lost)} cuts off {share} of the demand"

    def phrase(self, question: Question) -> str:
        return "even with any one site lost"


class SurvivalOfFailures(Condition):
    """Every router that counts reaches a site, with all up and after each of the question's failures."""

    def violation(self, evaluation: "Evaluation") -> float:
        return self._worst(evaluation).cut_off

    def requirement(self, question: Question) -> str:
        return f"survive the failure of any {' or '.join(question.survive_any)}"

    def breach(self, evaluation: "Evaluation") -> str:
        graph, worst = evaluation.graph, self._worst(evaluation)
        is_cut_off = evaluation.instance.failure_cases.counting(worst.failure) & np.isinf(worst.forwarding.distance)
        routers = graph.labels.some(
            (graph.ids[router] for router in np.flatnonzero(is_cut_off & (graph.demand > 0))), 3
        )
        share = percent(worst.cut_off / graph.demand.sum())
        return f"{_when(evaluation, worst) or 'even with all up, '}{share} of the demand reaches no site ({routers})"

    def phrase(self, question: Question) -> str:
        return f"even with any one {' or '.join(question.survive_any)} down"

    def _worst(self, evaluation: "Evaluation") -> "Case":
        """What is cut off with all up is no failure's doing, so that comes first."""
        if evaluation.all_up.cut_off:
            return evaluation.all_up
        return max([evaluation.all_up, *evaluation.failures], key=lambda case: case.cut_off)


class WithinCapacity(Condition):
    """No site's load is above its capacity, in any case that the question asks about."""

    def violation(self, evaluation: "Evaluation") -> float:
        return max(case.overload for case in evaluation.cases)

    def requirement(self, question: Question) -> str:
        return f"keep within the capacity{_afterwards(question)}"

    def breach(self, evaluation: "Evaluation") -> str:
        instance, label = evaluation.instance, evaluation.graph.label
        assert instance.capacity is not None and instance.question.capacity is not None
        worst = max(evaluation.cases, key=lambda case: case.overload)
        capacity = instance.capacity[worst.fullest]
        if instance.question.capacity.is_share:
            demand = "served demand" if evaluation.unserved else "demand"
            load = f"{percent(worst.its_load / evaluation.served)} of the {demand}, against {percent(capacity)}"
        else:
            load = f"{amount(worst.its_load)}, against {amount(capacity)}"
        return f"{_when(evaluation, worst)}{label(worst.fullest)} carries {load}"

    def phrase(self, question: Question) -> str:
        assert question.capacity is not None
        return f"none carrying over {'its ' if question.capacity.property else ''}{question.capacity.text}"

    def remedies(self, nearest: "Evaluation") -> list[Remedy]:
        return [*super().remedies(nearest), Remedy("capacity")]


class WithinLinkCapacity(Condition):
    """No link's load is above its capacity, in either direction and in any case that the question asks about."""

    def violation(self, evaluation: "Evaluation") -> float:
        return max(case.link_overload for case in evaluation.cases)

    def requirement(self, question: Question) -> str:
        return f"keep the links within their capacity{_afterwards(question)}"

    def breach(self, evaluation: "Evaluation") -> str:
        graph, capacity = evaluation.graph, evaluation.instance.link_capacity
        assert capacity is not None
        worst = max(evaluation.cases, key=lambda case: case.link_overload)
        loads = worst.forwarding.link_loads()
        is_back, row = np.unravel_index(np.argmax(utilisation(loads, capacity)), loads.shape)
        ends = [graph.labels[graph.link_properties[end].iat[int(row)]] for end in ("source", "target")]
        link = " to ".join(reversed(ends) if is_back else ends)
        load = f"{amount(loads[is_back, row])}, against {amount(capacity[is_back, row])}"
        return f"{_when(evaluation, worst)}the link from {link} carries {load}"

    def phrase(self, question: Question) -> str:
        assert question.link_capacity is not None
        return f"no link carrying over {'its ' if question.link_capacity.property else ''}{question.link_capacity.text}"

    def remedies(self, nearest: "Evaluation") -> list[Remedy]:
        return [*super().remedies(nearest), Remedy("link_capacity"), Remedy("with_link")]


# Sites that do not fit are compared by their violations in this order.
CONDITIONS: dict[str, Condition] = {
    "survive": Survival(),
    "survive_any": SurvivalOfFailures(),
    "capacity": WithinCapacity(),
    "link_capacity": WithinLinkCapacity(),
}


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
    remedies = broken.remedies(nearest) if is_proved else [Remedy("time_limit"), *broken.remedies(nearest)]
    return NoFitError(
        f"{refusal} The nearest found is {nearest.graph.labels.some(nearest.hosts)}: {broken.breach(nearest)}. "
        f"{what_may_help(remedies)}".strip(),
        code=None if is_proved else NO_FIT_IN_TIME,
        remedies=remedies,
    )


def beyond_any_sites(everywhere: "Evaluation") -> NoFitError:
    """Refuse a question whose failures cut demand off even with a site at every host."""
    survival, question = CONDITIONS["survive_any"], everywhere.instance.question
    remedies = [*(Remedy(name) for name in ("among", "exclude") if getattr(question, name)), Remedy("with_link")]
    return NoFitError(
        f"Sites cannot {survival.requirement(question)}, however many. With one at every possible host: "
        f"{survival.breach(everywhere)}. {what_may_help(remedies)}",
        remedies=remedies,
    )


def what_may_help(remedies: list[Remedy]) -> str:
    ways = [REMEDY_WORDS.get(remedy.option) or str(remedy) for remedy in remedies]
    return f"Try {' or '.join(filter(None, [', '.join(ways[:-1]), ways[-1]]))}." if ways else ""


def utilisation(load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(load > 0, load / capacity, 0.0)


def _when(evaluation: "Evaluation", case: "Case") -> str:
    if case.lost is not None:
        return f"without {evaluation.graph.label(case.lost)}, "
    named = evaluation.named(case)
    return f"without {evaluation.graph.labels.failure(*named)}, " if named else ""


def _afterwards(question: Question) -> str:
    return " after a failure" if question.survive_any else " after a loss" if question.survive else ""
