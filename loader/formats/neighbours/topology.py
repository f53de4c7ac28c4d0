"""From routers' tables of neighbours to one network."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count, some
from cdsma.output.notes import note, warn

MANAGEMENT = re.compile(r"(?i)ma\d|management|mg(mt|\d)|fxp|[ev]me?\d|me(th)?\d|re\d:mgmt")
# A brief table cuts a name off at one of these lengths, or ends it in dots.
CUT_AT = (15, 20)
# A router's own port, and its neighbour there.
Row = tuple[str, str]
Pair = tuple[str, ...]


@dataclass(frozen=True)
class NeighbourTables:
    """Each of the `tables` is what one command showed of one router."""

    origin: str
    tables: list[tuple[str, set[Row]]]
    name: str | None = None


def topology(files: Sequence[NeighbourTables]) -> Dataset:
    """Both ends list a cable, and so may both protocols. Two routers have as many as any one table shows."""
    origin, tables = some(found.origin for found in files), [each for found in files for each in found.tables]
    ids = _ids([router for router, _ in tables], {name for _, rows in tables for _, name in rows}, origin)
    cables, of_management = Counter[Pair](), Counter[Pair]()
    for router, rows in tables:
        pairs = [(tuple(sorted([ids[router], ids[name]])), port) for port, name in rows]
        _keep_most(cables, Counter(pair for pair, _ in pairs))
        _keep_most(of_management, Counter(pair for pair, port in pairs if MANAGEMENT.match(port)))
    links = [pair for pair in sorted((cables - of_management).elements()) if pair[0] != pair[1]]
    if not links:
        raise CdsmaError(f"{origin}: no router has a neighbour, except on a management port.")
    if of_management:
        note("management_links", f"{origin}: left out {count(of_management.total(), 'neighbour')} on management ports.")
    if loops := [one for one, other in cables if one == other]:
        warn("own_neighbour", f"{origin}: {some(loops)} has a neighbour of its own name. That is left out, as a loop.")
    asked = {ids[router] for router, _ in tables}
    if unasked := sorted({router for pair in links for router in pair} - asked):
        note(
            "neighbours_without_table",
            f"{origin} has no table of {some(unasked)}, so links beyond may be missing. Each is taken for a router.",
        )
    unlinked = {router for pair in of_management for router in pair} - {router for pair in links for router in pair}
    routers = table({"id": router} for router in sorted({*asked, *unasked} - unlinked))
    rows_of_links = table({"source": source, "target": target} for source, target in links)
    return Dataset(origin, routers, rows_of_links, unit="link", name=files[0].name)


def _keep_most(most: Counter[Pair], counted: Counter[Pair]) -> None:
    for pair, number in counted.items():
        most[pair] = max(most[pair], number)


def _ids(routers: list[str], names: set[str], origin: str) -> dict[str, str]:
    """Give r1 for each of r1, R1, r1.example.net and r1.examp, where a prompt or a table has plain r1."""
    spellings = {name.casefold(): name for name in [*sorted(names), *reversed(routers)]}
    in_order, of_prompts = sorted(spellings), {router.casefold() for router in routers}
    ids, full_names = {}, dict[str, str]()
    for name in sorted(spellings, key=len, reverse=True):
        whole = name if name in of_prompts else _uncut(name, in_order, origin)
        hosts = (whole[: dot.start()] for dot in re.finditer(r"\.(?!\d+(\.|$))", whole))
        host = next((host for host in hosts if host in spellings), whole)
        if not (longest := full_names.setdefault(host, whole)).startswith(name.rstrip(".")):
            raise _ambiguous(origin, spellings[host], [spellings[longest], spellings[name]])
        ids[name] = spellings[host]
    return {name: ids[name.casefold()] for name in {*routers, *names}}


def _uncut(name: str, in_order: list[str], origin: str) -> str:
    """Return the longer name that this one is the start of, if it may have been cut off."""
    start = name.removesuffix("...")
    if len(name) not in CUT_AT and start == name:
        return name
    following = in_order[(at := bisect_right(in_order, start)) : at + 100]
    longer = [other for other in takewhile(lambda other: other.startswith(start), following) if other != name]
    if len({other.partition(".")[0] for other in longer}) > 1:
        raise _ambiguous(origin, name, longer)
    return max(longer, key=len, default=name)


def _ambiguous(origin: str, name: str, meant: list[str]) -> CdsmaError:
    remedy = "Save the tables in detail, with full names in the prompts."
    return CdsmaError(f'{origin}: "{name}" may be {some(meant, 3, " or ")}. {remedy}')
