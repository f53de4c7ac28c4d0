"""One id for each IS-IS router. A dump names it by its system id, its host name or the first letters of that."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np

from cdsma.loader.formats.igp.isis import SYSTEM_ID
from cdsma.loader.formats.igp.model import Adjacency, Advertisement, Dump, Node, SharedRisks
from cdsma.model.errors import CdsmaError

IS_SYSTEM_ID = re.compile(SYSTEM_ID, re.IGNORECASE).fullmatch
MOST_PAIRINGS = 2_000_000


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


def name_routers(dump: Dump, hostnames: Mapping[str, str]) -> None:
    """Rename the dump's nodes in place: to the host name, or to the system id where that is not unique."""
    for _, lsps in groupby(dump.advertisements, lambda lsp: lsp.listing):
        systems = _systems(list(lsps), hostnames)
        if dump.is_sorted:
            _pair_by_order(systems, dump)
        _rename(systems, dump.origin)


def _rename(systems: list[_System], origin: str) -> None:
    uses, meant = Counter(system.hostname for system in systems), defaultdict(list)
    ids = {system: system.hostname if uses[system.hostname] == 1 else None for system in systems}
    for system in systems:
        ids[system] = ids[system] or system.system_id
        for alias in filter(None, {system.printed, system.hostname, system.system_id}):
            meant[alias].append(ids[system] or system.printed)

    def id_of(alias: str) -> str:
        found = meant.get(alias) or meant.get(alias.lower(), [alias])
        if len(found) > 1:
            raise CdsmaError(
                f'{origin}: {len(found)} routers are printed as "{alias}", so their links cannot be told apart. '
                "Take the dump from a router that shows whole names, or system ids."
            )
        return found[0]

    for system in systems:
        name = ids[system] or id_of(system.printed)
        for lsp in system.lsps:
            lsp.node, lsp.hostname, lsp.system_id = Node(name, lsp.node.circuit), system.hostname, system.system_id
            links: list[Adjacency | SharedRisks] = [*lsp.adjacencies, *lsp.shared_risks]
            for link in links:
                link.neighbour = Node(id_of(link.neighbour.name), link.neighbour.circuit)


def _systems(lsps: list[Advertisement], hostnames: Mapping[str, str]) -> list[_System]:
    systems, latest = [], dict[str, _System]()
    for lsp in lsps:
        system, is_first = latest.get(lsp.node.name), not lsp.node.circuit and not lsp.part
        if system is None or (is_first and any(not old.node.circuit and not old.part for old in system.lsps)):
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
