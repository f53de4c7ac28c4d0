"""One id for each IS-IS router. A dump names it by its system id, its host name or the first letters of that."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np

from cdsma.loader.formats.igp.area import address_gap
from cdsma.loader.formats.igp.isis import IS_SYSTEM_ID
from cdsma.loader.formats.igp.model import Adjacency, Advertisement, Dump, Node, SharedRisks
from cdsma.model.errors import CdsmaError

MOST_PAIRINGS = 2_000_000
MOST_TWINS = 100


@dataclass(eq=False)
class _System:
    """A router with its fragments and its pseudonodes."""

    printed: str
    lsps: list[Advertisement] = field(default_factory=list)
    hostname: str | None = None
    system_id: str | None = None

    @cached_property
    def prefixes(self) -> set[str]:
        return {prefix for lsp in self.lsps for prefix in lsp.prefixes}

    @property
    def aliases(self) -> set[str]:
        return set(filter(None, [self.printed, self.hostname, self.system_id]))

    @cached_property
    def is_alive(self) -> bool:
        return any(not (lsp.is_withdrawn or lsp.is_stale or lsp.is_supplement) for lsp in self.lsps)

    @cached_property
    def listed(self) -> dict[tuple[str, Node], list[Adjacency]]:
        """Its links as they were printed, by its own circuit and the neighbour."""
        found = defaultdict(list)
        for lsp in self.lsps:
            for link in lsp.adjacencies:
                found[lsp.node.circuit, link.neighbour].append(link)
        return found


def name_routers(dump: Dump, hostnames: Mapping[str, str]) -> None:
    """Rename the dump's nodes in place: to the host name, or to the system id where that is not unique."""
    for _, lsps in groupby(dump.advertisements, lambda lsp: lsp.listing):
        systems = _systems(list(lsps), hostnames)
        if dump.is_sorted:
            _pair_by_order(systems, dump)
        _rename(systems, dump.origin)


def _rename(systems: list[_System], origin: str) -> None:
    ids, meant = _ids(systems, origin), defaultdict(list)
    for system in systems:
        for alias in system.aliases:
            meant[alias].append(system)
    renamed: list[tuple[Adjacency | SharedRisks, _System]] = []
    for system in systems:
        for (circuit, neighbour), links in system.listed.items():
            if found := meant.get(neighbour.name) or meant.get(neighbour.name.lower()):
                ends = _far_ends(system, circuit, links, found, origin) if found[1:] else found * len(links)
                renamed += zip(links, ends, strict=True)
        risks = (risks for lsp in system.lsps for risks in lsp.shared_risks)
        renamed += [(each, meant[each.neighbour.name][0]) for each in risks if each.neighbour.name in meant]
    for link, far in renamed:
        link.neighbour = Node(ids[far], link.neighbour.circuit)
    for system in systems:
        for lsp in system.lsps:
            lsp.node, lsp.hostname, lsp.system_id = (
                Node(ids[system], lsp.node.circuit),
                system.hostname,
                system.system_id,
            )


def _ids(systems: list[_System], origin: str) -> dict[_System, str]:
    """A router that has a new system id keeps its name, while the LSP of its old one ages."""
    uses, of_living = Counter(system.hostname for system in systems), Counter[str | None]()
    of_living.update(system.hostname for system in systems if system.is_alive)
    ids: dict[_System, str] = {}
    taken: set[str] = set()
    for system in sorted(systems, key=lambda system: not system.is_alive):
        is_unique = (of_living if system.is_alive else uses)[system.hostname] == 1
        name = (system.hostname if is_unique else None) or system.system_id or system.printed
        if name in taken and system.is_alive:
            raise _ambiguous(origin, name)
        ids[system] = f"{name} (gone)" if name in taken else name
        taken.add(name)
    return ids


def _far_ends(near: _System, circuit: str, links: list[Adjacency], twins: list[_System], origin: str) -> list[_System]:
    """Several routers are printed alike. Each link leads to the one whose own link back fits it best."""
    name, its_circuit = links[0].neighbour
    if len(twins) > MOST_TWINS or len(links) > MOST_TWINS:
        raise _ambiguous(origin, name)
    ways_back = [
        (twin, link)
        for twin in twins
        for alias in near.aliases
        for link in twin.listed.get((its_circuit, Node(alias, circuit)), ())
        if twin is not near or circuit != its_circuit
    ]
    ends: list[_System] = []
    for link in links:
        ways_back.sort(key=lambda way: _misfit(link, *way))
        best = [way[0] for way in ways_back if _misfit(link, *way) == _misfit(link, *ways_back[0])]
        # A tie does no harm between copies of one router, or where as many links are alike.
        alike = sum(other.metric == link.metric for other in links[len(ends) :])
        if len(best) > alike and any(twin.listed.keys() != best[0].listed.keys() for twin in best):
            raise _ambiguous(origin, name)
        ends.append(ways_back.pop(0)[0] if ways_back else twins[0])
    return ends


