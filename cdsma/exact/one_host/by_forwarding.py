"""The exact 1-median where routers do not take the shortest paths: across areas, or round links that are costed out.

No traffic does better than the shortest path by the measure. So a host's cost on those paths bounds its real cost, and
no host serves more than it does on them. `proof` ranks the hosts by that bound, and they are evaluated in its order
until the next bound is above the last runner-up's real cost. If the ranking runs out first, a longer one follows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.one_host.component import Ranking
from cdsma.exact.one_host.proof import RUNNERS_UP, Proof, prove
from cdsma.graph.costs import is_less
from cdsma.graph.deadline import Deadline
from cdsma.model.objective import MEAN
from cdsma.output.progress import Standing, report

# The length of the first ranking. Each later one is this many times as long.
FIRST_LENGTH = 8
# The share of the time that is left for each ranking, so that its hosts can still be evaluated.
SHARE_FOR_RANKING = 0.7


class _Evaluated:
    """Ranks the hosts that serve the most so far, by their real costs."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.seen = instance, set[int]()
        self.ranking, self.served = Ranking(RUNNERS_UP), 0.0

    def add(self, host: int) -> None:
        if host in self.seen:
            return
        self.seen.add(host)
        evaluation = Evaluation(self.instance, [host])
        if is_less(self.served, evaluation.served):
            self.ranking, self.served = Ranking(RUNNERS_UP), evaluation.served
        if not is_less(evaluation.served, self.served):
            self.ranking.enter(np.array([host]), np.array([evaluation.cost]))

    def add_all(self, hosts: Iterable[int], deadline: Deadline) -> bool:
        """Say whether there was time for all."""
        for host in hosts:
            if deadline.has_passed():
                return False
            self.add(host)
        return True

    @property
    def serves_most(self) -> bool:
        """Only then do the bounds hold, since a host that serves less has less to pay for."""
        return not is_less(self.served, self.instance.reach.most)

    def rules_out(self, bound: float) -> bool:
        return self.serves_most and is_less(float(self.ranking.threshold), bound)

    def as_proof(self, is_complete: bool, bound: float) -> Proof:
        hosts, costs = self.ranking.hosts.tolist(), self.ranking.costs.tolist()
        bound = costs[0] if is_complete else min(bound, costs[0]) if self.serves_most else 0.0
        return Proof(list(zip(hosts, costs, strict=True)), is_complete, bound)


def prove_by_forwarding(instance: Instance, hints: Sequence[int], seconds: float) -> Proof:
    """`hints` are likely hosts, the best first. There must be one that is eligible."""
    deadline, graph, reach = Deadline(seconds), instance.graph, instance.reach
    by_measure = instance.routing.measured_arcs
    shortest = replace(graph, inward=by_measure, outward=by_measure.turned())
    evaluated, length, bound = _Evaluated(instance), FIRST_LENGTH, 0.0
    evaluated.add(next(hint for hint in hints if graph.eligible[hint]))
    while True:
        bounds = prove(shortest, reach, hints, SHARE_FOR_RANKING * deadline.remaining, length, is_reported=False)
        evaluated.add(bounds.ranking[0][0])
        bound = max(bound, bounds.lower_bound)
        for host, host_bound in bounds.ranking:
            if bounds.complete:  # All hosts with a lower bound have been evaluated.
                bound = max(bound, host_bound)
            if evaluated.rules_out(host_bound) or deadline.has_passed():
                return evaluated.as_proof(bounds.complete and evaluated.rules_out(host_bound), bound)
            evaluated.add(host)
        served = evaluated.served or 1.0
        report(Standing(1, MEAN, graph.metric, evaluated.ranking.costs[0] / served, 0.0))
        if not bounds.complete:
            return evaluated.as_proof(False, bound)
        if len(bounds.ranking) == reach.serves_most.sum():
            others = [] if evaluated.serves_most else np.flatnonzero(graph.eligible).tolist()
            return evaluated.as_proof(evaluated.add_all(others, deadline), bound)
        length *= FIRST_LENGTH
