"""The generalised assignment problem: each service goes to one host, no host is overfull, and the total cost is least.

    minimise  sum of cost[i, j] x[i, j]
    such that sum over j of x[i, j] = 1,  sum over i of size[i] x[i, j] <= room[j],  x is 0 or 1

If services may be split, this is a transportation problem, which successive shortest paths solve (Ahuja, Magnanti and
Orlin, Network Flows, 9.7). With equal sizes nothing gets split, so that is the answer.

Those paths also put a price on each host's room. For any prices of 0 or more, no assignment costs less than

    bound = sum over i of the least (cost[i, j] + size[i] price[j])  -  sum over j of room[j] price[j]

since one that fits pays at most the second sum for its room. A pair's reduced cost is what it exceeds its service's
least by, and an assignment that uses the pair costs at least the bound plus that. So with unequal sizes an integer
program needs only the pairs of low reduced cost, and more are added until the rest can be ruled out.
"""

from dataclasses import dataclass

import numpy as np

from cdsma.graph.compiled import kernel
from cdsma.graph.costs import ROUNDING, TIE
from cdsma.graph.deadline import Deadline

# The first integer program has this many pairs beside each service's cheapest, and each later one four times as many.
FIRST_PAIRS = 200


@dataclass(frozen=True)
class Assignment:
    """`host` has a column of the costs for each service, and is None where nothing was found that fits.

    The `lower_bound` is infinite where nothing can fit. At least the size `left_out` then has no room.
    """

    host: np.ndarray | None
    lower_bound: float
    is_proved: bool
    left_out: float = 0.0


def assign(
    cost: np.ndarray, size: np.ndarray, room: np.ndarray, deadline: Deadline, start: np.ndarray | None = None
) -> Assignment:
    """A cost is infinite where a service may not go. The answer is no worse than `start`, if that fits."""
    room = _usable(room.clip(min=0), size)
    if size.max() > room.min():
        cost = np.where(size[:, None] <= room * (1 + ROUNDING), cost, np.inf)
    problem = _AssignmentProblem(cost, size, room)
    cheapest = np.argmax(cost <= cost.min(axis=1, keepdims=True) * (1 + TIE), axis=1)
    if (least := problem.total(cheapest)) < np.inf:
        return Assignment(cheapest, least, True)

    amount, price = _transport(cost, size, room)
    if (left_out := float(size.sum() - amount.sum())) > ROUNDING * size.sum():
        return Assignment(None, np.inf, True, left_out)
    best = min([problem.rounded(amount), *([] if start is None else [start])], key=problem.total)
    reduced = cost + size[:, None] * price
    relaxed = float(reduced.min(axis=1).sum() - room[price > 0] @ price[price > 0])
    reduced -= reduced.min(axis=1, keepdims=True)

    bound, pairs = relaxed, FIRST_PAIRS
    while not _meets(problem.total(best), bound) and not deadline.has_passed():
        most = np.partition(reduced.ravel(), last := min(len(size) + pairs, reduced.size - 1))[last]
        is_open = np.isfinite(reduced) & (reduced <= min(most, problem.total(best) - relaxed))
        is_open[np.arange(len(size)), best] = np.isfinite(cost[np.arange(len(size)), best])
        found, bound_of_open = problem.solved_among(is_open, best, deadline.share(0.6))
        best = min([best, found], key=problem.total)
        bound = max(bound, min(bound_of_open, relaxed + reduced.min(where=~is_open, initial=np.inf)))
        pairs *= 4
    total = problem.total(best)
    is_proved = _meets(total, bound)
    return Assignment(best if total < np.inf else None, total if is_proved else bound, is_proved)


def _meets(total: float, bound: float) -> bool:
    return total <= bound * (1 + ROUNDING)


