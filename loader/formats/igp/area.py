"""One area or level as a graph, by the rules of its shortest-path calculation."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import zip_longest

from cdsma.loader.formats.igp.model import Adjacency, Advertisement, Node, Protocol
from cdsma.loader.tidy.directions import lan_pairs
from cdsma.model.addresses import address_number

# RFC 5305: a link with this metric is advertised, but not for routing.
ISIS_UNUSABLE = 2**24 - 1
# Two routers, and the link's costs from each. A direction that routing does not use is None.
Link = tuple[str, str, Adjacency | None, Adjacency | None]


class Area:
    """`known` has the nodes of which there is any trace, and `parts` the advertisements of those that exist."""

    def __init__(self, protocol: Protocol, advertisements: Iterable[Advertisement]) -> None:
        self.protocol, self.known = protocol, set[Node]()
        parts = defaultdict(list)
        for found in advertisements:
            self.known.add(found.node)
            if not found.is_withdrawn:
                parts[found.node].append(found)
        # ISO 10589: without its fragment zero, an LSP's other fragments do not count.
        self.parts = {node: found for node, found in parts.items() if not all(part.is_supplement for part in found)}
        self.listed = {node: _by_neighbour(found) for node, found in self.parts.items()}

    def is_two_way(self, node: Node, neighbour: Node) -> bool:
        return node != neighbour and node in self.listed.get(neighbour, ())

    def main_part(self, nodes: Iterable[Node]) -> list[Node]:
        """Of the nodes that one router saw, return those that reach it. Assume it is in the largest component."""
        present = [node for node in nodes if node in self.parts]
        sizes = Counter(self._component[node] for node in present if not node.circuit)
        largest = {component for component, _ in sizes.most_common(1)}
        return [node for node in present if self._component[node] in largest]

    def links(self) -> Iterator[Link]:
        made = 0
        for node, neighbours in self.listed.items():
            others = [other for other in neighbours if not other.circuit and self.is_two_way(node, other)]
            if node.circuit:
                # Crossing a LAN costs what the sender's interface does.
                way_in = {other: min(self.listed[other][node], key=lambda link: link.metric) for other in others}
                for one, other in lan_pairs(sorted(others), made):
                    made += 1
                    yield one.name, other.name, self._usable(way_in[one]), self._usable(way_in[other])
            for other in () if node.circuit else (other for other in others if node < other):
                for forth, back in _paired(neighbours[other], self.listed[other][node]):
                    made += 1
                    yield node.name, other.name, self._usable(forth), self._usable(back)

    def _usable(self, link: Adjacency | None) -> Adjacency | None:
        return link if link and link.metric < (ISIS_UNUSABLE if self.protocol == "IS-IS" else math.inf) else None

    @cached_property
    def _component(self) -> dict[Node, Node]:
        component: dict[Node, Node] = {}
        for start in self.listed:
            stack = [] if start in component else [start]
            component.setdefault(start, start)
            while stack:
                node = stack.pop()
                new = [other for other in self.listed[node] if other not in component and self.is_two_way(node, other)]
                component |= dict.fromkeys(new, start)
                stack += new
        return component


def _by_neighbour(parts: list[Advertisement]) -> dict[Node, list[Adjacency]]:
    """During a change of metric style a link is listed twice, and its wide metric counts."""
    links: dict[Node, list[Adjacency]] = {}
    for part in parts:
        for link in part.adjacencies:
            links.setdefault(link.neighbour, []).append(link)
    for risks in (risks for part in parts for risks in part.shared_risks):
        # Where no address tells which of several parallel links is meant, all are taken to be at risk.
        parallel = links.get(risks.neighbour, [])
        for link in [link for link in parallel if link.address and link.address == risks.address] or parallel:
            link.srlgs = tuple({*link.srlgs, *risks.srlgs})
    return {node: [link for link in found if not link.is_narrow] or found for node, found in links.items()}


def _paired(forth: list[Adjacency], back: list[Adjacency]) -> Iterator[tuple[Adjacency | None, Adjacency | None]]:
    """The ends of one of several parallel links have the nearest addresses. Without addresses, they go by order."""
    if len(forth) == len(back) == 1 or len(forth) * len(back) > 10_000:
        yield from zip_longest(forth, back)
        return
    pairs = sorted((address_gap(one, other), i, j) for i, one in enumerate(forth) for j, other in enumerate(back))
    near, far = dict(enumerate(forth)), dict(enumerate(back))
    for _, i, j in pairs:
        if i in near and j in far:
            yield near.pop(i), far.pop(j)
    yield from zip_longest(near.values(), far.values())


def address_gap(one: Adjacency, other: Adjacency) -> float:
    return address_number(one.address) ^ address_number(other.address) if one.address and other.address else math.inf
