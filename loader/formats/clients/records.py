"""What flows, logs and tables of addresses have in common, and what each program calls it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from cdsma.loader.text.line_count import LineCount
from cdsma.loader.tidy.column_names import ROUTER_NAMES, squeeze
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.reading import Reading

# Behind a proxy, the peer of a server is the proxy. The client is the first address of this list.
FORWARDED = ["xforwardedfor", "httpxforwardedfor", "requestxforwardedfor", "forwardedfor", "xff", "xrealip",
             "httpxrealip", "cfconnectingip", "httpcfconnectingip", "trueclientip", "clienthost"]  # fmt: skip
NETWORKS = ["srcnet", "netsrc", "srcprefix", "sourcenet", "sourcenetwork", "sourceprefix"]
# A record's client is in the first of these that it fills in. So is nfdump's, with its key for each version of IP.
SOURCES = [*FORWARDED, "sa", "srcaddr", "src4addr", "src6addr", "srcip", "ipsrc", "sourceip", "sourceaddress",
           "srcaddress", "sourceipv4address", "sourceipv6address", "clientip", "clientaddress", "clientaddr",
           "remoteaddr", "remoteip", "downstreamremoteaddress", *NETWORKS]  # fmt: skip
# These may be any address, so they count only where none of those is.
VAGUE = ["val", "client", "ip", "address", "ipaddress", "addr", "prefix", "subnet"]
# In the order nfdump, pmacct, goflow2, people. Compared without case or punctuation.
FIELDS = {
    "client": SOURCES,
    "mask": ["srcmask", "masksrc", "smk"],
    "server": ["da", "dstaddr", "dst4addr", "dst6addr", "dstip", "ipdst", "destinationip", "destinationaddress",
               "dstaddress", "destip", "serverip", "serveraddr", "downstreamlocaladdress", "server", "dstnet",
               "netdst", "destinationipv4address", "destinationipv6address"],
    "exporter": ["ra", "routerip", "ip4router", "ip6router", "peersrcip", "peeripsrc", "sampleraddress", "exporter",
                 "exporterip", "exporteraddress", "exporteripv4address", "agent", "agentip", "router"],
    "sampling": ["samplingrate", "sampling", "samplerate", "samplinginterval"],
    "bytes": ["ibyt", "byt", "inbytes", "sourcebytes", "networkbytes", "bytes", "octets", "octetdeltacount",
              "totalbytes"],
    "packets": ["ipkt", "pkt", "inpackets", "sourcepackets", "networkpackets", "packets", "pkts", "packetdeltacount"],
    "records": ["fl", "flows", "count", "hits", "records", "demand", *ROUTER_NAMES["demand"]],
}  # fmt: skip
ADDRESSES = ("client", "server", "exporter")
AMOUNTS = ("bytes", "records", "packets")
IP = r"(?:\d+\.\d+\.\d+\.\d+|[0-9A-Fa-f:]*::[0-9A-Fa-f.:]*|(?:[0-9A-Fa-f]+:){7}[0-9A-Fa-f]+)"
NO_ADDRESS = pa.array(["", "-", "unknown", "0.0.0.0", "::"])
# Yields a file in pieces, each of which stops after the first byte of the given text, and then whatever is left.
Blocks = Callable[[bytes], Iterator[bytes]]
# The headers that each of our fields or columns may be under, the best first.
Headers = dict[str, list[str]]


@dataclass(frozen=True)
class Clients:
    """Each of the `batches` has a `client`, and may have a `mask`, `server`, `exporter`, `amount` and `sampling`.

    `counted` says what the amount is of. Without one, a row counts 1. The `batches` count their lines as they go.
    """

    origin: str
    counted: str
    batches: Callable[[LineCount], Iterator[pa.Table]]
    headers: frozenset[str] = frozenset()
    name: str | None = None


def fields_among(headers: Iterable[str], chosen: Mapping[str, str], known: Mapping[str, list[str]] = FIELDS) -> Headers:
    """The user's `demand` stands for whatever is counted. A nested key also goes by its last part, if not vague."""
    squeezed = {squeeze(header): header for header in headers}
    last_parts = {squeeze(header.rpartition(".")[2]): header for header in reversed(squeezed.values())}
    squeezed = {name: header for name, header in last_parts.items() if name not in VAGUE} | squeezed
    found = {}
    for field, names in {**known, **{ours: [squeeze(theirs)] for ours, theirs in chosen.items()}}.items():
        matching = [squeezed[name] for name in names if name in squeezed]
        if field == "client" and field not in chosen and not matching:
            matching = [squeezed[name] for name in VAGUE if name in squeezed][:1]
        if matching:
            found[field] = matching if field in ADDRESSES else matching[:1]
    return found


def needed(fields: Headers, origin: str, reading: Reading, usual: str = "") -> tuple[str, Headers]:
    """Return what is counted, and the headers for each column of a batch. An amount with no header is 1 a record."""
    counted = "demand" if "demand" in fields else reading["count"] or usual
    counted = counted or next((amount for amount in AMOUNTS if amount in fields), "records")
    if counted not in (*fields, "records"):
        remedy = Remedy("count", "records")
        raise CdsmaError(
            f"{origin} does not give {counted}. {remedy} counts its records.", code="count_not_given", remedies=[remedy]
        )
    if reading["to"] and "server" not in fields:
        raise CdsmaError(
            f"{origin} does not say where each record went, so {option_name('to')} cannot choose among them."
        )
    columns: Headers = {name: fields[name] for name in ("client", "exporter", "sampling") if name in fields}
    if reading["to"]:
        columns["server"] = fields["server"]
    if "mask" in fields and all(squeeze(header) in NETWORKS for header in fields.get("client", ())):
        columns["mask"] = fields["mask"]
    if fields.get(counted):
        columns["amount"] = fields[counted]
    is_plain = counted in ("bytes", "packets") or counted not in fields
    return counted if is_plain else f'"{fields[counted][0]}"', columns


def as_batch(table: pa.Table, columns: Headers) -> pa.Table:
    """A column that the table lacks is blank. So is the client of flows that were added up by exporter alone."""
    batch, blank = {}, pa.nulls(len(table), pa.string())
    for ours, headers in {"client": [], **columns}.items():
        found = [table[header] for header in headers if header in table.column_names] or [blank]
        batch[ours] = _first_given(found) if ours in ADDRESSES else _numbers(found[0])
    return pa.table(batch)


def _first_given(columns: Sequence[pa.ChunkedArray]) -> pa.ChunkedArray:
    given = (pc.if_else(pc.is_in(column, NO_ADDRESS), None, column) for column in columns[:-1])
    return pc.coalesce(*given, columns[-1])


def _numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A reply of no bytes has a dash. Raise ArrowInvalid for other text."""
    if pa.types.is_string(column.type):
        column = pc.if_else(pc.is_in(column, pa.array(["", "-"])), None, column)
    return column.cast(pa.float64())


def lines_of(text: str) -> pa.Array:
    """Leave out those that are blank."""
    whole = pa.array([text.replace("\r", "\n").encode(errors="replace")], pa.string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(whole, "\n").values)
    return lines.filter(pc.not_equal(lines, ""))


def with_addresses(lines: pa.Array) -> int:
    """Count those that hold one. No other line can be a client's record."""
    return int(pc.match_substring_regex(lines, IP).true_count)
