"""Who is cabled to whom: LLDP and CDP as routers print them, and Batfish's layer-1 topology.

ntc-templates does not serve here. It must be told the platform, and takes a word of a Junos port's description for
the neighbour's name.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cdsma.loader.text.document import STANDARD_INPUT, Document
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.shapes import require
from cdsma.loader.text.terminal import as_printed
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.errors import CdsmaError
from cdsma.model.names import count, some
from cdsma.output.notes import note

PORT = r"(?P<port>[A-Za-z][A-Za-z-]* ?\d[\w/.:]*)"
# IOS cuts a name off here, and leaves no space after it.
NAME_WIDTH = 20
# The heading of each brief table, and its row. Cisco puts a long name on a line of its own.
BRIEF = {
    r"Device[ -]ID +Local Int": rf"(?P<name>\S+(?=\s)|\S{{{NAME_WIDTH}}})\s*{PORT} +\d+\s",
    r"(Port|Local Intf) +Neighbor Dev": r"(?P<port>\S*\d) +(?P<name>\S+) +\S.* \d+ *$",
    r"Local Interface +Parent Interface": r"(?P<port>\S*\d)(?: +\S+){3,} +(?P<name>\S+) *$",
    r"Local Interface +(Chassis Id|Exptime)": r"(?P<port>\S*\d)(?: +\S+){2,} +(?P<name>\S+) *$",
}
NO_ROW = re.compile(r"[-=\s]*$|Total |\{\w+(:\d+)?\}|\S+[#>$]")
# In detail, CDP names the neighbour before the port, and LLDP after it.
OF_CDP = r"^Device ID: ?(?P<name>\S+)(?:.*\n){1,30}?Interface: (?P<port>[^\s,]+)"
OF_LLDP = (
    r"^ *(?:(?:Local (?:Intf|Interface|Port id)|Interface) *: *|Interface |(?=\S+ has \d+ neighbor))(?P<port>[^\s,]+)"
    r'|^[ -]*Sys(?:tem )?[Nn]ame *: *"?(?P<name>[^\s"]+)'
)
IN_DETAIL = r"^ *(Chassis ?id *:|- Chassis ID type)"
# A router's name stands in its prompt, as in RP/0/RP0/CPU0:r1#, me@r1>, <r1> or me@r1:~$.
PROMPT = re.compile(
    r"^[<\[*~]*(?:\S*@|[\w/]+:(?=\w))?(?P<router>\w[\w.-]*)(?:\(.*?\)|:\S*?| ~)?\]? ?(?:[#>$]|(?<=\]))(?P<command>.*)$",
    re.MULTILINE,
)
MANAGEMENT = re.compile(r"(?i)ma\d|management|mg(mt|\d)|fxp|[ev]me?\d|me(th)?\d|re\d:mgmt")
END = {"hostname": str, "interfaceName": str}
# A router's own port, and its neighbour there.
Row = tuple[str, str]


@dataclass(frozen=True)
class Neighbours:
    """Each of the `tables` is what one command showed of one router."""

    origin: str
    tables: list[tuple[str, set[Row]]]
    name: str | None = None


def recognises(head: str) -> bool:
    signs = [*(f"^ *{heading}" for heading in BRIEF), OF_CDP, IN_DETAIL]
    return any(re.search(f"(?im){sign}", as_printed(head)) for sign in signs)


def read(document: Document) -> Neighbours:
    """A file with no prompt is of the router that it is named after."""
    text, lines, tables = as_printed(document.text).expandtabs(), LineCount(), []
    prompts = list(PROMPT.finditer(text))
    ends = [*(prompt.start() for prompt in prompts), len(text)]
    if rows := set(_rows(text[: ends[0]], lines)):
        if prompts[1:] or document.name == STANDARD_INPUT:
            raise document.error("a table has no prompt above it, which would say whose neighbours these are.")
        tables.append((prompts[0]["router"] if prompts else document.path.stem, rows))
    for prompt, end in zip(prompts, ends[1:], strict=True):
        if (rows := set(_rows(text[prompt.end() : end], lines))) or re.search("lldp|cdp", prompt["command"]):
            tables.append((prompt["router"], rows))
    lines.warn_of_many(document.name)
    lines.of(text).report(document.name)
    return Neighbours(document.name, tables)


def _rows(output: str, lines: LineCount) -> Iterator[Row]:
    for heading, row in BRIEF.items():
        if start := re.search(f"(?im)^ *{heading}.*", output):
            body = output[start.end() :] + "\n"
            pattern = re.compile(f"(?m)^ *{row}.*")
            lines.add(unknown=sum(not NO_ROW.match(line) for line in pattern.sub("", body).split("\n")))
            found = [(match["port"], match["name"]) for match in pattern.finditer(body)]
            break
    else:
        found = [(match["port"], match["name"]) for match in re.finditer(f"(?m){OF_CDP}", output)] or _of_lldp(output)
    lines.add(used=len(found))
    # NX-OS adds its serial number.
    return ((port, name.partition("(")[0]) for port, name in found if name.strip("-"))


def _of_lldp(output: str) -> list[Row]:
    rows, port = list[Row](), ""
    for match in re.finditer(f"(?m){OF_LLDP}", output) if re.search(f"(?im){IN_DETAIL}", output) else ():
        port = match["port"] or port
        rows += [(port or str(len(rows)), match["name"])] if match["name"] else []
    return rows


def is_batfish(data: Any) -> bool:
    edges = data.get("edges") if isinstance(data, dict) else None
    return isinstance(edges, list) and any(isinstance(edge, dict) and "node1" in edge for edge in edges[:1])


def read_batfish(document: Document, data: Any) -> Neighbours:
    """An edge is one direction of a cable, and the other need not be given."""
    require(data, {"edges": [{"node1": END, "node2": END}]})
    tables = defaultdict(set)
    for edge in data["edges"]:
        for near, far in ((edge["node1"], edge["node2"]), (edge["node2"], edge["node1"])):
            tables[near["hostname"]].add((near["interfaceName"], far["hostname"]))
    return Neighbours(document.name, list(tables.items()))


def topology(files: Sequence[Neighbours]) -> Dataset:
    """Both ends list a link, and so may both protocols. Two routers have as many links as any one table shows."""
    origin, tables = some(found.origin for found in files), [each for found in files for each in found.tables]
    ids = _ids([router for router, _ in tables], {name for _, rows in tables for _, name in rows}, origin)
    links = Counter[tuple[str, ...]]()
    for router, rows in tables:
        pairs = (sorted([ids[router], ids[name]]) for port, name in rows if not MANAGEMENT.match(port))
        for pair, cables in Counter(tuple(pair) for pair in pairs if pair[0] != pair[1]).items():
            links[pair] = max(links[pair], cables)
    if not links:
        raise CdsmaError(f"{origin}: no router has a neighbour, except on a management port.")
    if left := sum(bool(MANAGEMENT.match(port)) for _, rows in tables for port, _ in rows):
        note("management_links", f"{origin}: left out {count(left, 'neighbour')} on management ports.")
    asked = {ids[router] for router, _ in tables}
    if unasked := sorted({router for pair in links for router in pair} - asked):
        note(
            "neighbours_without_table",
            f"{origin} has no table of {some(unasked)}, so links beyond may be missing. Each is taken for a router.",
        )
    rows_of_links = table({"source": source, "target": target} for source, target in sorted(links.elements()))
    routers = table({"id": router} for router in sorted({*asked, *unasked}))
    return Dataset(origin, routers, rows_of_links, unit="link", name=files[0].name)


def _ids(routers: list[str], names: set[str], origin: str) -> dict[str, str]:
    """A name may have a domain, have another case, or be cut off. A router's id is its shortest name that is whole."""
    spelt = {name.casefold(): name for name in [*sorted(names), *reversed(routers)]}
    cut = defaultdict[str, list[str]](list)
    for name in spelt:
        cut[name[:NAME_WIDTH]] += [name] if len(name) > NAME_WIDTH else []
    ids, full_names = {}, dict[str, str]()
    for name in sorted(spelt, key=len, reverse=True):
        whole = cut[name][0] if len({other.partition(".")[0] for other in cut[name]}) == 1 else name
        shorts = (whole[: dot.start()] for dot in re.finditer(r"\.(?!\d+(\.|$))", whole))
        short = next((short for short in shorts if short in spelt), whole)
        if not (longest := full_names.setdefault(short, whole)).startswith(name):
            raise CdsmaError(
                f'{origin}: "{spelt[short]}" may be {spelt[longest]} or {spelt[name]}. Give it its full name.'
            )
        ids[name] = spelt[short]
    return {name: ids[name.casefold()] for name in {*routers, *names}}
