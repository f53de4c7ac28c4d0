"""Flows as JSON: an array as nfdump writes it, or an object on each line, as pmacct and goflow2 do."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from cdsma.loader.formats.clients.records import ADDRESSES, Blocks, Clients, fields_among, needed
from cdsma.loader.tidy.column_names import squeeze
from cdsma.model.errors import CdsmaError
from cdsma.model.reading import Reading
from cdsma.output.notes import note

FLAT_OBJECT = re.compile(r"\s*\[?\s*\{[^{}]*\}")
# nfdump has a key for each version of IP.
TWINS = [{"src4_addr", "src6_addr"}, {"dst4_addr", "dst6_addr"}, {"ip4_router", "ip6_router"}]


def recognises(head: str, reading: Reading) -> bool:
    fields = fields_among(_keys(head), reading["columns"]) if FLAT_OBJECT.match(head) else {}
    return "client" in fields and ("client" in reading["columns"] or bool(fields.keys() & {"bytes", "packets"}))


def read(origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients:
    counted, columns = needed(fields_among(_keys(head), reading["columns"]), origin, reading)
    keys = {ours: sorted(next((both for both in TWINS if key in both), {key})) for ours, key in columns.items()}
    schema = pa.schema({key: pa.string() if ours in ADDRESSES else pa.float64() for ours in keys for key in keys[ours]})
    options = pyarrow.json.ParseOptions(schema, newlines_in_values=True, unexpected_field_behavior="ignore")
    is_array = head.lstrip().startswith("[")

    def batches() -> Iterator[pa.Table]:
        for block in blocks(b"}"):
            if not block.endswith(b"}"):
                if b"{" in block:
                    note("record_cut_short", f"{origin}: its last record is cut short, and is left out.")
                continue
            objects = re.sub(rb"\}[\s,\[\]]+\{", b"}\n{", block) if is_array else block
            try:
                table = pyarrow.json.read_json(pa.BufferReader(objects[objects.find(b"{") :]), parse_options=options)
                table.validate(full=True)
            except pa.ArrowInvalid:  # Its message may quote an address.
                raise CdsmaError(f"{origin}: a record is not JSON, or has text where a number belongs.") from None
            yield pa.table({ours: pc.coalesce(*(table[key] for key in keys[ours])) for ours in keys})

    return Clients(origin, counted, batches, frozenset(map(squeeze, _keys(head))))


def _keys(head: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r'"(\w{1,40})"\s*:', head)))
