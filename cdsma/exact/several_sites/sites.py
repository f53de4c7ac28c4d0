"""Several sites for one service: turns a network into a p-median problem, islands and pinned sites included."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import psutil

from cdsma.exact.several_sites.p_median import PMedian
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import Deadline, available_cores
from cdsma.graph.costs import is_less
from cdsma.graph.reach import Reach
from cdsma.graph.search import distance_table
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.names import count

BYTES_A_PAIR = 16
MAX_BYTES = 4 * 2**30
PENALTY_RISES = 10


@dataclass(frozen=True)
class Choice:
    hosts: list[int]
    proved: bool
    lower_bound: float


def choose_sites(graph: Graph, reach: Reach, wanted: int, pinned: Sequence[int], seconds: float, prove: bool) -> Choice:
    """Choose `wanted` sites, the pinned ones among them: to serve the most demand first, and cheaply second."""
    clients = np.flatnonzero(graph.demand)
    sites = np.setdiff1d(np.flatnonzero(graph.eligible), pinned)
    missing = wanted - len(pinned)
    if missing < 0:
        raise CdsmaError(f"{count(len(pinned), 'site')} are pinned, so ask for at least as many sites, not {wanted}.")
    if missing > len(sites):
        raise CdsmaError(f"There cannot be {wanted:,} sites: only {count(graph.eligible.sum(), 'router')} can host.")
    if missing in (0, len(sites)):
        return Choice([*pinned, *sites[:missing].tolist()], True, np.inf)
    _check_memory(len(clients), len(sites), missing)

    cost = _distances(graph, clients, sites)
    if pinned:
        to_pinned = distance_table(graph.inward, np.array(pinned), clients).min(axis=0)
        np.minimum(cost, to_pinned[:, None], out=cost)
    demand, is_cut_off = graph.demand[clients], np.isinf(cost)
    cost[is_cut_off] = 0
    penalty = 2 * cost.max() + np.gcd.reduce(graph.inward.cost.astype(np.int64), initial=0) or 1.0
    cost *= demand[:, None]
    deadline = Deadline(seconds)

    def unserved(chosen: np.ndarray) -> float:
        return float(demand[is_cut_off[:, chosen].all(axis=1)].sum())

    widest, is_widest = _cover(is_cut_off, demand, reach.component[clients], reach.component[sites], missing, deadline)
    # Unserved demand pays a penalty distance. A low one gives better bounds, so it rises only if it has to.
    for _ in range(PENALTY_RISES):
        np.copyto(cost, penalty * demand[:, None], where=is_cut_off)
        median = PMedian(cost, missing, _cost_gcd(graph, demand), constant=penalty * unserved(widest))
        median.solve(deadline, prove)
        serves_less = is_less(unserved(widest), unserved(median.chosen))
        chosen = widest if serves_less else median.chosen
        lower_bound = max(median.lower_bound - penalty * unserved(chosen), 0.0) / graph.scale
        if not serves_less or deadline.has_passed():
            break
        penalty *= 16
    return Choice([*pinned, *sites[chosen].tolist()], is_widest and median.is_proved and not serves_less, lower_bound)


def _check_memory(clients: int, sites: int, wanted: int) -> None:
    needed = (clients + wanted) * sites * BYTES_A_PAIR
    allowed = min(MAX_BYTES, psutil.virtual_memory().available // 2)
    if needed > allowed:
        raise TooLargeError(
            f"Choosing several sites among {sites:,} routers, for {clients:,} with demand, needs about "
            f"{needed / 2**30:,.1f} GiB. The limit here is {allowed / 2**30:.1f} GiB. Bar more routers from hosting."
        )


def _distances(graph: Graph, clients: np.ndarray, sites: np.ndarray) -> np.ndarray:
    table = np.empty((len(clients), len(sites)))

    def fill(begin: int) -> None:
        table[begin : begin + 64] = distance_table(graph.outward, clients[begin : begin + 64], sites)

    with ThreadPoolExecutor(available_cores()) as pool:
        list(pool.map(fill, range(0, len(clients), 64)))
    return table


def _cover(
    is_cut_off: np.ndarray,
    demand: np.ndarray,
    client_component: np.ndarray,
    site_component: np.ndarray,
    wanted: int,
    deadline: Deadline,
) -> tuple[np.ndarray, bool]:
    """Return sites that serve the most demand, and whether that is proved. One router stands for each component."""
    _, rows, row_of = np.unique(client_component, return_index=True, return_inverse=True)
    columns = np.unique(site_component, return_index=True)[1]
    is_proved = True
    if len(columns) > wanted:
        median = PMedian(is_cut_off[np.ix_(rows, columns)] * np.bincount(row_of, demand)[:, None], wanted)
        median.solve(deadline)
        columns, is_proved = columns[median.chosen], median.is_proved
    spare = np.setdiff1d(np.arange(len(site_component)), columns)
    return np.concatenate([columns, spare])[:wanted], is_proved


def _cost_gcd(graph: Graph, demand: np.ndarray) -> float:
    """Return a number that divides the cost of every choice, or 0 if none is known."""
    if (demand % 1).any() or demand.max() >= 2**53:
        return 0.0
    link_unit = np.gcd.reduce(graph.inward.cost.astype(np.int64), initial=0)
    return float(np.gcd.reduce(demand.astype(np.int64))) * float(link_unit)
