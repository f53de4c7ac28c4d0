"""The 1-median after each single failure, with no new search wherever today's best few hosts settle it.

Those contenders are evaluated after every failure, by repairing their shortest paths. Any other host h costs at least
as much today as the first host behind them, and a failure brings no router nearer to it. It only spares h the demand
that is cut off, which was no farther from h than by way of today's best host b. So afterwards

    C'(h) >= C(first behind) - sum over the cut-off i of w_i * (d(i, b) + d(b, h))

A failure is settled if its best contender is cheaper than that.
"""

from dataclasses import dataclass

import numpy as np

from cdsma.exact.one_host.component import SLACK
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import TIE
from cdsma.graph.reach import Reach
from cdsma.graph.repair import Effects
from cdsma.graph.shortest_paths import search_all

# Each costs one repair of every failure. More of them settle more failures.
CONTENDERS = 32


@dataclass(frozen=True)
class BestHosts:
    """By failure. Where it `is_settled`, `host` is proved best, and serves just what today's best host still would."""

    is_settled: np.ndarray
    host: np.ndarray
    cost: np.ndarray
    cut_off: np.ndarray


def best_hosts(graph: Graph, reach: Reach, hints: list[int], failures: np.ndarray, seconds: float) -> BestHosts | None:
    """Return None where the proof runs out of time, or where one-way links let two hosts lose different routers."""
    if not _is_two_way(graph):
        return None
    proof = prove(graph, reach, hints, seconds, CONTENDERS)
    if not proof.complete:
        return None
    best = proof.ranking[0][0]
    contenders = np.sort([host for host, _ in proof.ranking[:CONTENDERS]])
    effects = [Effects.of(graph, [host], failures) for host in contenders]
    of_best = effects[np.searchsorted(contenders, best)]

    # Hosts on different islands share no clients but drained routers, which send into several and join none. So a host
    # that serves over half of all demand, with that of drained routers counted twice, serves more than any other can.
    majority = (graph.demand.sum() + graph.demand[graph.drained].sum()) / 2 * (1 + SLACK)
    costs = np.array([np.where(effect.served > majority, effect.cost, np.inf) for effect in effects])
    least = costs.min(axis=0)
    first_cheapest = np.argmax(costs * (1 - TIE) <= least, axis=0)

    is_precise = np.all([effect.is_precise | (effect.served <= majority) for effect in effects], axis=0)
    is_settled = (of_best.served > majority) & is_precise
    if len(proof.ranking) > CONTENDERS:
        from_best = search_all(graph.outward, best)[0]
        spared = of_best.cut_off_cost + of_best.cut_off * from_best[np.isfinite(from_best)].max() / graph.scale
        is_settled &= least < proof.ranking[CONTENDERS][1] * (1 - SLACK) - spared
    return BestHosts(is_settled, contenders[first_cheapest], least, of_best.cut_off)


def _is_two_way(graph: Graph) -> bool:
    """Whether every link can be used both ways. Those of drained routers, which only send, do not count."""
    inward = graph.inward.keep(~graph.drained[graph.inward.other])
    outward = graph.outward.keep(~graph.drained[graph.outward.owners()])
    return np.array_equal(inward.start, outward.start) and np.array_equal(inward.other, outward.other)
