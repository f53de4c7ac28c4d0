"""The best sites that keep most of today's: each choice of those that stay is one search, with them pinned."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations

import numpy as np

from cdsma.exact.goals.goal import Instance
from cdsma.exact.goals.search import search
from cdsma.exact.goals.verdict import Verdict, is_better
from cdsma.graph.deadline import Deadline

# Among many searches, each may take this share of the time that is left.
LEAST_SHARE = 0.25


@dataclass(frozen=True)
class Choice:
    """`moves` counts today's sites that it gives up, beyond those that the pins, hosts, spread and count force out."""

    verdict: Verdict
    moves: int
    is_proved: bool

    def beats(self, other: "Choice") -> bool:
        """Choices compare by value, then by the fewest moves, and only then by their mean and their ids."""
        if is_better(other._rank, self._rank):
            return False
        return is_better(self._rank, other._rank) or self.verdict.sites < other.verdict.sites

    def improves_on(self, other: Verdict) -> bool:
        """By value alone."""
        return is_better(self.verdict.score[:-1], other.score[:-1])

    @property
    def _rank(self) -> tuple[float, ...]:
        return *self.verdict.score[:-1], self.moves, self.verdict.score.mean


class Choices:
    """`component` numbers the graph's strong components."""

    def __init__(self, instance: Instance, component: np.ndarray, today: Sequence[int], prove: bool) -> None:
        self._instance, self._component, self._prove = instance, component, prove
        self._movable = sorted(site for site in today if instance.is_host[site])
        self._most_kept = len(self._kept(instance.completed(self._movable)))
        self._by_moves: list[Choice] = []
        self._best: Choice | None = None

    def best(self, deadline: Deadline) -> Choice:
        """Of the best choices, return that with the fewest moves."""
        if self._best is None:
            staying = self.with_at_most(0, deadline.share(0.5))
            found = self._search(self._instance, deadline.share(0.8), staying.verdict.sites)
            tied = self._with_fewest_moves(staying if staying.beats(found) else found, deadline)
            self._best = replace(tied, is_proved=found.is_proved)
        return self._best

    def with_at_most(self, moves: int, deadline: Deadline) -> Choice:
        while len(self._by_moves) <= min(moves, self._most_kept):
            self._by_moves.append(self._with_one_more(deadline.share(1 if len(self._by_moves) == moves else 0.5)))
        return self._by_moves[min(moves, self._most_kept)]

    def _with_one_more(self, deadline: Deadline) -> Choice:
        moves, best = len(self._by_moves), self._by_moves[-1] if self._by_moves else None
        if self._best and self._best.moves <= moves:
            return self._best
        keep = self._most_kept - moves
        if keep == self._instance.missing:  # No new site is needed, so one search chooses among today's.
            return self._search(replace(self._instance, hosts=np.array(self._movable, np.int64)), deadline, [])
        start = best.verdict.sites if best else self._instance.completed(self._movable)
        left, is_proved = math.comb(len(self._movable), keep), True
        for kept in self._sets_to_keep(keep, self._kept(start)):
            if self._instance.allows(kept):
                found = self._search(self._instance.keeping(kept), deadline.share(max(1 / left, LEAST_SHARE)), start)
                best, is_proved = found if best is None or found.beats(best) else best, is_proved and found.is_proved
            if (left := left - 1) and deadline.has_passed():
                break
        assert best is not None
        return replace(best, is_proved=is_proved and not left)

    def _sets_to_keep(self, size: int, likely: list[int]) -> Iterator[tuple[int, ...]]:
        """Those among the likely sites come first, in case that the time runs out."""
        others = (kept for kept in combinations(self._movable, size) if not set(kept) <= set(likely))
        return chain(combinations(likely, size), others)

    def _with_fewest_moves(self, best: Choice, deadline: Deadline) -> Choice:
        """Branch and bound. A tie that keeps more than some choice does keeps a site which that one gives up."""
        branches = self._branches(best, [], self._movable)
        while branches and best.moves and not deadline.has_passed():
            kept, undecided = branches.pop()
            if self._most_kept - len(kept) - len(undecided) < best.moves and self._instance.allows(kept):
                found = self._search(self._instance.keeping(kept), deadline.share(0.5), best.verdict.sites)
                if not best.improves_on(found.verdict):
                    best = found if found.beats(best) else best
                    branches += self._branches(found, kept, undecided)
        return best

    def _branches(self, choice: Choice, kept: list[int], undecided: list[int]) -> list[tuple[list[int], list[int]]]:
        """Each keeps one more site, and leaves those before it to the other branches."""
        given_up = [site for site in undecided if site not in choice.verdict.sites]
        return [
            ([*kept, site], [other for other in undecided if other not in given_up[: position + 1]])
            for position, site in reversed(list(enumerate(given_up)))
        ]

    def _search(self, instance: Instance, deadline: Deadline, start: Sequence[int]) -> Choice:
        found = search(instance, self._component, deadline, self._prove, start)
        moves = self._most_kept - len(self._kept(found.verdict.sites))
        return Choice(found.verdict, moves, self._prove and found.is_proved)

    def _kept(self, sites: Collection[int]) -> list[int]:
        return [site for site in self._movable if site in sites]
