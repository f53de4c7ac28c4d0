"""The p-median's inner loops.

`cost[client, site]` is demand times distance, and `order[client]` lists the sites from its cheapest to its dearest.
`price[client]` is its Lagrange multiplier. `chosen` lists sites, and `is_chosen[site]` marks them.
"""

import numpy as np

from cdsma.graph.arcs import Arcs
from cdsma.graph.compiled import kernel
from cdsma.graph.shortest_paths import new_scratch, search_within


@kernel
def best_swap(cost: np.ndarray, order: np.ndarray, chosen: np.ndarray) -> tuple[float, float, int, int]:
    """Return the cost of `chosen`, and its best swap: the saving, the slot to replace, and the new site.

    The bookkeeping is that of Resende and Werneck, which reads only the sites nearer than a client's second.
    """
    clients, sites = cost.shape
    slot_of = np.full(sites, -1)
    for slot in range(len(chosen)):
        slot_of[chosen[slot]] = slot
    gain, loss, refund = np.zeros(sites), np.zeros(len(chosen)), np.zeros((len(chosen), sites))
    total = 0.0
    for client in range(clients):
        row, ranked = cost[client], order[client]
        first = 0
        while slot_of[ranked[first]] < 0:
            first += 1
        second = min(first + 1, sites - 1)
        while second < sites - 1 and slot_of[ranked[second]] < 0:
            second += 1
        nearest, fallback, slot = row[ranked[first]], row[ranked[second]], slot_of[ranked[first]]
        total += nearest
        loss[slot] += fallback - nearest
        for rank in range(second):
            site = ranked[rank]
            gain[site] += max(nearest - row[site], 0.0)
            refund[slot, site] += fallback - max(row[site], nearest)
    saving, leaving, entering = 0.0, 0, 0
    for slot in range(len(chosen)):
        for site in range(sites):
            if slot_of[site] < 0 and gain[site] - loss[slot] + refund[slot, site] > saving:
                saving, leaving, entering = gain[site] - loss[slot] + refund[slot, site], slot, site
    return total, saving, leaving, entering


@kernel
def site_values(cost: np.ndarray, order: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Return what each site would save the clients, if each now pays its `price`."""
    value = np.zeros(cost.shape[1])
    for client in range(len(cost)):
        row, paid = cost[client], price[client]
        for site in order[client]:
            if row[site] >= paid:
                break
            value[site] += paid - row[site]
    return value


@kernel
def slope(cost: np.ndarray, order: np.ndarray, price: np.ndarray, is_chosen: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the subgradient of the Lagrangian bound, and the true cost of the chosen sites."""
    gradient, total = np.ones(len(cost)), 0.0
    for client in range(len(cost)):
        row, paid, nearest = cost[client], price[client], np.inf
        for site in order[client]:
            if nearest < np.inf and row[site] >= paid:
                break
            if is_chosen[site]:
                nearest = min(nearest, row[site])
                gradient[client] -= row[site] < paid
        total += nearest
    return gradient, total


@kernel
def host_values(
    outward: Arcs, clients: np.ndarray, demand: np.ndarray, radius: np.ndarray, within: float
) -> np.ndarray:
    """Return `site_values` for every router at once, with no table: a client's price is its demand times its radius.

    A host costs its distance. Or, unless `within` is negative, it costs 0 up to that distance and 1 beyond it.
    """
    scratch = new_scratch(outward)
    value, nothing = np.zeros(len(scratch.distance)), np.zeros(len(scratch.distance))
    for client in range(len(clients)):
        paid, weight = radius[client], demand[client]
        if paid <= 0:
            continue
        farthest = paid if within < 0 else np.inf if paid > 1 else np.nextafter(within, np.inf)
        reached = search_within(outward, scratch, clients[client], farthest, nothing)
        for host in scratch.order[:reached]:
            cost = scratch.distance[host] if within < 0 else 1.0 * (scratch.distance[host] > within)
            value[host] += weight * max(paid - cost, 0.0)
            scratch.distance[host] = np.inf
    return value
