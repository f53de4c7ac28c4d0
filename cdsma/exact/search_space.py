"""Which sets of sites a search may try, and the best of them that it has found.

A search only proposes sets and lower bounds. The `Incumbent` evaluates each set afresh, so no figure of an answer rests
on a search's own arithmetic. The answer is proved once every set has been tried or ruled out, or once a bound meets it.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.evaluation.conditions import CONDITIONS, beyond_any_sites, no_fit
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.classic.problem import GAP
from cdsma.graph.costs import ROUNDING, is_less
from cdsma.model.errors import NoFitError, TooLargeError
from cdsma.model.messages import Remedy
from cdsma.model.names import count
from cdsma.output.progress import Standing, report

# An evaluation holds each site's distance from every router.
MOST_SITES_TIMES_ROUTERS = 50_000_000


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The sets of `size` sites that have the `pinned` ones, and the rest among the `candidates`.

    No two sites have the same group. At most `small_island_sites` are routers that are marked `on_small_island`.
    """

    instance: Instance
    size: int
    pinned: np.ndarray
    candidates: np.ndarray
    on_small_island: np.ndarray
    small_island_sites: int

    @classmethod
    def of(cls, instance: Instance, size: int) -> "SearchSpace":
        """Small islands get only the sites for which no host is left elsewhere. A lone site must serve the most."""
        pinned, group = instance.pinned, instance.group
        # Across areas, only an evaluation can tell which host does.
        is_narrowed = size == 1 and not instance.graph.areas
        hosts = np.flatnonzero(instance.reach.serves_most if is_narrowed else instance.graph.eligible)
        hosts = hosts[~np.isin(group[hosts], group[pinned])]
        _check_size(instance, size, len(pinned) + len(np.unique(group[hosts])))

        is_small = instance.on_small_island & (size > 1)
        elsewhere = hosts[~is_small[hosts]]
        left_over = size - len(pinned) - len(np.unique(group[elsewhere]))
        if left_over <= 0:
            return cls(instance, size, pinned, elsewhere, on_small_island=np.zeros_like(is_small), small_island_sites=0)
        if instance.question.spread:
            # Each group with a host elsewhere gets its site there, so small islands are left only the other groups.
            has_own_group = ~np.isin(group[hosts], group[elsewhere])
            candidates = hosts[~is_small[hosts] | has_own_group]
        else:
            # Every host elsewhere is a site, so only those on small islands are still to be chosen.
            pinned = np.union1d(pinned, elsewhere)
            candidates = hosts[is_small[hosts]]
        return cls(instance, size, pinned, candidates, on_small_island=is_small, small_island_sites=left_over)

    @property
    def to_open(self) -> int:
        """How many sites are to be chosen."""
        return self.size - len(self.pinned)

    @cached_property
    def is_candidate(self) -> np.ndarray:
        return np.asarray(np.bincount(self.candidates, minlength=len(self.instance.group)) > 0)

    def completed(self, preferred: Iterable[int]) -> list[int]:
        """Return one of its sets, with as many of these hosts as can be."""
        sites, group = self.pinned.tolist(), self.instance.group
        groups = set(group[self.pinned].tolist())
        islands_left = self.small_island_sites - int(self.on_small_island[self.pinned].sum())
        for host in (*preferred, *self.candidates):
            if len(sites) == self.size:
                break
            if self.is_candidate[host] and group[host] not in groups and self.on_small_island[host] <= islands_left:
                sites.append(int(host))
                groups.add(group[host])
                islands_left -= int(self.on_small_island[host])
        return sorted(sites)

    def allows(self, sites: Collection[int]) -> bool:
        """Whether these may all be among the sites."""
        return set(sites) <= set(self.completed(sites))

    def keeping(self, sites: Collection[int]) -> "SearchSpace":
        """Pin these hosts too, which it `allows`."""
        group = self.instance.group
        pinned = np.union1d(self.pinned, list(sites)).astype(np.int64)
        is_open = ~np.isin(group[self.candidates], group[pinned])
        if self.on_small_island[pinned].sum() >= self.small_island_sites:
            is_open &= ~self.on_small_island[self.candidates]
        return replace(self, pinned=pinned, candidates=self.candidates[is_open])

    def refusal(self, nearest: Evaluation, is_exhaustive: bool) -> NoFitError:
        return self.evident_refusal(nearest) or no_fit(nearest, nearest.broken[0], is_exhaustive)

    def evident_refusal(self, nearest: Evaluation) -> NoFitError | None:
        """Say why no set fits, where that takes no search to prove."""
        survival, capacity = CONDITIONS["survive_any"], CONDITIONS["capacity"]
        if survival in nearest.broken and survival.violation(self._everywhere):
            return beyond_any_sites(self._everywhere)
        if capacity in nearest.broken and self._lacks_capacity(nearest.served):
            return no_fit(nearest, capacity, is_proved=True)
        return None

    @cached_property
    def _everywhere(self) -> Evaluation:
        """A router that reaches no site when every host is one reaches none of fewer sites either."""
        return Evaluation(self.instance, np.flatnonzero(self.instance.graph.eligible))

    def _lacks_capacity(self, served: float) -> bool:
        """Whether even its largest sites together are too small for this demand."""
        instance = self.instance
        largest = np.sort(instance.most_load(self.candidates, served))[::-1][: self.to_open]
        capacities = np.sort(np.concatenate([instance.most_load(self.pinned, served), largest]))
        left = capacities[:-1] if instance.question.survive else capacities
        return bool(left.sum() * (1 + ROUNDING) < served)


