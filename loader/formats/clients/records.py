"""What flows, logs and tables of addresses have in common, and what each collector calls it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import pyarrow as pa

from cdsma.loader.tidy.column_names import ROUTER_NAMES, squeeze
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.reading import Reading

# In the order nfdump, pmacct, goflow2, people. Compared without case or punctuation.
FIELDS = {
    "client": ["sa", "srcaddr", "src4addr", "src6addr", "val", "srcip", "ipsrc", "sourceip", "sourceaddress",
               "srcaddress", "clientip", "clientaddress", "clientaddr", "remoteaddr", "remoteip", "client", "ip",
               "address", "ipaddress", "addr", "prefix", "subnet", "netsrc"],
    "server": ["da", "dstaddr", "dst4addr", "dst6addr", "dstip", "ipdst", "destinationip", "destinationaddress",
               "dstaddress", "destip", "serverip", "serveraddr", "server"],
    "exporter": ["ra", "routerip", "ip4router", "ip6router", "peersrcip", "peeripsrc", "sampleraddress", "exporter",
                 "exporterip", "exporteraddress"],
    "sampling": ["samplingrate", "sampling", "samplerate"],
    "bytes": ["ibyt", "inbytes", "bytes", "octets"],
    "packets": ["ipkt", "inpackets", "packets", "pkts"],
    "records": ["fl", "flows", "count", "hits", "records", "demand", *ROUTER_NAMES["demand"]],
}  # fmt: skip
ADDRESSES = ("client", "server", "exporter")
AMOUNTS = ("bytes", "records", "packets")
# Yields a file in pieces that stop after the given byte, and then whatever is left.
Blocks = Callable[[bytes], Iterator[bytes]]


@dataclass(frozen=True)
class Clients:
    """Each of the `batches` has the column `client`, and may have `server`, `exporter`, `amount` and `sampling`.

    `counted` says what the amount is of. Without one, a row counts 1.
    """

    origin: str
    counted: str
    batches: Callable[[], Iterator[pa.Table]]
    headers: frozenset[str] = frozenset()
    name: str | None = None


def fields_among(headers: Iterable[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """Return the header for each of our fields. The user's `demand` stands for whatever is counted."""
    squeezed = {squeeze(header): header for header in headers}
    found = {}
    for field, names in (FIELDS | {ours: [squeeze(theirs)] for ours, theirs in chosen.items()}).items():
        if header := next((squeezed[name] for name in names if name in squeezed), None):
            found[field] = header
    return found


def needed(fields: Mapping[str, str], origin: str, reading: Reading, usual: str = "") -> tuple[str, dict[str, str]]:
    """Return what is counted, and the header for each column of a batch."""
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
    columns = {name: fields[name] for name in ("client", "exporter", "sampling") if name in fields}
    columns |= {"server": fields["server"]} if reading["to"] else {}
    if counted in fields:
        columns["amount"] = fields[counted]
    is_plain = counted in ("bytes", "packets") or counted not in fields
    return counted if is_plain else f'"{fields[counted]}"', columns