def _usable(room: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Where all sizes are multiples of one, so is the room that they can use."""
    if (size == size[0]).all():
        unit = float(size[0])
    elif (size % 1 == 0).all() and size.max() < 2**53:
        unit = float(np.gcd.reduce(size.astype(np.int64)))
    else:
        return room
    return np.asarray(np.floor(room / unit * (1 + ROUNDING)) * unit)


@dataclass(frozen=True)
class _AssignmentProblem:
    cost: np.ndarray
    size: np.ndarray
    room: np.ndarray

    def total(self, host: np.ndarray) -> float:
        """It is infinite unless the assignment fits."""
        if (np.bincount(host, self.size, len(self.room)) > self.room * (1 + TIE)).any():
            return np.inf
        return float(self.cost[np.arange(len(host)), host].sum())

    def rounded(self, amount: np.ndarray) -> np.ndarray:
        """Services that are split go, the largest first, to the cheapest host that has room. That may not fit."""
        host = amount.argmax(axis=1)
        is_whole = amount.max(axis=1) > self.size * (1 - 1e-6)
        free = self.room * (1 + TIE) - np.bincount(host[is_whole], self.size[is_whole], len(self.room))
        for service in sorted(np.flatnonzero(~is_whole), key=lambda split: -self.size[split]):
            host[service] = np.where(free >= self.size[service], self.cost[service], np.inf).argmin()
            free[host[service]] -= self.size[service]
        return np.asarray(host)

    def solved_among(self, is_open: np.ndarray, start: np.ndarray, deadline: Deadline) -> tuple[np.ndarray, float]:
        """Return the best that HiGHS finds with only these pairs, or else `start`, and its bound for them."""
        import highspy

        host, has_choice = is_open.argmax(axis=1), is_open.sum(axis=1) > 1
        if not has_choice.any():
            return host, self.total(host)
        settled = np.flatnonzero(~has_choice)
        left = self.room - np.bincount(host[settled], self.size[settled], len(self.room))
        row, column = np.nonzero(is_open[has_choice])
        service, pairs, services = np.flatnonzero(has_choice)[row], len(row), int(has_choice.sum())

        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        exactly = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": ROUNDING}
        for name, value in {"output_flag": False, "time_limit": deadline.remaining, **exactly}.items():
            solver.setOptionValue(name, value)
        # A row for each service that has a choice, and then one for each host. Each pair is in one of both.
        lower, upper = np.r_[np.ones(services), np.full(len(left), -np.inf)], np.r_[np.ones(services), left]
        solver.addRows(len(lower), lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
        every, scale = np.arange(pairs, dtype=np.int32), self.cost[service, column].mean() or 1.0
        rows = np.column_stack([row, services + column]).astype(np.int32).ravel()
        weights = np.column_stack([np.ones(pairs), self.size[service]]).ravel()
        # HiGHS's tolerances are absolute, so the costs are brought to about a million.
        costs = self.cost[service, column] * (1e6 / scale)
        solver.addCols(pairs, costs, np.zeros(pairs), np.ones(pairs), 2 * pairs, 2 * every, rows, weights)
        solver.changeColsIntegrality(pairs, every, np.full(pairs, highspy.HighsVarType.kInteger.value, np.uint8))
        if self.total(start) < np.inf:
            solver.setSolution(pairs, every, (start[service] == column).astype(float))
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.has_passed()))
        solver.run()

        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return start, np.inf
        is_chosen = np.array(solver.getSolution().col_value) > 0.5
        host[service[is_chosen]] = column[is_chosen]
        return host, solver.getInfo().mip_dual_bound * scale / 1e6 + self.cost[settled, host[settled]].sum()


@kernel
def _transport(cost: np.ndarray, size: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how much of each service is at each host, and each host's price. What cannot fit is left out.

    Services enter one at a time, by the cheapest path: to a host, which passes one of its services on to another, and
    so on until one has room. `step[a, b]` is the least that it costs to pass a unit from a to b, that of `mover[a, b]`.
    """
    services, hosts = cost.shape
    amount, price, free = np.zeros((services, hosts)), np.zeros(hosts), room.copy()
    step, mover = np.full((hosts, hosts), np.inf), np.zeros((hosts, hosts), np.int64)
    hosted = [list(range(0)) for _ in range(hosts)]
    crumb = TIE * size.min()

    def offer(service: int, host: int, other: int) -> None:
        extra = (cost[service, other] - cost[service, host]) / size[service]
        if extra < step[host, other]:
            step[host, other], mover[host, other] = extra, service

    def add(service: int, host: int, flow: float) -> None:
        if not amount[service, host]:
            hosted[host].append(service)
            for other in range(hosts):
                offer(service, host, other)
        amount[service, host] += flow

    def remove(service: int, host: int, flow: float) -> None:
        amount[service, host] -= flow
        if amount[service, host] <= crumb:
            amount[service, host] = 0.0
            hosted[host].remove(service)
            for other in range(hosts):
                if mover[host, other] == service:
                    step[host, other] = np.inf
                    for staying in hosted[host]:
                        offer(staying, host, other)

    for service in range(services):
        left = size[service]
        while left > crumb:
            path = _cheapest_path(cost[service] / size[service], step, price, free > crumb)
            if not len(path):
                break
            flow = min(left, free[path[0]])
            for position in range(1, len(path)):
                flow = min(flow, amount[mover[path[position], path[position - 1]], path[position]])
            for position in range(1, len(path)):
                moved = int(mover[path[position], path[position - 1]])
                add(moved, path[position - 1], flow)
                remove(moved, path[position], flow)
            add(service, path[-1], flow)
            free[path[0]] -= flow
            left -= flow
    return amount, price


@kernel
def _cheapest_path(entry: np.ndarray, step: np.ndarray, price: np.ndarray, has_room: np.ndarray) -> np.ndarray:
    """Dijkstra among the hosts. The path is listed from its end, and is empty if it reaches no host with room.

    The full hosts that it passes become dearer, which keeps every step's reduced cost at 0 or more.
    """
    hosts = len(entry)
    distance, before, is_settled = entry + price, np.full(hosts, -1), np.zeros(hosts, np.bool_)
    while True:
        host, least = -1, np.inf
        for other in range(hosts):
            is_nearer = distance[other] < least or (host >= 0 and distance[other] == least and has_room[other])
            if is_nearer and not is_settled[other]:
                host, least = other, distance[other]
        if host < 0:
            return before[:0]
        if has_room[host]:
            break
        is_settled[host] = True
        for other in range(hosts):
            through = least + step[host, other] + price[other] - price[host]
            if through < distance[other] and not is_settled[other]:
                distance[other], before[other] = through, host
    for other in range(hosts):
        if is_settled[other]:
            price[other] += max(least - distance[other], 0.0)
    path = [host]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path)
