"""One file that is being read, and the errors that point into it."""

import io
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from cdsma.loader.text.decoding import check_bytes, decode, decompress
from cdsma.loader.text.stream import File, opened
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_LINKS, MAX_ROUTERS
from cdsma.model.options.reading import Reading

# Enough for a network at the limit, with a line for each direction of a link.
MAX_RECORDS = MAX_ROUTERS + 2 * MAX_LINKS + 100


class Document:
    def __init__(self, name: str, content: bytes, reading: Reading) -> None:
        check_bytes(name, len(content))
        self.name, self.reading = name, reading
        self.content = decompress(name, content)

    @classmethod
    def open(cls, source: File, reading: Reading) -> "Document":
        with opened(source) as stream:
            return cls(stream.name, stream.whole(), reading)

    @cached_property
    def path(self) -> Path:
        """The name without the suffix of its compression."""
        path = Path(self.name)
        return path.with_suffix("") if path.suffix.lower() in (".gz", ".bz2") else path

    @cached_property
    def text(self) -> str:
        return decode(self.name, self.content, self.reading["encoding"])

    def raw_lines(self) -> Iterator[str]:
        """Yield each line with its own line end, whichever system wrote it."""
        return io.TextIOWrapper(io.BytesIO(self.text.encode(errors="replace")), encoding="utf-8", newline="")

    def lines(self, comment: str = "#") -> Iterator[tuple[int, str]]:
        """Yield the number and the trimmed text of each line that is neither blank nor a comment."""
        if self.line_count() > MAX_RECORDS:
            raise self.too_large()
        for number, line in enumerate(self.raw_lines(), 1):
            if (line := line.strip()) and not line.startswith(comment):
                yield number, line

    def line_count(self) -> int:
        return max(self.text.count("\n"), self.text.count("\r"))

    def too_large(self) -> TooLargeError:
        return TooLargeError(f"{self.name} is past the limit of {MAX_ROUTERS:,} routers and {MAX_LINKS:,} links.")

    def error(self, problem: str, line: int | None = None) -> CdsmaError:
        return CdsmaError(f"{self.name}{f', line {line}' if line else ''}: {problem}")