def _misfit(link: Adjacency, twin: _System, way_back: Adjacency) -> tuple[bool, float, bool]:
    return not twin.is_alive, address_gap(link, way_back), link.metric != way_back.metric


def _ambiguous(origin: str, name: str) -> CdsmaError:
    return CdsmaError(
        f'{origin}: several routers are printed as "{name}", and their links cannot be told apart. '
        "Take the dump from a router that shows whole names, or system ids."
    )


def _systems(lsps: list[Advertisement], hostnames: Mapping[str, str]) -> list[_System]:
    systems, latest = [], dict[str, _System]()
    for lsp in lsps:
        system, is_first = latest.get(lsp.node.name), not lsp.node.circuit and not lsp.part
        is_another = system and lsp.system_id and system.system_id not in (None, lsp.system_id)
        if not system or is_another or (is_first and any(not old.node.circuit and not old.part for old in system.lsps)):
            printed = lsp.node.name
            system = latest[printed] = _System(printed, system_id=printed.lower() if IS_SYSTEM_ID(printed) else None)
            systems.append(system)
        system.lsps.append(lsp)
        system.hostname, system.system_id = system.hostname or lsp.hostname, system.system_id or lsp.system_id
    uses = Counter(hostnames.values())
    known = {name: system_id for system_id, name in hostnames.items() if uses[name] == 1}
    for system in systems:
        system.system_id = system.system_id or known.get(system.hostname or system.printed)
    return systems


def _pair_by_order(systems: list[_System], dump: Dump) -> None:
    """FRR prints an LSP under its host name, but its neighbours by system id. It lists LSPs in the order of those."""
    listed = {link.neighbour.name.lower() for system in systems for lsp in system.lsps for link in lsp.adjacencies}
    ids = sorted(set(filter(IS_SYSTEM_ID, listed)) - {system.system_id for system in systems})
    nameless = [system for system in systems if system.system_id is None]
    if not ids or not nameless:
        return
    offsets = _Pairing(systems, nameless, ids).offsets()
    for position, offset in enumerate(offsets):
        nameless[position + offset].system_id = ids[position]
    arcs = {
        (system.system_id, link.neighbour.name)
        for system in systems
        for lsp in system.lsps
        for link in lsp.adjacencies
        if system.system_id
    }
    if not offsets or 2 * sum((far, near) in arcs for near, far in arcs) <= len(arcs):
        raise CdsmaError(
            f"{dump.origin}: its LSPs do not tell which system id is which router's. Save {dump.command} together."
        )


class _Pairing:
    """A router that nobody lists, such as a dead one, has no id among `ids`. This finds which are passed over."""

    def __init__(self, systems: list[_System], nameless: list[_System], ids: list[str]) -> None:
        self.nameless, self.ids, self.spare = nameless, ids, len(nameless) - len(ids)
        self.position = {system: position for position, system in enumerate(nameless)}
        self.listers: dict[str, list[tuple[_System, str]]] = defaultdict(list)
        for system in systems if self.spare > 0 else ():
            for lsp in system.lsps:
                for link in (link for link in lsp.adjacencies if not link.neighbour.circuit):
                    self.listers[link.neighbour.name.lower()].append((system, lsp.node.circuit))

    def offsets(self) -> list[int]:
        """Return how many are passed over before each id, or nothing unless one way alone fits the links best."""
        if not self.spare:
            return [0] * len(self.ids)
        if not 0 < self.spare * len(self.ids) <= MOST_PAIRINGS:
            return []
        fit = np.array([[self._fit(at, offset) for offset in range(self.spare + 1)] for at in range(len(self.ids))])
        # Offsets only rise. These are the best totals up to each pairing, and from it on.
        up_to, onwards = fit.copy(), fit.copy()
        for at in range(1, len(fit)):
            up_to[at] += np.maximum.accumulate(up_to[at - 1])
            onwards[-1 - at] += np.maximum.accumulate(onwards[-at][::-1])[::-1]
        is_best = up_to + onwards - fit == up_to[-1].max()
        return is_best.argmax(axis=1).tolist() if is_best.sum() == len(fit) else []

    def _fit(self, position: int, offset: int) -> int:
        """A router shares a subnet with those who list it, may list them back, and does not list itself."""
        system, score = self.nameless[position + offset], 0
        own = {link.neighbour for lsp in system.lsps if not lsp.node.circuit for link in lsp.adjacencies}
        for lister, circuit in self.listers[self.ids[position]]:
            at = self.position.get(lister)
            its_ids = [lister.system_id] if at is None else self.ids[max(at - self.spare, 0) : at + 1]
            is_mutual = any((name, circuit) in own for name in its_ids) and (lister is not system or bool(circuit))
            score += (2 if is_mutual else -2) + (lister is not system and bool(lister.prefixes & system.prefixes))
        return score
