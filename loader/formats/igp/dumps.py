"""Tells a link-state database from other text, and which platform printed it."""

import re

from cdsma.loader.formats.igp import bird, frr_json, isis, isis_spellings, ospf, ospf_spellings
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.text.document import Document
from cdsma.loader.text.terminal import as_printed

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


def recognises(head: str) -> bool:
    return any(sign.search(as_printed(head)) for sign in (HEADINGS, OSPF_JSON, ISIS_JSON))


def read(document: Document) -> list[Dump]:
    """A capture may hold the output of several commands."""
    origin, text = document.name, as_printed(document.text)
    lowered = text.lower()
    if "ospf" in lowered and OSPF_V3.search(lowered) and "link id" not in lowered:
        raise document.error("this is OSPFv3, which is not read. Save the OSPFv2 or the IS-IS database.")
    dumps = [
        ospf.dump_of(ospf.gathered(spelling.fields(text)), origin, spelling.command)
        for spelling in ospf_spellings.SPELLINGS
        if spelling.is_used_in(lowered)
    ]
    dumps += [
        isis.read(origin, text, spelling) for spelling in isis_spellings.SPELLINGS if spelling.is_used_in(lowered)
    ]
    if 'linkstates"' in lowered:
        dumps.append(frr_json.read(document, text))
    if "router " in text and BIRD_STATE.search(text):
        dumps.append(bird.read(origin, text))
    if not dumps:
        raise document.error(_why_unread(lowered, text))
    return [dump for dump in dumps if dump.advertisements or dump.hostnames] or dumps[:1]


def _why_unread(lowered: str, text: str) -> str:
    if ISIS_JSON.search(text):
        return f"FRR's JSON for IS-IS is not read, since it can lose LSPs. Save {isis_spellings.FRR.command}."
    if "mpls-te" in lowered:
        return (
            "traffic engineering is off on this router, so this holds no database. "
            f"Save {ospf_spellings.CISCO.command}, or {isis_spellings.FRR.command}."
        )
    return (
        "this is a router's output, but holds no link-state database that is known. "
        f"Those of {PLATFORMS} are. On most, save {ospf_spellings.CISCO.command}, or {isis_spellings.CISCO.command}."
    )