class Incumbent:
    """The best sites so far. No sites serve more than `most_served`.

    A search sets `is_exhaustive` once it has evaluated or ruled out every set.
    """

    def __init__(self, space: SearchSpace, most_served: float, hosts: Iterable[int], only_decide: bool) -> None:
        self.space, self.most_served, self._only_decide = space, most_served, only_decide
        self.evaluation = Evaluation(space.instance, space.completed(hosts))
        self.is_exhaustive = False
        self._bound = 0.0
        self._last_offered = self.evaluation.sites

    @property
    def sites(self) -> list[int]:
        return self.evaluation.sites

    @property
    def serves_most(self) -> bool:
        return not is_less(self.evaluation.served, self.most_served)

    @property
    def lower_bound(self) -> float:
        """No sites that fit and serve as much have a lower objective."""
        score = self.evaluation.score
        if self.is_exhaustive:
            return score.objective
        # A relaxation's bound holds only among the sites that serve the most.
        bound = self._bound if self.serves_most else 0.0
        is_met = score.fits and bound >= score.objective * (1 - 2 * GAP)
        return score.objective if is_met else bound

    @property
    def is_proved(self) -> bool:
        score = self.evaluation.score
        return self.is_exhaustive or (self.serves_most and score.fits and self.lower_bound == score.objective)

    @property
    def meets_target(self) -> bool:
        return self.evaluation.score.fits and bool(self.evaluation.meets_target)

    @property
    def rules_out_target(self) -> bool:
        """Whether it is proved that the best sites do not meet it."""
        if self.meets_target:
            return False
        instance, evaluation = self.space.instance, self.evaluation
        is_bounded = self.lower_bound > instance.most_for_target(evaluation.served)
        is_evident = self.space.evident_refusal(evaluation) is not None
        return self.is_proved or is_evident or (self.serves_most and (is_bounded or not evaluation.serves_enough))

    @property
    def cutoff(self) -> float:
        """Sets with a higher objective are of no interest, even if they beat these sites."""
        is_set = self._only_decide and self.serves_most
        return self.space.instance.most_for_target(self.evaluation.served) if is_set else np.inf

    @property
    def is_decided(self) -> bool:
        return self._only_decide and (self.rules_out_target or (self.meets_target and self.serves_most))

    @property
    def is_settled(self) -> bool:
        """Whether a search can stop."""
        return self.is_proved or self.is_decided or self.space.evident_refusal(self.evaluation) is not None

    def offer(self, hosts: Iterable[int], lower_bound: float = 0.0) -> None:
        """Any hosts that are missing are filled in."""
        sites = self.space.completed(hosts)
        if sites not in (self._last_offered, self.sites):
            self._last_offered = sites
            self.take_if_better(Evaluation(self.space.instance, sites))
        self.raise_bound(lower_bound)

    def take_if_better(self, offered: Evaluation) -> None:
        """Or if it is as good, and has smaller ids."""
        is_as_good = not self.evaluation.score.is_better_than(offered.score)
        if offered.score.is_better_than(self.evaluation.score) or (is_as_good and offered.sites < self.sites):
            self.evaluation = offered
        self._report()

    def raise_bound(self, lower_bound: float) -> None:
        self._bound = max(self._bound, float(lower_bound))
        self._report()

    def _report(self) -> None:
        objective, measure = self.space.instance.question.objective, self.evaluation.graph.measure_name
        value = self.evaluation.value if self.evaluation.score.fits else None
        report(Standing(self.space.size, objective, measure, value, objective.value(self.lower_bound)))


def _check_size(instance: Instance, size: int, most: int) -> None:
    """`most` is how many sites can differ in their group."""
    question, routers = instance.question, len(instance.graph.ids)
    if size < len(instance.pinned):
        raise NoFitError(f"{count(len(instance.pinned), 'site')} are pinned, so ask for at least as many, not {size}.")
    if size == 1 and question.survive:
        raise NoFitError("One site cannot survive its own loss: that takes two or more.", remedies=[Remedy("sites", 2)])
    if size > (hosts := int(instance.graph.eligible.sum())):
        raise NoFitError(f"There cannot be {size:,} sites: only {count(hosts, 'router')} can host.")
    if size > most:
        raise NoFitError(
            f"There cannot be {size:,} sites that differ in their {question.spread}: "
            f"the possible hosts have only {count(most, 'value')} of it."
        )
    if size * routers > MOST_SITES_TIMES_ROUTERS:
        raise TooLargeError(f"Among {routers:,} routers, the limit is {MOST_SITES_TIMES_ROUTERS // routers:,} sites.")
