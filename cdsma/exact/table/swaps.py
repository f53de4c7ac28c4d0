"""Good sites, by variable neighbourhood search (Hansen and Mladenovic, 1997).

A descent replaces one site at a time by the best host there is, until none changes. A shake then replaces a few sites
at random, and the next descent starts from there. The shakes are seeded and counted, not timed, so every run that has
the time for them ends on the same sites.
"""

import numpy as np

from cdsma.exact.table.trials import Trials
from cdsma.graph.deadline import Deadline

# It ends after this many shakes in a row that found nothing better.
PATIENCE = 60
# Shakes replace two sites, then three, and so on up to this many.
MOST_SHAKEN = 4


def descend(trials: Trials, deadline: Deadline) -> bool:
    """Improve the trials' best set, and offer it to the incumbent. Say whether there was the time to finish."""
    while True:
        has_converged = _swap(trials, deadline)
        if not trials.beats_incumbent or not trials.confirm(trials.hosts) or not has_converged:
            return has_converged
        trials.start_from(trials.hosts.tolist())


def shake_and_descend(trials: Trials, deadline: Deadline) -> None:
    incumbent, random, in_vain = trials.incumbent, np.random.default_rng(0), 0
    while in_vain < PATIENCE and not deadline.has_passed() and not incumbent.is_settled:
        before = incumbent.sites
        kept = random.permutation(np.setdiff1d(before, incumbent.space.pinned))[2 + in_vain % (MOST_SHAKEN - 1) :]
        trials.start_from(incumbent.space.completed([*kept, *random.permutation(trials.table.host)]))
        descend(trials, deadline)
        in_vain = in_vain + 1 if incumbent.sites == before else 0


def _swap(trials: Trials, deadline: Deadline) -> bool:
    rows, pinned = trials.best.rows, trials.pinned.tolist()
    settled = set(pinned)
    while unsettled := [row for row in rows.tolist() if row not in settled]:
        before, others = set(rows.tolist()), rows[rows != unsettled[0]]
        if deadline.has_passed() or any(deadline.has_passed() for _ in trials.try_each(others, trials.free)):
            return False
        new = set(rows.tolist()) - before
        settled = {*pinned, *new} if new else {*settled, unsettled[0]}
    return True
