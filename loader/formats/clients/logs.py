"""Query logs and access logs. A line that is no request is passed over."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from cdsma.loader.formats.clients.records import Blocks, Clients, needed
from cdsma.model.reading import Reading

IP = r"[0-9A-Fa-f.:]+"
QUESTION = rf"(?P<client>{IP}) \S+ \S+ (?:IN|CH|HS|ANY)"
# Of a format's patterns the first that is in use counts, so that a query and its reply are not two.
PATTERNS = {
    "bind": [rf"client (?:@\S+ )?(?P<client>{IP})(?:%\w+)?#\d+.*?: query: \S+ \S+ \S+ \S+(?: \((?P<server>{IP}))?"],
    "unbound": [rf"\] (?:info|query): {QUESTION}\s*$", rf"\] (?:info|reply): {QUESTION} [A-Z]+ "],
    "access-log": [r'(?P<client>\S+) \S+ \S+ \[\d+/\w+/[^\]]+\] "(?:[^"\\]|\\.)*" \d{3} (?P<bytes>\d*)'],
}


def recognises(name: str, head: str, _: Reading) -> bool:
    return _pattern_in(head, name) is not None


def read(name: str, origin: str, head: str, blocks: Blocks, reading: Reading) -> Clients:
    pattern = _pattern_in(head, name) or PATTERNS[name][0]
    fields = {field: field for field in ("client", "server", "bytes") if f"<{field}>" in pattern}
    counted, columns = needed(fields, origin, reading, usual="records")

    def batches() -> Iterator[pa.Table]:
        for block in blocks(b"\n"):
            found = pc.extract_regex(_lines(block.decode(errors="replace")), pattern).drop_null()
            batch = {ours: found.field(theirs) for ours, theirs in columns.items()}
            if "amount" in batch:  # A reply of no bytes has a dash.
                batch["amount"] = pc.utf8_lpad(batch["amount"], 1, "0").cast(pa.float64())
            yield pa.table(batch)

    return Clients(origin, counted, batches)


def _pattern_in(head: str, name: str) -> str | None:
    lines = _lines(head)
    return next((pattern for pattern in PATTERNS[name] if pc.match_substring_regex(lines, pattern).true_count), None)


def _lines(text: str) -> pa.Array:
    return pc.split_pattern(pa.array([text.replace("\r", "\n").encode(errors="replace")], pa.string()), "\n").values
