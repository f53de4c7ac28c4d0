"""What makes one set of sites better than another, and how its value is put into words.

Searches always minimise. What they minimise is a distance, or for coverage the share of the demand that is *not*
covered. `value` turns that into the figure that users see.
"""

from abc import ABC, abstractmethod
from math import inf
from typing import TYPE_CHECKING, Literal

from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy
from cdsma.model.units import at_most, distance, in_unit, parse_distance, parse_share, percent, ratio

if TYPE_CHECKING:
    import numpy as np

ObjectiveName = Literal["mean", "max", "coverage"]


class Objective(ABC):
    """The defaults are for a value that is a distance, which `word` names. `Coverage` overrides them."""

    name: ObjectiveName
    word: str
    # Only the worst client counts. Otherwise all are weighted by their demand.
    is_minimax = False
    # A client costs 0 within the coverage radius and 1 beyond it. Otherwise it costs its distance.
    counts_coverage = False

    @abstractmethod
    def minimised(self, distances: "np.ndarray", demand: "np.ndarray", served: float, radius: float) -> float:
        """`served` is the demand that a share is taken of. A client at an infinite distance is cut off."""

    def unscaled(self, minimised: float, scale: float) -> float:
        """Convert from the whole units in which a graph holds its distances."""
        return minimised / scale

    def value(self, minimised: float) -> float:
        return minimised

    def best(self, value: float, other: float) -> float:
        return min(value, other)

    def of_all_demand(self, value: float, unserved_share: float) -> float:
        """A value is about the served demand. This is what people are told."""
        return value

    def parse_target(self, target: float | str, measure: str) -> float:
        if str(target).strip().endswith("%"):
            coverage, within = Remedy("objective", "coverage"), Remedy("within")
            raise CdsmaError(
                f'The target is "{target}", but the objective is a distance. A share needs {coverage} and {within}.',
                code="target_is_share",
                remedies=[coverage, within],
            )
        return parse_distance(target, measure, "target")

    def most_for(self, target: float, served_share: float) -> float:
        """Return the most that may be minimised by sites that are to meet a target, and serve this share."""
        return target

    def gain(self, before: float, after: float) -> float | None:
        """The share by which the distance falls."""
        return ratio(before - after, before)

    def aim(self, measure: str, within: float | None) -> str:
        return f"the least {self.word} distance by {measure}"

    def heading(self, measure: str, within: float | None) -> str:
        return f"{self.word.capitalize()} distance"

    def axis(self, measure: str, within: float | None) -> tuple[str, float]:
        """Return the title of a chart's axis, and what a value is multiplied by on it."""
        return in_unit(self.heading(measure, within), measure), 1.0

    def figure(self, value: float | None, measure: str) -> str:
        """For a cell under the `heading`."""
        return "-" if value is None else distance(value, measure)

    def phrase(self, value: float | None, measure: str, within: float | None = None) -> str:
        """For a sentence."""
        return f"{self.word} distance {distance(value, measure)}"

    def harm(self, worsening: float, measure: str) -> str:
        return f"+{self.figure(worsening, measure)}"

    def benefit(self, gain: float | None) -> str:
        return f"saves {percent(gain)}"

    def gap(self, value: float, bound: float, measure: str) -> str:
        """Say how much better other sites could be."""
        if not bound:
            return "how much better others could be is not known"
        return f"none can beat {self.figure(bound, measure)}, so {at_most(ratio(value - bound, value))} is to gain"

    def __reduce__(self) -> str:
        """Objectives are compared by identity, so a Dask worker must get this module's own."""
        return self.name.upper()


class Mean(Objective):
    """The demand-weighted mean distance: the p-median problem."""

    name, word = "mean", "mean"

    def minimised(self, distances: "np.ndarray", demand: "np.ndarray", served: float, radius: float) -> float:
        return float((demand * distances).sum(where=distances < inf)) / (served or 1.0)


class Max(Objective):
    """The distance of the furthest client: the p-center problem."""

    name, word = "max", "worst"
    is_minimax = True

    def minimised(self, distances: "np.ndarray", demand: "np.ndarray", served: float, radius: float) -> float:
        return float(distances.max(initial=0.0, where=distances < inf))


class Coverage(Objective):
    """The share of the demand within a radius: the maximal covering location problem."""

    name = "coverage"
    counts_coverage = True

    def minimised(self, distances: "np.ndarray", demand: "np.ndarray", served: float, radius: float) -> float:
        return float(demand[distances > radius].sum()) / (served or 1.0)

    def unscaled(self, minimised: float, scale: float) -> float:
        return minimised

    def value(self, minimised: float) -> float:
        return 1 - minimised

    def best(self, value: float, other: float) -> float:
        return max(value, other)

    def of_all_demand(self, value: float, unserved_share: float) -> float:
        return value * (1 - unserved_share)

    def parse_target(self, target: float | str, measure: str) -> float:
        if not 0 <= (share := parse_share(str(target).strip())) <= 1:
            raise CdsmaError(
                f'The target is "{target}". For coverage, give a share of the demand, such as 95% or 0.95.'
            )
        return share

    def most_for(self, target: float, served_share: float) -> float:
        """A target is a share of all the demand, so what is unserved counts as not covered."""
        return 1 - target / served_share if served_share else -target

    def gain(self, before: float, after: float) -> float | None:
        """The share of the demand that is won."""
        return after - before

    def aim(self, measure: str, within: float | None) -> str:
        return f"the most demand within {distance(within, measure)}"

    def heading(self, measure: str, within: float | None) -> str:
        return f"Within {distance(within, measure)}"

    def axis(self, measure: str, within: float | None) -> tuple[str, float]:
        return f"{self.heading(measure, within)} (%)", 100.0

    def figure(self, value: float | None, measure: str) -> str:
        return percent(value)

    def phrase(self, value: float | None, measure: str, within: float | None = None) -> str:
        return f"{percent(value)} of the demand within {'reach' if within is None else distance(within, measure)}"

    def harm(self, worsening: float, measure: str) -> str:
        return f"-{percent(worsening)}"

    def benefit(self, gain: float | None) -> str:
        return f"wins {percent(gain)}"

    def gap(self, value: float, bound: float, measure: str) -> str:
        if bound == 1:
            return f"others might cover the other {percent(1 - value)}"
        return f"none can beat {percent(bound)}, so {at_most(bound - value)} of the demand is to win"


MEAN, MAX, COVERAGE = Mean(), Max(), Coverage()
OBJECTIVES: dict[str, Objective] = {objective.name: objective for objective in (MEAN, MAX, COVERAGE)}
