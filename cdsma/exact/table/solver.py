"""The steps of the search on a table.

Where one table holds all hosts, swaps find good sites, and the enumeration proves them. If it has many sets to go
through, shakes first look for better sites, and a bound says how far off they can be in case the time runs out.

A large network's hosts do not fit into one table. They then come a table at a time, and only for swaps.
"""

import math

import numpy as np

from cdsma.exact.classic.max_reach import MaxReach
from cdsma.exact.search_space import Incumbent
from cdsma.exact.table.distances import build_table
from cdsma.exact.table.enumeration import Enumeration
from cdsma.exact.table.swaps import descend, shake_and_descend
from cdsma.exact.table.trials import Trials
from cdsma.exact.table.worst_case_bound import bound_by_all_hosts, bound_worst_case
from cdsma.graph.deadline import Deadline

# Those of a question's extensions that the kernels can score.
EXTENSIONS = {"measure", "routing", "capacity", "link_capacity", "survive", "survive_any"}
# A table holds at most this many distances with all up.
TABLE_CELLS = 4_000_000
# It has room for this many hosts even where that takes more.
LEAST_HOSTS = 16
# Among many hosts, swaps first try this many of the most promising.
LIKELY_HOSTS = 200
# Up to this many sets times columns, the enumeration is likely to end within seconds, and so it is tried first.
QUICK_WORK = 2e9

# Shares of the time that is left. Filling a table leaves some for swaps on it.
SHARE_FOR_TABLE = 0.7
SHARE_FOR_QUICK_PROOF = 0.5
SHARE_FOR_SHAKES = 0.7
SHARE_FOR_BOUND = 0.7


def search_tables(
    incumbent: Incumbent, best_reach: MaxReach, deadline: Deadline, prove: bool, even_if_proved: bool
) -> None:
    space = incumbent.space
    most_hosts = max(TABLE_CELLS // (len(best_reach.clients) + 1), LEAST_HOSTS)
    unseen = space.candidates
    if space.instance.question.has_cases and min(len(unseen), most_hosts) > 4 * LIKELY_HOSTS:
        # Each case takes a search from every host, so a table of all may leave no time for swaps.
        likely = _next_hosts(incumbent, unseen, LIKELY_HOSTS)
        table = build_table(space, best_reach.clients, likely, deadline.share(SHARE_FOR_TABLE))
        descend(Trials(table, incumbent, best_reach, deadline), deadline)
        if incumbent.is_decided:
            return
    while not deadline.has_passed():
        before = incumbent.sites
        hosts = _next_hosts(incumbent, unseen, most_hosts)
        table = build_table(space, best_reach.clients, hosts, deadline.share(SHARE_FOR_TABLE))
        trials = Trials(table, incumbent, best_reach, deadline)
        has_converged = descend(trials, deadline)
        if len(table.host) == len(space.pinned) + len(space.candidates):
            if prove:
                bound_by_all_hosts(trials)
            if prove and even_if_proved and not incumbent.is_decided:
                Enumeration(trials).run(deadline)
            elif prove:
                _prove(trials, deadline)
            elif not incumbent.evaluation.score.fits:
                shake_and_descend(trials, deadline)
            return
        if incumbent.is_settled:  # The swaps were only to prefer a lower mean, and one table is enough for that.
            return
        unseen = unseen[~np.isin(unseen, table.host)]
        if not len(unseen) and space.to_open == 1:  # Swaps of the only site have tried every set.
            incumbent.is_exhaustive = has_converged
            return
        if not len(unseen) and incumbent.sites == before:
            return


def _prove(trials: Trials, deadline: Deadline) -> None:
    incumbent, enumeration = trials.incumbent, Enumeration(trials)
    work = math.comb(len(trials.free), incumbent.space.to_open) * int(trials.table.start[1])
    if work <= QUICK_WORK and not incumbent.is_settled:
        enumeration.run(deadline.share(SHARE_FOR_QUICK_PROOF))
    shake_and_descend(trials, deadline.share(SHARE_FOR_SHAKES))
    is_bounded = incumbent.serves_most and incumbent.evaluation.score.fits
    if is_bounded and incumbent.space.instance.question.extensions and not incumbent.is_settled:
        bound_worst_case(trials, deadline.share(SHARE_FOR_BOUND))
    if not incumbent.is_settled:
        enumeration.run(deadline)


def _next_hosts(incumbent: Incumbent, unseen: np.ndarray, most: int) -> np.ndarray:
    """Return the pins, the other sites so far, their neighbours, and then hosts that no table has had."""
    space = incumbent.space
    sites = np.concatenate([space.pinned, np.setdiff1d(incumbent.sites, space.pinned)]).astype(np.int64)
    neighbours = sites[:0]
    if len(space.candidates) > most:
        linked = np.concatenate([space.instance.graph.inward.of(site) for site in sites])
        neighbours = space.candidates[np.isin(space.candidates, linked)][: most // 2]
    return np.array(list(dict.fromkeys([*sites, *neighbours, *unseen[: most - len(neighbours)]])), dtype=np.int64)
