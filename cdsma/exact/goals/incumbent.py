"""The best sites so far, and how far from the best possible they can be."""

from collections.abc import Iterable

from cdsma.exact.goals.goal import Instance
from cdsma.exact.goals.verdict import Verdict, is_better, value_of
from cdsma.exact.relaxations.problem import GAP
from cdsma.graph.costs import is_less
from cdsma.model.objective import OBJECTIVES
from cdsma.output.progress import Standing, report


class Incumbent:
    """No sites serve more than `most`. Once it `is_exhaustive`, every set has been judged or ruled out."""

    def __init__(self, instance: Instance, most: float, hosts: Iterable[int]) -> None:
        self.instance, self.most = instance, most
        self.verdict = Verdict(instance.graph, instance.goal, instance.completed(hosts))
        self.is_exhaustive = False
        self._least_loss = 0.0
        self._offered = self.verdict.sites

    @property
    def serves_most(self) -> bool:
        return not is_less(self.verdict.served, self.most)

    @property
    def least_loss(self) -> float:
        """No sites that fit have a lower loss. Those of the relaxations hold only for sites that serve the most."""
        loss = self.verdict.score.loss
        if self.is_exhaustive:
            return loss
        least = self._least_loss if self.serves_most else 0.0
        return loss if self.verdict.score.fits and least >= loss * (1 - 2 * GAP) else least

    @property
    def is_proved(self) -> bool:
        score = self.verdict.score
        return self.is_exhaustive or (self.serves_most and score.fits and self.least_loss == score.loss)

    def offer(self, hosts: Iterable[int], least_loss: float = 0.0) -> None:
        instance, sites = self.instance, self.instance.completed(hosts)
        if sites not in (self._offered, self.verdict.sites):
            self._offered, verdict = sites, Verdict(instance.graph, instance.goal, sites)
            is_tied = not is_better(self.verdict.score, verdict.score) and sites < self.verdict.sites
            if is_tied or is_better(verdict.score, self.verdict.score):
                self.verdict = verdict
        self._least_loss = max(self._least_loss, float(least_loss))
        goal, value = instance.goal, self.verdict.value if self.verdict.score.fits else None
        bound = value_of(goal, self.least_loss)
        report(Standing(instance.count, OBJECTIVES[goal.objective], instance.graph.measure_name, value, bound))
