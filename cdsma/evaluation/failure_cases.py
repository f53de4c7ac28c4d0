"""The failures that a question names, of which one happens at a time. Each is a *case* in one of these families:

    link        all links between one pair of routers
    router      one router
    a property  all routers and links that have one value of it: a shared risk group

A router *counts* in a case unless it is down or on a small island. A site on one that does not count is lost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cdsma.evaluation.properties import shared_risks
from cdsma.graph.arcs import grouped_by
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import kernel
from cdsma.graph.islands import Neighbours, neighbours_of, small_islands
from cdsma.graph.reach import components

NOTHING = np.zeros(0, dtype=np.int64)


class Members(NamedTuple):
    """Case c has the routers, or the rows of the links, `items[start[c]:start[c + 1]]`."""

    start: np.ndarray
    items: np.ndarray

    def of(self, case: int) -> np.ndarray:
        return self.items[self.start[case] : self.start[case + 1]]


class CaseArrays(NamedTuple):
    """The cases as the kernels read them. `island_seeds` has a router of each island that there is with all up."""

    routers: Members
    links: Members
    neighbours: Neighbours
    island_seeds: np.ndarray
    has_failed: np.ndarray


class _Family(NamedTuple):
    """`routers` and `links` have a row of cases, and a row of their members. Only groups have names."""

    names: Sequence[str | None]
    routers: tuple[np.ndarray, np.ndarray] = (NOTHING, NOTHING)
    links: tuple[np.ndarray, np.ndarray] = (NOTHING, NOTHING)


@dataclass(frozen=True, eq=False)
class FailureCases:
    """`what` has each case's family, and `group` its value of the property, if it has one."""

    graph: Graph
    what: list[str]
    group: list[str | None]
    routers: Members
    links: Members

    @classmethod
    def of(cls, graph: Graph, families: Sequence[str], option: str = "survive_any") -> "FailureCases":
        what, group, routers, links = list[str](), list[str | None](), [(NOTHING, NOTHING)], [(NOTHING, NOTHING)]
        for name in families:
            family = _family(graph, name, option)
            routers.append((family.routers[0] + len(what), family.routers[1]))
            links.append((family.links[0] + len(what), family.links[1]))
            what += [name] * len(family.names)
            group += family.names
        return cls(graph, what, group, _members(routers, len(what)), _members(links, len(what)))

    def __len__(self) -> int:
        return len(self.what)

    def ends(self, case: int) -> list[int]:
        """Return the router of a case, or the two of its link. A group has none."""
        return list(dict.fromkeys(self._ends.get(case, ())))

    def single_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """List the cases that are no group, and a pair for each: the two ends of its link, or its router twice."""
        what = np.array(self.what, dtype=object)
        links, routers = np.flatnonzero(what == "link"), np.flatnonzero(what == "router")
        of_links = self.graph.linked[self.links.items[self.links.start[links]]]
        of_routers = self.routers.items[self.routers.start[routers]].repeat(2).reshape(-1, 2)
        return np.concatenate([routers, links]), np.concatenate([of_routers, of_links])

    def name(self, case: int) -> str:
        return self.group[case] or " - ".join(self.graph.ids[end] for end in self.ends(case))

    def graph_after(self, case: int) -> Graph:
        return self.graph.without(self.routers.of(case), self.links.of(case))

    def counting(self, case: int | None) -> np.ndarray:
        """Mark the routers that count in a case, or with all up."""
        routers, links = (NOTHING, NOTHING) if case is None else (self.routers.of(case), self.links.of(case))
        return take_down(self.arrays, routers, links)[1]

    def with_any(self, routers: Sequence[int] | np.ndarray) -> list[int]:
        """List the cases in which any of these routers is down."""
        case = np.repeat(np.arange(len(self)), np.diff(self.routers.start))
        return list(map(int, np.unique(case[np.isin(self.routers.items, routers)])))

    @cached_property
    def _ends(self) -> dict[int, list[int]]:
        cases, pairs = self.single_ends()
        return dict(zip(cases.tolist(), pairs.tolist(), strict=True))

    @cached_property
    def arrays(self) -> CaseArrays:
        graph, seeds = self.graph, np.arange(len(self.graph.ids))
        if len(self):  # Only then is it worth finding fewer.
            seeds = np.unique(components(graph.inward, "weak"), return_index=True)[1]
        return CaseArrays(self.routers, self.links, neighbours_of(graph), seeds, graph.failed)


@kernel
def take_down(cases: CaseArrays, routers: np.ndarray, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return all links that are down with these routers and links, and a mark for each router that still counts."""
    start, row, ends = cases.neighbours.start, cases.neighbours.row, cases.neighbours.ends
    size = len(links)
    for router in routers:
        size += start[router + 1] - start[router]
    down, count = np.empty(size, np.int64), 0
    for link in links:
        down[count] = link
        count += 1
    for router in routers:
        for end in range(start[router], start[router + 1]):
            down[count] = row[end]
            count += 1

    # Each island was one before, or else lies at a link that is now down.
    is_down, seeds = cases.neighbours.is_unused.copy(), np.empty(2 * size + len(cases.island_seeds), np.int64)
    for position in range(size):
        is_down[down[position]] = True
        seeds[2 * position], seeds[2 * position + 1] = ends[down[position], 0], ends[down[position], 1]
    for position in range(len(cases.island_seeds)):
        seeds[2 * size + position] = cases.island_seeds[position]
    has_failed = cases.has_failed.copy()
    for router in routers:
        has_failed[router] = True
    island, counts = small_islands(cases.neighbours, is_down, has_failed, seeds), np.empty(len(has_failed), np.bool_)
    for router in range(len(counts)):
        counts[router] = island[router] < 0 and not has_failed[router]
    return down, counts


def _family(graph: Graph, name: str, option: str) -> _Family:
    """What has failed already is no case."""
    if name == "router":
        routers = np.flatnonzero(~graph.failed)
        return _Family([None] * len(routers), routers=(np.arange(len(routers)), routers))
    if name == "link":
        rows = graph.links.row[~graph.links.is_back]
        pairs, case = np.unique(graph.linked[rows] @ (len(graph.ids), 1), return_inverse=True)
        return _Family([None] * len(pairs), links=(case, rows))
    of_routers, of_links = shared_risks(graph, name, option)
    names = pd.Index(sorted({*of_routers, *of_links}))
    members = [(names.get_indexer(pd.Index(rows)), rows.index.to_numpy(np.int64)) for rows in (of_routers, of_links)]
    return _Family(names.tolist(), *members)


def _members(parts: list[tuple[np.ndarray, np.ndarray]], cases: int) -> Members:
    case, items = (np.concatenate(rows).astype(np.int64) for rows in zip(*parts, strict=True))
    start, order = grouped_by(case, cases) if cases else (np.zeros(1, dtype=np.int64), NOTHING)
    return Members(start, items[order])
