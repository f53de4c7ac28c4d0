"""The best host after each single failure, without a new proof wherever the best few hosts of today settle it."""

from dataclasses import dataclass

import numpy as np

from cdsma.exact.one_host.component import SLACK
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import TIE
from cdsma.graph.reach import Reach
from cdsma.graph.repair import Effects
from cdsma.graph.shortest_paths import search_all

CONTENDERS = 32


@dataclass(frozen=True)
class BestHosts:
    """By failure. Where it `is_settled`, `host` is proved best, and serves just what today's best host still would."""

    is_settled: np.ndarray
    host: np.ndarray
    cost: np.ndarray
    cut_off: np.ndarray


def best_hosts(graph: Graph, reach: Reach, hints: list[int], failures: np.ndarray, seconds: float) -> BestHosts | None:
    """There are none where links are one-way, since two hosts may then lose different routers."""
    if not _is_two_way(graph) or not (proof := prove(graph, reach, hints, seconds, CONTENDERS)).complete:
        return None
    contenders, best = np.sort([host for host, _ in proof.ranking[:CONTENDERS]]), proof.ranking[0][0]
    effects = [Effects.of(graph, [host], failures) for host in contenders]
    # Only a drained router can reach two islands. So no other island serves as much as one that keeps this.
    enough = (graph.demand.sum() + graph.demand[graph.drained].sum()) / 2 * (1 + SLACK)
    costs = np.array([np.where(its.served > enough, its.cost, np.inf) for its in effects])
    chosen = np.argmax(costs * (1 - TIE) <= costs.min(axis=0), axis=0)
    cost, own = costs.min(axis=0), effects[np.searchsorted(contenders, best)]

    is_settled = (own.served > enough) & np.all([its.is_precise | (its.served <= enough) for its in effects], axis=0)
    if len(proof.ranking) > CONTENDERS:
        # A failure brings no router nearer. It only spares a host the demand that is cut off, which was no farther
        # from that host than by way of the best one.
        away = search_all(graph.outward, best)[0]
        spared = own.cut_off_cost + own.cut_off * away[np.isfinite(away)].max() / graph.scale
        is_settled &= cost < proof.ranking[CONTENDERS][1] * (1 - SLACK) - spared
    return BestHosts(is_settled, contenders[chosen], cost, own.cut_off)


def _is_two_way(graph: Graph) -> bool:
    """But for drained routers, which send and never receive."""
    inward = graph.inward.keep(~graph.drained[graph.inward.other])
    outward = graph.outward.keep(~graph.drained[graph.outward.owners()])
    return np.array_equal(inward.start, outward.start) and np.array_equal(inward.other, outward.other)
