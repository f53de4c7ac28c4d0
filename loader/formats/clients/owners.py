"""Which routers a client belongs to: those that announce its longest prefix, or that a table of prefixes names."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from cdsma.loader.formats.clients.prefix_match import NOWHERE, Addresses, PrefixTable, Range
from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.loader.tidy.column_names import ROUTER_NAMES, squeeze
from cdsma.loader.tidy.units import is_quantity
from cdsma.model.addresses import MAPPED, MAPPED_BITS, is_address, listed, prefix_range
from cdsma.model.column_types import to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count, some
from cdsma.model.router_ids import addresses_of, routers_meant
from cdsma.output.notes import note

DEFAULT_ROUTES = [(0, 0), (MAPPED, MAPPED_BITS)]
PREFIX_NAMES = ["prefix", "prefixes", "network", "subnet", "cidr", "route", "destination", "net"]
OWNER_NAMES = ["router", "id", "name", *ROUTER_NAMES["id"], "nexthop", "bgpnexthop", "via", "gateway", "pe"]
Group = frozenset[str]


@dataclass(frozen=True)
class Prefixes:
    """A table of prefixes among the sources. With no clients beside it, it is read as any other table."""

    origin: str
    sheet: Sheet
    name: str | None = None


def is_prefix_table(sheet: Sheet) -> bool:
    """A column named `prefixes` is a property of routers."""
    first, last = ([cell.strip(PADDING) for cell in sheet.rows[row]] for row in (0, -1))
    has_header = len(_columns(first)) == 2 and "prefixes" not in map(squeeze, first)
    is_bare = is_address(first[0]) and not is_quantity(first[-1])
    return len(first) == 2 and (has_header or is_bare) and any("/" in cell and is_address(cell) for cell in last)


class Owners:
    """`table` gives the number of one of the `groups`. Without `routers`, a router keeps its name in the sources."""

    def __init__(self, routers: pd.DataFrame | None, sheet: Sheet | None) -> None:
        self._routers = routers
        self._announced = {} if routers is None else _announced(routers)
        self._index(self._announced)
        if sheet is not None:
            self._index(self._announced | self._listed(sheet))

    def router_of(self, keys: Sequence[str]) -> dict[str, str]:
        """A loopback may be announced without being among a router's addresses."""
        if self._routers is None:
            return {key: key for key in keys}
        hosts = {key: self._announced.get(prefix_range(key), ()) for key in keys if is_address(key)}
        return {key: min(group) for key, group in hosts.items() if len(group) == 1} | routers_meant(keys, self._routers)

    def _next_hops(self, keys: Sequence[str]) -> dict[str, str]:
        """One that is no router's own address, such as a customer's, goes by its prefix."""
        found = self.table.find(Addresses(pa.array(keys, pa.string())))
        groups = {key: self.groups[group] for key, group in zip(keys, found, strict=True) if group != NOWHERE}
        return {key: min(group) for key, group in groups.items() if len(group) == 1} | self.router_of(keys)

    def _index(self, owners: dict[Range, Group]) -> None:
        numbers: dict[Group, int] = {}
        routes = {prefix: group for prefix, group in owners.items() if prefix not in DEFAULT_ROUTES}
        self.table = PrefixTable({prefix: numbers.setdefault(group, len(numbers)) for prefix, group in routes.items()})
        self.groups = list(numbers)

    def _listed(self, sheet: Sheet) -> dict[Range, Group]:
        pairs = _pairs(sheet)
        keys = list(dict.fromkeys(key for _, key in pairs))
        meant, owners = self._next_hops(keys), defaultdict(set)
        if not meant:
            raise CdsmaError(f"{sheet.origin} names none of the network's routers. It has {some(keys, 3)}.")
        if strangers := [key for key in keys if key not in meant]:
            note(
                "unknown_routers",
                f"{sheet.origin}: left out {count(len(strangers), 'unknown router')}: {some(strangers)}.",
            )
        for prefix, key in pairs:
            if key in meant:
                owners[prefix].add(meant[key])
        return {prefix: frozenset(group) for prefix, group in owners.items()}


def _announced(routers: pd.DataFrame) -> dict[Range, Group]:
    """Map each range to the routers that own it: by a prefix, an interface's address, or an id that is an address."""
    ids, cells = (to_values(column) for _, column in routers.reindex(columns=["id", "prefixes"]).astype(object).items())
    announced: dict[Range, set[str]] = defaultdict(set)
    own: dict[Range, set[str]] = defaultdict(set)
    for router, addresses, prefixes in zip(ids, addresses_of(routers), cells, strict=True):
        for owners, texts in ((announced, listed(prefixes)), (own, [router, *addresses])):
            for text in texts:
                with suppress(ValueError):
                    owners[prefix_range(text)].add(router)
    return {prefix: frozenset(group) for prefix, group in (own | announced).items()}


def _pairs(sheet: Sheet) -> list[tuple[Range, str]]:
    """With no known header, the prefix is the first column, unless only the second has a slash."""
    header = sheet.find_header(lambda cells: len(_columns(cells)) == 2)
    if header is not None:
        first, (prefix, owner) = header + 1, _columns(sheet.rows[header])
    else:
        first = sheet.find_header(lambda cells: any(is_address(cell.strip(PADDING)) for cell in cells[:2])) or 0
        prefix = int(first < len(sheet.rows) and ["/" in cell for cell in sheet.rows[first][:2]] == [False, True])
        owner = 1 - prefix
    pairs = []
    for row, cells in enumerate(sheet.rows[first:], first):
        if header is not None and cells == sheet.rows[header]:
            continue
        try:
            key = cells[owner].strip(PADDING)
            found = [(prefix_range(text), key) for text in listed(cells[prefix].strip(PADDING))]
        except (IndexError, ValueError):
            found, key = [], ""
        if not found or not key:
            raise sheet.error("each row needs a prefix, such as 192.0.2.0/24, and its router or next hop.", row)
        pairs += found
    if not pairs:
        raise CdsmaError(f"{sheet.origin}: it is empty, so it holds no prefixes.")
    return pairs


def _columns(cells: list[str]) -> list[int]:
    """Return the column of the prefix and that of its router, as far as these cells name them."""
    names = [squeeze(cell) for cell in cells]
    found = ([names.index(name) for name in known if name in names] for known in (PREFIX_NAMES, OWNER_NAMES))
    return [columns[0] for columns in found if columns]
