"""Flows and access logs as JSON: an object on each line, or an array of them as nfdump writes it."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from cdsma.loader.formats.clients.records import (
    ADDRESSES,
    FIELDS,
    VAGUE,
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
from cdsma.model.errors import CdsmaError
from cdsma.model.reading import Reading

# The keys that lead to a value.
Path = tuple[str, ...]
# Only a web server's record has one of these, and such a name for its size.
OF_REQUESTS = ["status", "httpstatus", "responsecode", "downstreamstatus", "method", "request", "requesturi", "uri"]
REPLY_SIZES = ["bodybytessent", "bytessent", "size"]
KEYS = FIELDS | {"request": [*OF_REQUESTS, *REPLY_SIZES[:2]], "bytes": [*FIELDS["bytes"], *REPLY_SIZES]}
OF_TOPOLOGIES = {"nodes", "links", "edges", "topology", "ted", "results"}
# Beside a key, those that the first records may lack: nfdump's for the other version of IP, and those of a proxy.
TWINS = [("src4_addr", "src6_addr"), ("dst4_addr", "dst6_addr"), ("ip4_router", "ip6_router")]
LATER_KEYS: dict[Path, list[Path]] = {(key,): [(twin,) for twin in both] for both in TWINS for key in both}
LATER_KEYS[("remote_addr",)] = [("x_forwarded_for",), ("http_x_forwarded_for",)]
LATER_KEYS["request", "remote_ip"] = [("request", "headers", "X-Forwarded-For")]
DEEPEST = 5
OPENING = re.compile(r"\s*\[?\s*(?=\{)")
BETWEEN = re.compile(r"[\s,\[\]]*(?=\{)")


def recognises(head: str, reading: Reading) -> bool:
    sample = _Sample(head)
    fields = fields_among(sample.paths, reading["columns"], KEYS)
    if any(not OF_TOPOLOGIES.isdisjoint(record) for record in sample.records[:1]):
        return False
    has_amount = "packets" in fields or "bytes" in fields_among(sample.paths, reading["columns"])
    if "client" not in fields:
        return "exporter" in fields and has_amount
    if not OPENING.match(head) and squeeze(fields["client"][0]) in VAGUE:  # It may be a cell of a table.
        return False
    is_a_log = sample.is_lines and (len(sample.records) > 1 or "request" in fields)
    return has_amount or is_a_log or "client" in reading["columns"]


def read(origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients:
    sample = _Sample(head)
    fields = fields_among(sample.paths, reading["columns"], KEYS)
    is_of_flows = "packets" in fields or any("src" in header.lower() for header in fields.get("client", ()))
    counted, columns = needed(fields, origin, reading, "records" if "request" in fields and not is_of_flows else "")
    paths = {header: sample.paths[header] for headers in columns.values() for header in headers}
    addresses = [header for ours in ADDRESSES for header in columns.get(ours, ())]
    schema = pa.schema(_fields({path: sample.type_of(path, header in addresses) for header, path in paths.items()}))

    def batches(lines: LineCount) -> Iterator[pa.Table]:
        for block in filter(bytes.strip, sample.as_lines(blocks)):
            try:
                table = _parsed_at_once(block, schema, paths)
            except pa.ArrowInvalid:
                table = _parsed_by_line(block, paths)
            try:
                batch = as_batch(table, columns)
            except pa.ArrowInvalid:  # Its message may quote an address.
                raise CdsmaError(f"{origin}: a record has text where a number belongs.") from None
            is_record = pc.coalesce(*(batch[name] for name in ("client", "exporter") if name in batch.column_names))
            if left := is_record.null_count:
                batch = batch.filter(is_record.is_valid())
                unknown = with_addresses(lines_of(block.decode(errors="replace"))) - len(batch)
                lines.add(left=left, unknown=max(unknown, 0))
            lines.add(used=len(batch))
            yield batch

    return Clients(origin, counted, batches, frozenset(map(squeeze, [*sample.paths, *sample.last_keys])))


class _Sample:
    """The first records, which show the keys, their types and the layout. `paths` are named as `request.client_ip`."""

    def __init__(self, head: str) -> None:
        self._head = head
        self._spans = list(self._objects())
        self.is_lines = not OPENING.match(head) or bool(_object_in(head.lstrip().partition("\n")[0]))
        in_lines = filter(None, map(_object_in, head.split("\n")))
        self.records = list(in_lines) if self.is_lines else [record for record, _ in self._spans]
        self._values = {path: value for record in self.records for path, value in _leaves(record)}
        found = [*self._values, *(later for path in self._values for later in LATER_KEYS.get(path, ()))]
        self.paths = {".".join(path): path for path in found}
        self.last_keys = [path[-1] for path in found]

    def type_of(self, path: Path, is_address: bool) -> pa.DataType:
        value = self._values.get(path, [] if "headers" in path else None)
        if isinstance(value, list):
            return pa.list_(pa.string())
        return pa.string() if is_address or isinstance(value, str) else pa.float64()

    def as_lines(self, blocks: Blocks) -> Iterator[bytes]:
        """In any other layout, a record starts at a brace that is followed by a key of the outermost level."""
        if self.is_lines:
            return blocks(b"\n")
        keys = "|".join(map(re.escape, {json.dumps(key) for record in self.records for key in record}))
        boundary = re.compile(rf"\}}[\s,\[\]]*(?=\{{\s*(?:{keys}))".encode())
        first_end = self._spans[0][1] - 1
        end = self._head[first_end : self._head.find(":", first_end) + 1] if self._spans[1:] else "}"
        joined = (block.translate(None, b"\r\n") for block in blocks(end.encode()))
        return (boundary.sub(b"}\n", block).strip(b" \t,[]") for block in joined)

    def _objects(self) -> Iterator[tuple[dict[str, Any], int]]:
        """Yield those that follow each other from the start, and where each ends."""
        gap = OPENING.match(self._head)
        with suppress(ValueError, RecursionError):
            while gap:
                record, end = json.JSONDecoder().raw_decode(self._head, gap.end())
                yield record, end
                gap = BETWEEN.match(self._head, end)


def _object_in(line: str | bytes) -> dict[str, Any]:
    """A logger may have put its time before it."""
    start = line.find("{") if isinstance(line, str) else line.find(b"{")
    with suppress(ValueError, RecursionError):
        return dict(json.loads(line[start:])) if start >= 0 else {}
    return {}


def _leaves(record: dict[str, Any], above: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(above) < DEEPEST:
            yield from _leaves(value, (*above, key))
        else:
            yield (*above, key), value


def _fields(types: dict[Path, pa.DataType]) -> list[pa.Field]:
    fields = []
    for key in dict.fromkeys(path[0] for path in types):
        inner = {path[1:]: kind for path, kind in types.items() if path[0] == key}
        fields.append(pa.field(key, inner[()] if () in inner else pa.struct(_fields(inner))))
    return fields


def _parsed_at_once(block: bytes, schema: pa.Schema, paths: dict[str, Path]) -> pa.Table:
    """Raise ArrowInvalid unless every line is an object, whose values have the types of the first."""
    options = pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore")
    table, columns = pyarrow.json.read_json(pa.BufferReader(block), parse_options=options), {}
    table.validate(full=True)
    for header, (key, *inner) in paths.items():
        column = pc.struct_field(table[key], inner) if inner else table[key]
        columns[header] = pc.binary_join(column, ", ") if pa.types.is_list(column.type) else column
    return pa.table(columns)


def _parsed_by_line(block: bytes, paths: dict[str, Path]) -> pa.Table:
    """This is ten times slower. A line that is no object gives a row of nulls."""
    records = [_object_in(line) for line in block.splitlines() if line.strip()]
    texts = {header: [_text_at(record, path) for record in records] for header, path in paths.items()}
    return pa.table({header: pa.array(column, pa.string()) for header, column in texts.items()})


def _text_at(value: Any, path: Path) -> bytes | None:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    value = value[0] if isinstance(value, list) and value else value
    return str(value).encode(errors="replace") if isinstance(value, str | int | float) else None
