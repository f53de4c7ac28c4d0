"""The best sites that give up at most m of today's.

With at most m moves, all but m of today's sites stay. Each selection of those that stay is one search with them pinned,
and the best of those searches is the best of all. It is proved if every one of them is.

Among the sets that tie for the best value, the one with the fewest moves is found by branching. A set with fewer moves
than the best so far must keep a site which that one gives up, so there is a branch for each such site.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations

import numpy as np

from cdsma.evaluation.evaluate import Evaluation, comes_before
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import SearchSpace
from cdsma.graph.deadline import Deadline

# Shares of the time that is left. A search that others will follow takes half.
SHARE_FOR_A_STAGE = 0.5
# The search with no limit on moves gives the answer, and what follows it only breaks ties.
SHARE_BEFORE_TIE_BREAK = 0.8
# Among many selections the first are the likeliest, so each gets at least this, though the last may then get none.
LEAST_SHARE = 0.25


@dataclass(frozen=True)
class Selection:
    """`moves` counts today's sites that it gives up by choice. Those that no set could keep are not counted."""

    evaluation: Evaluation
    moves: int
    is_proved: bool

    def beats(self, other: "Selection") -> bool:
        """Selections compare by value, then by the fewest moves, and only then by their mean and their ids."""
        if comes_before(other._rank, self._rank):
            return False
        return comes_before(self._rank, other._rank) or self.evaluation.sites < other.evaluation.sites

    def improves_on(self, other: Evaluation) -> bool:
        """By value alone."""
        return comes_before(self.evaluation.score.without_tie_break, other.score.without_tie_break)

    @property
    def fits(self) -> bool:
        return self.evaluation.score.fits

    @property
    def _rank(self) -> tuple[float, ...]:
        return *self.evaluation.score.without_tie_break, self.moves, self.evaluation.score.mean


class FewestMoves:
    """It remembers what it has found, so asking again costs nothing."""

    def __init__(self, space: SearchSpace, today: Sequence[int], prove: bool) -> None:
        self._space, self._prove = space, prove
        self._movable = sorted(site for site in today if space.is_candidate[site])
        self._most_kept = len(self._kept(space.completed(self._movable)))
        self._by_moves: list[Selection] = []
        self._best: Selection | None = None

    def best(self, deadline: Deadline) -> Selection:
        """Of the best selections, return that with the fewest moves."""
        if self._best is None:
            staying = self.with_at_most(0, deadline.share(SHARE_FOR_A_STAGE))
            found = self._search(self._space, deadline.share(SHARE_BEFORE_TIE_BREAK), staying.evaluation.sites)
            tied = self._tie_with_fewest_moves(staying if staying.beats(found) else found, deadline)
            self._best = replace(tied, is_proved=found.is_proved)
        return self._best

    def with_at_most(self, moves: int, deadline: Deadline) -> Selection:
        """Each count of moves starts from the best of one fewer."""
        while len(self._by_moves) <= min(moves, self._most_kept):
            is_last = len(self._by_moves) == moves
            self._by_moves.append(self._with_one_more(deadline.share(1 if is_last else SHARE_FOR_A_STAGE)))
        return self._by_moves[min(moves, self._most_kept)]

    def _with_one_more(self, deadline: Deadline) -> Selection:
        moves, space = len(self._by_moves), self._space
        if self._best and self._best.moves <= moves:
            return self._best
        keep = self._most_kept - moves
        if keep == space.to_open:  # No new site is needed, so one search chooses among today's.
            return self._search(replace(space, candidates=np.array(self._movable, np.int64)), deadline, [])

        best = self._by_moves[-1] if self._by_moves else None
        start = best.evaluation.sites if best else space.completed(self._movable)
        left = math.comb(len(self._movable), keep)
        is_proved = True
        for kept in self._sets_to_keep(keep, self._kept(start)):
            if space.allows(kept):
                found = self._search(space.keeping(kept), deadline.share(max(1 / left, LEAST_SHARE)), start)
                is_proved = is_proved and found.is_proved
                if best is None or found.beats(best):
                    best = found
            left -= 1
            if left and deadline.has_passed():
                break
        assert best is not None
        return replace(best, is_proved=is_proved and not left)

    def _sets_to_keep(self, size: int, likely: list[int]) -> Iterator[tuple[int, ...]]:
        """Those among the likely sites come first, in case the time runs out."""
        others = (kept for kept in combinations(self._movable, size) if not set(kept) <= set(likely))
        return chain(combinations(likely, size), others)

    def _tie_with_fewest_moves(self, best: Selection, deadline: Deadline) -> Selection:
        """A branch has sites that are `kept`, and `undecided` ones. It may give up the rest."""
        branches = self._branches(best, [], self._movable)
        while branches and best.moves and not deadline.has_passed():
            kept, undecided = branches.pop()
            least_moves = self._most_kept - len(kept) - len(undecided)
            if least_moves >= best.moves or not self._space.allows(kept):
                continue
            found = self._search(self._space.keeping(kept), deadline.share(SHARE_FOR_A_STAGE), best.evaluation.sites)
            if best.improves_on(found.evaluation):
                continue
            if found.beats(best):
                best = found
            branches += self._branches(found, kept, undecided)
        return best

    def _branches(self, found: Selection, kept: list[int], undecided: list[int]) -> list[tuple[list[int], list[int]]]:
        """Each keeps one more site, and leaves those before it to the other branches."""
        given_up = [site for site in undecided if site not in found.evaluation.sites]
        return [
            ([*kept, site], [other for other in undecided if other not in given_up[: position + 1]])
            for position, site in reversed(list(enumerate(given_up)))
        ]

    def _search(self, space: SearchSpace, deadline: Deadline, start: Sequence[int]) -> Selection:
        found = find_best_sites(space, deadline, self._prove, start)
        moves = self._most_kept - len(self._kept(found.sites))
        return Selection(found.evaluation, moves, self._prove and found.is_proved)

    def _kept(self, sites: Collection[int]) -> list[int]:
        return [site for site in self._movable if site in sites]
