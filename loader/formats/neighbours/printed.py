"""LLDP and CDP as routers print them.

ntc-templates does not serve here. It must be told the platform, and takes a word of a Junos port's description for
the neighbour's name.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cdsma.loader.formats.neighbours.topology import NeighbourTables, Row
from cdsma.loader.text.document import STANDARD_INPUT, Document
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.terminal import as_printed


class Heading(NamedTuple):
    """A brief table with this many columns, of which the first is the port, and that at `name` the neighbour."""

    heading: str
    total: int
    name: int


BRIEF = [
    Heading(r"(Port|Local Intf) +Neighbor Dev", 4, 1),  # Arista, and Huawei's S series.
    Heading(r"Local Interface +Parent Interface", 5, 4),  # Junos.
    Heading(r"Local Interface +(Chassis Id|Exptime)", 4, 3),  # Older Junos, and Huawei's CE series.
]
CISCO_HEADING = r"Device[ -]ID +Local Int"
ANY_HEADING = re.compile(rf"(?im)^ *({'|'.join([CISCO_HEADING, *(found.heading for found in BRIEF)])}).*")
# The name is one word, which may have a line of its own, or several, or 20 letters with no space after them.
CISCO_ROW = re.compile(
    r"(?m)^ *(?P<name>\S+(?=\s)|\S+(?: \S+){1,5}(?=  )|\S.{19})\s*(?P<port>[A-Za-z][A-Za-z-]* ?\d[\w/.:]*) +\d+\s.*"
)
NO_ROW = re.compile(r"[-=\s]*$|Total |\{\w+(:\d+)?\}|\S+[#>$]")

# In detail, CDP names the neighbour before the port, and LLDP after it.
CDP_ENTRY = re.compile(r"(?m)^Device ID: ?(?P<name>\S+)(?:.*\n){1,30}?Interface: (?P<port>[^\s,]+)")
LLDP_PORT = re.compile(
    r" *(?:(?:Local (?:Intf|Interface|Port id)|Interface) *: *"  # Cisco, Junos and lldpd.
    r"|Interface (?=\S+ detected)"  # Arista.
    r"|(?=\S+ has \d+ neighbor))(?P<port>[^\s,]+)"  # Huawei.
)
LLDP_NAME = re.compile(r'(?m)^[ -]*Sys(?:tem )?[Nn]ame *: *"?(?P<name>[^"\n]*)')
LLDP_CHASSIS = re.compile(r"(?im)^[ -]*Chassis ?id( type)? *:")
NO_NAME = re.compile(r"(?i)-*|null|not advertised|\(?none\)?")

PROMPT = re.compile(
    r"^(?:HRP_\w)?[<\[*~]*"  # Huawei's <r1> and [~r1].
    r"(?:\S*@|[\w/]+:(?=\w))?"  # me@r1>, and IOS XR's RP/0/RP0/CPU0:r1#.
    r"(?P<router>\w[\w.-]*)(?:\(.*?\)|:\S*?| ~)?"  # r1(config)#, and a shell's r1:~$.
    r"\]? ?(?:[#>$]|(?<=\]))(?P<command>.*)$",
    re.MULTILINE,
)
OVER_SSH = re.compile(r"\bssh(?: +-[bcFiJlop] *\S+| +-\w+)* +(?:\S+@)?(?P<router>\w[\w.-]*) ")


def recognises(head: str) -> bool:
    text = as_printed(head)
    return bool(
        ANY_HEADING.search(text) or CDP_ENTRY.search(text) or (LLDP_CHASSIS.search(text) and LLDP_NAME.search(text))
    )


def read(document: Document) -> NeighbourTables:
    text, lines, tables = as_printed(document.text).expandtabs(), LineCount(), []
    for router, command, output in _commands(document, text):
        if len(ANY_HEADING.findall(output)) > 1 or (router is None and recognises(output)):
            raise document.error("a table has no prompt above it, which would say whose neighbours these are.")
        # NX-OS adds its serial number to a name.
        rows = {(port, name.partition("(")[0].strip()) for port, name in _rows(output, lines)}
        rows = {(port, name) for port, name in rows if not NO_NAME.fullmatch(name)}
        lines.add(used=len(rows))
        if router and (rows or re.search("lldp|cdp", command)):
            tables.append((router, rows))
    lines.warn_of_any(document.name)
    lines.of(text).report(document.name)
    return NeighbourTables(document.name, tables)


def _commands(document: Document, text: str) -> Iterator[tuple[str | None, str, str]]:
    """Yield each one's router, its words and its output. A file with no prompt is named after its router."""
    prompts = list(PROMPT.finditer(text))
    ends = [*(prompt.start() for prompt in prompts), len(text)]
    if prompts:  # A capture of one command may begin after its prompt, and end in the next.
        yield None if prompts[1:] else prompts[0]["router"], "", text[: ends[0]]
    else:
        named = re.sub(r"(?i)[-_. ](show|lldp|cdp|neighbo).*", "", document.path.stem)
        yield None if document.name == STANDARD_INPUT else named, "", text
    for prompt, end in zip(prompts, ends[1:], strict=True):
        yield (OVER_SSH.search(prompt["command"]) or prompt)["router"], prompt["command"], text[prompt.end() : end]


def _rows(output: str, lines: LineCount) -> list[Row]:
    if not (heading := ANY_HEADING.search(output)):
        return [(entry["port"], entry["name"]) for entry in CDP_ENTRY.finditer(output)] or list(_of_lldp(output))
    body = output[heading.end() :] + "\n"
    if columns := next((found for found in BRIEF if re.match(f"(?i) *{found.heading}", heading[0])), None):
        cells = {line: _cells(line.rstrip(), columns, heading[0]) for line in body.split("\n")}
        rows, others = list(filter(None, cells.values())), [line for line, row in cells.items() if not row]
    else:
        rows, others = (
            [(row["port"], row["name"]) for row in CISCO_ROW.finditer(body)],
            CISCO_ROW.sub("", body).split("\n"),
        )
    lines.add(unknown=sum(not NO_ROW.match(line) for line in others))
    return rows


def _cells(line: str, columns: Heading, heading: str) -> Row | None:
    """A cell may hold spaces, or be so long that only one follows it. The last may be blank."""
    cells, words, is_last = re.split(" {2,}", line.strip()), line.split(), columns.name == columns.total - 1
    if not words or not words[0][-1].isdecimal():
        return None
    if len(cells) == columns.total:
        return cells[0], cells[columns.name]
    if is_last and cells[1:] and len(line) <= heading.rstrip().rfind("  ") + 2:
        return words[0], ""
    if is_last and len(words) >= columns.total:
        return words[0], words[-1]
    return (words[0], words[columns.name]) if len(words) == columns.total else None


def _of_lldp(output: str) -> Iterator[Row]:
    """Old versions of IOS do not name the port."""
    port = ""
    for number, line in enumerate(output.split("\n") if LLDP_CHASSIS.search(output) else ()):
        if found := LLDP_PORT.match(line):
            port = found["port"]
        elif found := LLDP_NAME.match(line):
            yield port or str(number), found["name"]
