"""The aliases under which one router appears, and which router an alias means."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from ipaddress import IPv4Address

import pandas as pd

from cdsma.model.addresses import is_address, listed, plain_address
from cdsma.model.column_types import to_text, to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.names import letters

# Only text that matches this can differ from its `undamaged` form.
MAYBE_DAMAGED = r"[.,]0+$|\.$|^[0-9][0-9, ']{7,14}$"
# Any of these may be all that says which router a row is about. Compared without case or punctuation.
ADDRESS_NAMES = ["address", "addresses", "ip", "ipaddress", "ipv4", "ipv6", "loopback", "loopbackip", "primaryip"]


def undamaged(text: str) -> str:
    """Undo what spreadsheets and DNS do to an id: 101.0, a trailing dot, an address stored as a number."""
    text = re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)
    grouped = re.fullmatch(r"([0-9]{2,3})([, ']?)([0-9]{3})\2([0-9]{3})\2([0-9]{3})", text)
    if grouped and max(map(int, octets := grouped.group(1, 3, 4, 5))) < 256:
        return ".".join(octets)  # Where a point separates thousands, 192.168.100.101 looks like a number.
    if re.fullmatch(r"[1-9][0-9]{7,9}", text) and 2**24 <= int(text) < 2**32:
        return str(IPv4Address(int(text)))
    return re.sub(r"(?<=\w)\.$", "", text)


def short_names(text: str) -> Iterator[str]:
    """Yield a domain name without each of its possible domains: r1 and r1.core for r1.core.net."""
    if re.fullmatch(r"[\w-]+(\.[\w-]+){0,9}\.[^\W\d_]+", text):
        yield from (text[: dot.start()] for dot in re.finditer(r"\.", text))


def match_routers(
    keys: Iterable[str], ids: Sequence[str], names: Sequence[str | None], addresses: Iterable[object] = ()
) -> dict[str, str]:
    """Return the id that each key means, where that is one router, and is not the key itself.

    A key that is one router's id and another's name follows the other keys. `addresses` has a cell for each id.
    """
    keys, known = list(keys), set(ids)
    if known.issuperset(keys):
        return {}
    named = _only_one((name, router) for router, name in zip(ids, names, strict=True) if name)
    is_by_name = sum(key in named for key in keys) > sum(key in known for key in keys)
    found = {key: named[key] for key in keys if key in named and (is_by_name or key not in known)}
    aliases = [*zip(ids, ids, strict=True), *named.items()]
    aliases += [(address, router) for router, cell in zip(ids, addresses, strict=False) for address in listed(cell)]
    for match in (_alike(_plain), _alike(_folded), _by_domain):
        if rest := [key for key in keys if key not in known and key not in found]:
            found |= match(rest, aliases)
    return {key: router for key, router in found.items() if key != router}


def routers_meant(keys: Sequence[str], routers: pd.DataFrame) -> dict[str, str]:
    """Return the id for each key that means a router of the table, by id, name or address."""
    ids, names = (to_values(cells) for _, cells in routers.reindex(columns=["id", "name"]).astype(object).items())
    known = set(ids)
    return {key: key for key in keys if key in known} | match_routers(keys, ids, names, addresses_of(routers))


def addresses_of(routers: pd.DataFrame) -> Iterator[list[str]]:
    """Yield each router's, from every column that has some."""
    columns = [to_values(routers[name].astype(object)) for name in routers if letters(str(name)) in ADDRESS_NAMES]
    for _, *cells in zip(range(len(routers)), *columns, strict=True):
        yield [address for cell in cells for address in listed(cell)]


def rows_meant(given: pd.DataFrame, routers: pd.DataFrame, origin: str) -> dict[str, str]:
    """Return the router that each row of a table is about: by its id, or else its name, or else an address."""
    ids, meant = to_values(given["id"]), dict[str, str]()
    names = ([] if name is None else [to_text(name)] for name in to_values(given.reindex(columns=["name"])["name"]))
    for cells in ([[row] for row in ids], names, addresses_of(given)):
        keys = [(row, key) for row, cell in zip(ids, cells, strict=True) if row not in meant for key in cell]
        found, taken = routers_meant([key for _, key in keys], routers) if keys else {}, set(meant.values())
        meant |= {row: found[key] for row, key in keys if key in found and found[key] not in taken}
    if len(twice := (matched := pd.Series(meant, dtype=object))[matched.duplicated(keep=False)].sort_values()):
        raise CdsmaError(f"{origin}: {twice.index[0]} and {twice.index[1]} are both the router {twice.iloc[0]}.")
    return meant


Match = Callable[[list[str], list[tuple[str, str]]], dict[str, str]]


def _alike(plain: Callable[[str], str]) -> Match:
    def match(keys: list[str], aliases: list[tuple[str, str]]) -> dict[str, str]:
        meant = _only_one((plain(alias), router) for alias, router in aliases)
        return {key: meant[plain(key)] for key in keys if plain(key) in meant}

    return match


def _by_domain(keys: list[str], aliases: list[tuple[str, str]]) -> dict[str, str]:
    """One of the two has a domain after it, and the other has none."""
    whole = _only_one((_folded(alias), router) for alias, router in aliases)
    short = _only_one((name, router) for alias, router in aliases for name in short_names(_folded(alias)))
    pairs = [(key, short[_folded(key)]) for key in keys if _folded(key) in short]
    pairs += [(key, whole[name]) for key in keys for name in short_names(_folded(key)) if name in whole]
    return _only_one(pairs)


def _plain(text: str) -> str:
    return plain_address(text) if (":" in text or "/" in text) and is_address(text) else undamaged(text)


def _folded(text: str) -> str:
    return undamaged(text).casefold()


def _only_one(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Leave out a key that has two values."""
    found: dict[str, str | None] = {}
    for key, value in pairs:
        found[key] = value if found.get(key, value) == value else None
    return {key: value for key, value in found.items() if value is not None}
