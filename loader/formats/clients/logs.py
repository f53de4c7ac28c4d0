"""Logs with a request on each line. A program's log is a row of `LOGS`."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from cdsma.loader.formats.clients.records import (
    IP,
    Blocks,
    Clients,
    as_batch,
    fields_among,
    lines_of,
    needed,
    with_addresses,
)
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.tidy.column_names import squeeze
from cdsma.model.messages import Remedy
from cdsma.model.reading import Reading
from cdsma.output.notes import note, warn


class Log(NamedTuple):
    """Patterns of lines, whose groups are named as columns are. A line counts once, by the first that it matches.

    `replies` count where the log has no `requests`. `others` are known to be neither, though they hold an address.
    In a log `of_packets` a line is one packet, and bytes are counted unless the user says otherwise.
    """

    requests: Sequence[str]
    replies: Sequence[str] = ()
    others: Sequence[str] = ()
    of_packets: bool = False


CLIENT = rf"(?P<client>{IP})(?:%\w+)?"
WITH_PORT = rf"\[?{CLIENT}\]?:\d+"
QUOTED = r'"(?:[^"\\]|\\.)*"'
QUESTION = rf"{CLIENT} \S+ \S+ (?:IN|CH|HS|ANY)"
# The proxies that a request went through follow its client.
PROXIES = r'(?:, ?[^\s,"]+)*'
REQUEST = rf"\S+ \S+ \[\d[^\]]+\] {QUOTED} \d{{3}} (?P<bytes>\d*)"
# A later field with an address. One with a port below 10000 is a server's, and after a dash it is some other field's.
FORWARDED = (
    rf'(?:\w*(?:xff|forwarded_for|real_ip)=)?"?(?:unknown, )?'
    rf'\[?(?P<x_forwarded_for>{IP})\]?(?::\d{{5}})?{PROXIES}"?(?: |$)'
)
OTHER_FIELD = r'(?:"[^"-][^"]*"|[^\s"-][^\s"]*)'
# A second address that varies this many times less than the peer's is the server's own.
STEADIER = 4
BOTH = ["x_forwarded_for", "remote_addr"]
CELL, COMMA = r"[^,;\t|]*", r'"?[,;\t|] ?"?'


def _dnstap(kind: str, name: str) -> list[str]:
    """As `dnstap-read` prints a message from a client, then `dnstap -q` and `dnstap-ldns`, then `dnstap -j`."""
    return [
        rf" [CA]{kind} {WITH_PORT} (?:->|<-) \[?(?P<server>{IP})\]?:\d+ ",
        rf" [CA]{kind} {CLIENT} (?:UDP|TCP|DO[THQ]|DNSCrypt)",
        rf'"type":"(?:CLIENT|AUTH)_{name}".*"query_address":"{CLIENT}"',
    ]


LOGS = {
    "bind": Log(
        [rf"client (?:@\S+ )?{CLIENT}#\d+.*?: query: \S+ \S+ \S+ \S+(?: \((?P<server>{IP}))?"],
        others=[r"#\d+.*: (?:response:|query failed|query \(cache\))"],
    ),
    "unbound": Log([rf"\] (?:info|query): {QUESTION}\s*$"], [rf"\] (?:info|reply): {QUESTION} [A-Z]+ "]),
    "dnsmasq": Log(
        [rf" (?:query|auth)\[[^\]]+\] \S+ from {CLIENT}"],
        others=[r"dnsmasq.*(?: \S+ (?:is|to) \S|DHCP|: using )"],
    ),
    "coredns": Log([rf'{WITH_PORT} - \d+ \\?"\S+ \S+ \S+ (?:udp|tcp)'], others=[r"^\S+:\d+ on |\[(?:ERROR|WARNING)\]"]),
    "powerdns": Log(
        [
            rf'msg"?[=:] ?"(?:Q|TCP q)uestion[^"]*".*\bsource"?[=:] ?"{WITH_PORT}"',
            rf'msg"?[=:] ?"(?:Q|TCP q)uestion[^"]*".*\bremote"?[=:] ?"{WITH_PORT}"',
            rf"question (?:for '.*'|answered from packet cache.*?) from {WITH_PORT}",
            rf"question (?:for '.*'|answered from packet cache.*?) from {CLIENT}",
            rf"Remote {CLIENT}(?:<-\S+)? wants '",
        ],
        others=[r'\bsubsystem"?[=:]|answer to question |Listening for|allow-from:|Will not send'],
    ),
    "dnstap": Log(_dnstap("Q", "QUERY"), _dnstap("R", "RESPONSE"), [r' [RFSTU][QR] |"type":"MESSAGE"']),
    "sflowtool": Log(
        [
            # Skipped are the ports, MAC addresses, type and VLANs, and then the protocol, ports and flags.
            rf"FLOW{COMMA}(?P<exporter>{IP})(?:{COMMA}{CELL}){{7}}{COMMA}(?P<client>{CELL}?){COMMA}(?P<server>{CELL}?)"
            rf"(?:{COMMA}{CELL}){{6}}{COMMA}(?P<bytes>\d+){COMMA}-?\d+{COMMA}(?P<sampling>\d+)\W*$"
        ],
        others=["CNTR"],
        of_packets=True,
    ),
    "access-log": Log(
        [
            # 198.51.100.9 192.0.2.1 - - [...], with the proxy second, and 192.0.2.1 (198.51.100.9) - - [...].
            rf"^(?P<x_forwarded_for>{IP}){PROXIES} (?P<remote_addr>[^\s,(]+){PROXIES} {REQUEST}",
            rf"(?P<remote_addr>\S+) \((?P<x_forwarded_for>{IP}){PROXIES}\) {REQUEST}",
            rf"(?P<remote_addr>[^\s,]+){PROXIES} {REQUEST}"
            rf"(?:-?(?: {QUOTED} {QUOTED})?(?: {OTHER_FIELD})*? {FORWARDED})?",
            # Envoy's default has no peer.
            rf'\[\d[^\]]+\] {QUOTED} \d+ \S+ \d+ (?P<bytes>\d+) \S+ \S+ "(?P<x_forwarded_for>{IP})',
        ]
    ),
}


def recognises(name: str, head: str, _: Reading) -> bool:
    return _has_any(head, [*LOGS[name].requests, *LOGS[name].replies])


def read(name: str, origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients:
    log = LOGS[name]
    patterns = log.replies if not _has_any(head, log.requests) and _has_any(head, log.replies) else log.requests
    groups = {group for pattern in patterns for group in re.findall(r"\?P<(\w+)>", pattern)}
    if not _has_any(head, [pattern for pattern in patterns if "<server>" in pattern]):
        groups.discard("server")
    fields = fields_among(sorted(groups), reading["columns"])
    if "x_forwarded_for" in groups and "client" not in reading["columns"]:
        fields["client"] = _client_fields(origin, head, patterns)
    fields |= {"packets": []} if log.of_packets else {}
    counted, columns = needed(fields, origin, reading, usual="" if log.of_packets else "records")

    def batches(lines: LineCount) -> Iterator[pa.Table]:
        for block in blocks(b"\n"):
            left = lines_of(block.decode(errors="replace"))
            for pattern in patterns:
                found = pc.extract_regex(left, pattern)
                left = left.filter(found.is_null())
                lines.add(used=len(found) - len(left))
                yield as_batch(pa.Table.from_struct_array(found.drop_null()), columns)
            is_known = pc.match_substring_regex(left, "|".join([*log.replies, *log.others, "^#"]))
            lines.add(left=len(left), unknown=with_addresses(left.filter(pc.invert(is_known))))

    return Clients(origin, counted, batches, frozenset(map(squeeze, groups)))


def _client_fields(origin: str, head: str, patterns: Sequence[str]) -> list[str]:
    """Nothing in the text says what a line's second address is. So say what it is taken for."""
    found = [row for pattern in patterns for row in pc.extract_regex(lines_of(head), pattern).drop_null().to_pylist()]
    pairs = [(row["remote_addr"], row["x_forwarded_for"]) for row in found if all(map(row.get, BOTH))]
    peers, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
    if len(peers) > 1 and len(seconds) <= max(1, len(peers) / STEADIER):
        remedy = Remedy("columns", {"client": "x_forwarded_for"})
        text = f"{origin}: a second address is taken for a server's, since it varies little. If it is a forwarded one"
        warn("second_address_unused", f"{text}, use {remedy}.", remedy)
        return ["remote_addr"]
    if pairs:
        remedy = Remedy("columns", {"client": "remote_addr"})
        text = f"{origin}: a second address is taken for the client's, as a proxy forwards it. If it is not"
        note("forwarded_address", f"{text}, use {remedy}.", remedy)
    return BOTH


def _has_any(head: str, patterns: Sequence[str]) -> bool:
    return bool(patterns) and bool(pc.match_substring_regex(lines_of(head), "|".join(patterns)).true_count)
