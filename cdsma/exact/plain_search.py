"""A search that needs nothing but `Evaluation`, and so serves any question.

Swaps find good sites, as in the vertex substitution of Teitz and Bart. Then every set is evaluated. It has no bound,
so it proves its answer only by coming to the end, and is meant for questions that no quicker search takes yet.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from cdsma.exact.search_space import Incumbent
from cdsma.graph.deadline import Deadline


def plain_search(incumbent: Incumbent, deadline: Deadline, prove: bool) -> None:
    space = incumbent.space
    before = None
    while incumbent.sites != before:
        before = incumbent.sites
        if not _offer_all(incumbent, _swaps(incumbent), deadline):
            return
    if prove:
        incumbent.is_exhaustive = _offer_all(
            incumbent, combinations(space.candidates.tolist(), space.to_open), deadline
        )


def _swaps(incumbent: Incumbent) -> Iterator[list[int]]:
    """Each is made on the best sites at that moment, so an improvement counts at once."""
    space = incumbent.space
    for host in space.candidates.tolist():
        chosen = [site for site in incumbent.sites if site not in space.pinned]
        if host not in chosen:
            for leaving in chosen:
                yield [host if site == leaving else site for site in chosen]


def _offer_all(incumbent: Incumbent, sets: Iterable[Sequence[int]], deadline: Deadline) -> bool:
    """Say whether there was time for all."""
    for hosts in sets:
        if deadline.has_passed():
            return False
        if incumbent.space.allows(hosts):
            incumbent.offer(hosts)
    return True
