"""Tells a link-state database from other text, and which platform printed it."""

import re

from cdsma.loader.formats.igp import bird, frr_json, isis, ospf
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.text.document import Document

HEADINGS = re.compile(
    r"^[^\n,;\t\"]{0,60}\b(sh(ow?)?|dis(p|play)?) +(ip |ipv6 |router )?(ospf[v36]*|isis)\b[^\n,;]{0,40} (da|lsdb|state)"
    r"|^[ \t]*+((Rtr \S+ )?OSPFv?[23]? (Router with|Process \d|database, Area|\(\d|Instance \d|link state)"
    r"|[\w -]{3,30} Link States \(Area|(Router|Network) LSA for Area|Displaying Level \d|LSP ?ID +\w"
    r"|(IS-?IS \S* ?\(?)?Level[- ][12]\)? link.state database|Level +System ID +Dynamic|MPLS-TE (is dis|database is)"
    r"|BIRD [\w.+-]+ ready|area [\d.]+\s+router \d|\d+ [ A-Z]*instance=\S+\s+(area=\S+\s+)?type=)",
    re.IGNORECASE | re.MULTILINE,
)
OSPF_JSON = re.compile(r'"(routerLinkStates|networkLinkStates|summaryLinkStates|asExternalLinkStates)"\s*:')
ISIS_JSON = re.compile(r'"(att-p-ol|attPOl)"\s*:')
BIRD_STATE = re.compile(r"^[ \t]*+router [\d.]+\s+(distance \d|unreachable)", re.MULTILINE)
OSPF_V3 = re.compile(r"ospfv3 (router with|process|\(|instance)|ospf3 database|show (ipv6 ospf|ospfv?3)")
PLATFORMS = "Cisco IOS, IOS XE, IOS XR and NX-OS, Junos, Arista, Huawei, Nokia SR OS, RouterOS 7, BIRD and FRR"
ESCAPES = re.compile(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\n]*\x07|[()][A-Z0-9]|[=>])|[\0\x07]")
PAGERS = re.compile(
    r"<?--+ ?\(?[Mm]ore[ 0-9%]*\)? ?--+>?(\(\d+%\))?|-- \[Q quit\|[^\]\n]*\]"
    r"|Press (any key|Q) to (continue \(Q to quit\)|quit, [^\n.]*\.)"
)


def recognises(head: str) -> bool:
    return any(sign.search(as_printed(head)) for sign in (HEADINGS, OSPF_JSON, ISIS_JSON))


def read(document: Document) -> list[Dump]:
    """A capture may hold the output of several commands."""
    origin, text = document.name, as_printed(document.text)
    lowered = text.lower()
    if "ospf" in lowered and OSPF_V3.search(lowered) and "link id" not in lowered:
        raise document.error("this is OSPFv3, which is not read. Save the OSPFv2 or the IS-IS database.")
    dumps = [
        ospf.dump_of(ospf.gathered(dialect.fields(text)), origin, dialect.command)
        for dialect in ospf.DIALECTS
        if dialect.is_used_in(lowered)
    ]
    dumps += [isis.read(origin, text, dialect) for dialect in isis.DIALECTS if dialect.is_used_in(lowered)]
    if 'linkstates"' in lowered:
        dumps.append(frr_json.read(document, text))
    if "router " in text and BIRD_STATE.search(text):
        dumps.append(bird.read(origin, text))
    if not dumps:
        raise document.error(_why_unread(lowered, text))
    return [dump for dump in dumps if dump.advertisements or dump.hostnames or dump.summaries] or dumps[:1]


def _why_unread(lowered: str, text: str) -> str:
    if ISIS_JSON.search(text):
        return f"FRR's JSON for IS-IS is not read, since it can lose LSPs. Save {isis.FRR.command}."
    if "mpls-te" in lowered:
        return (
            "traffic engineering is off on this router, so this holds no database. "
            f"Save {ospf.CISCO.command}, or {isis.FRR.command}."
        )
    return (
        "this is a router's output, but holds no link-state database that is known. "
        f"Those of {PLATFORMS} are. On most, save {ospf.CISCO.command}, or {isis.CISCO.command}."
    )


def as_printed(text: str) -> str:
    """Prompts stay, as lines that no reader knows. Indentation may be off where a pager was."""
    text = ESCAPES.sub("", text).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    if "\b" in text:
        text = "\n".join(_after_backspaces(line) if "\b" in line else line for line in text.split("\n"))
    return PAGERS.sub("", text)


def _after_backspaces(line: str) -> str:
    letters: list[str] = []
    for letter in line:
        if letter != "\b":
            letters.append(letter)
        elif letters:
            letters.pop()
    return "".join(letters)
