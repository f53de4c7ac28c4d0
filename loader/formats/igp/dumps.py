"""Tells a link-state database from other text, and which platform printed it."""

import re
from dataclasses import replace

from cdsma.loader.formats.igp import bird, frr_json, isis, isis_dialects, ospf, ospfv3
from cdsma.loader.formats.igp.dialect import used_in
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.text.document import Document
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.terminal import as_printed, ends_in_prompt

HEADINGS = re.compile(
    r"^[^\n,;\t\"]{0,60}\b(sh(ow?)?|dis(p|play)?) +(ip |ipv6 |router )?(ospf[v36]*|isis)\b[^\n,;]{0,40} (da|lsdb|state)"
    r"|^[ \t]*+((Rtr \S+ )?OSPFv?[23]? (Router with|Process \d|database, Area|\(\d|Instance \d|link state)"
    r"|OSPFv3 \d+ address-family|Area Scoped Link State Database"
    r"|[\w -]{3,30} Link States \(Area|(Router|Network) LSA for Area|Displaying Level \d|LSP ?ID +\w"
    r"|(IS-?IS \S* ?\(?)?Level[- ][12]\)? link.state database|Level +System ID +Dynamic|MPLS-TE (is dis|database is)"
    r"|BIRD [\w.+-]+ ready|area [\d.]+\s+router \d|\d+ [ A-Z]*instance=\S+\s+(area=\S+\s+)?type=)",
    re.IGNORECASE | re.MULTILINE,
)
OSPF_JSON = re.compile(r'"(routerLinkStates|networkLinkStates|summaryLinkStates|asExternalLinkStates)"\s*:')
ISIS_JSON = re.compile(r'"(att-p-ol|attPOl)"\s*:')
BIRD_STATE = re.compile(r"^[ \t]*+router [\d.]+\s+(distance \d|unreachable)", re.MULTILINE)
PLATFORMS = "Cisco IOS, IOS XE, IOS XR and NX-OS, Junos, Arista, Huawei, Nokia SR OS, RouterOS 7, BIRD and FRR"


def recognises(head: str) -> bool:
    return any(sign.search(as_printed(head)) for sign in (HEADINGS, OSPF_JSON, ISIS_JSON))


def read(document: Document) -> list[Dump]:
    """A capture may hold the output of several commands."""
    origin, text = document.name, as_printed(document.text)
    lowered = text.lower()
    lines, (of_v2, of_v3) = LineCount(), ospfv3.split_by_version(text)
    dumps = [
        ospf.dump_of(ospf.gathered(dialect.fields(of_v2, lines)), origin, dialect.command)
        for dialect in used_in(of_v2, ospf.DIALECTS)
    ]
    for dialect in used_in(of_v3, ospfv3.DIALECTS):
        dumps += ospfv3.dumps_of(ospf.gathered(dialect.fields(of_v3, lines)), origin, dialect.command)
    for dialect in used_in(text, isis_dialects.DIALECTS):
        dumps += isis.read(origin, text, dialect, lines)
    if 'linkstates"' in lowered:
        dumps.append(frr_json.read(document, text))
    if "router " in text and BIRD_STATE.search(text):
        dumps.append(bird.read(origin, text, lines))
    if not dumps:
        raise document.error(_why_unread(lowered, text))
    if lines.used:
        lines.of(text).report(origin)
    dumps = [replace(dump, is_closed=ends_in_prompt(text)) for dump in dumps]
    return [dump for dump in dumps if dump.advertisements or dump.hostnames or dump.summaries] or dumps[:1]


def _why_unread(lowered: str, text: str) -> str:
    if ISIS_JSON.search(text):
        return f"FRR's JSON for IS-IS is not read, since it can lose LSPs. Save {isis_dialects.FRR.command}."
    if "mpls-te" in lowered:
        return (
            "traffic engineering is off on this router, so this holds no database. "
            f"Save {ospf.CISCO.command}, or {isis_dialects.FRR.command}."
        )
    return (
        "this is a router's output, but holds no link-state database that is known. "
        f"Those of {PLATFORMS} are. On most, save {ospf.CISCO.command}, or {isis_dialects.CISCO.command}."
    )
