"""One file that is being read: as a stream of blocks, or whole, with errors that point into it."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from cdsma.loader.text.decoding import check_bytes, check_no_hole, check_ratio, decode, decompress, unpacking
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_FILE_BYTES, MAX_LINKS, MAX_ROUTERS
from cdsma.model.reading import Reading

BLOCK = 8 * 2**20
STANDARD_INPUT = "standard input"
File = str | Path | BinaryIO
# Enough for a network at the limit, with a line for each direction of a link.
MAX_RECORDS = MAX_ROUTERS + 2 * MAX_LINKS + 100


class Stream(io.BufferedIOBase):
    """`size` is 0 where it is not known, and `position` is how much has been read."""

    def __init__(self, name: str, file: BinaryIO, size: int = 0) -> None:
        self.name, self.size, self.position = name, size, 0
        self._file, self._start = file, io.BytesIO(file.read(BLOCK))

    def read(self, size: int | None = -1) -> bytes:
        data = self._start.read(size)
        data += self._file.read(-1 if size is None or size < 0 else size - len(data))
        self.position += len(data)
        return data

    def readable(self) -> bool:
        return True

    @cached_property
    def head(self) -> bytes:
        """The first block, unpacked. It is all there is, unless the stream `is_long`."""
        start = self._start.getvalue()
        with suppress(CdsmaError), unpacking(self.name, io.BytesIO(start), start) as file:
            return file.read(BLOCK)
        return b""

    @property
    def is_long(self) -> bool:
        return len(self.head) == BLOCK

    def whole(self) -> bytes:
        if self.size > MAX_FILE_BYTES:
            check_no_hole(self.name, self.head)
        check_bytes(self.name, self.size)
        return self._start.getvalue() + self._file.read(MAX_FILE_BYTES + 1 - BLOCK)

    def blocks(self, end: bytes) -> Iterator[bytes]:
        """Yield it unpacked, in pieces that stop after the first byte of `end`, and then whatever is left."""
        rest, unpacked = b"", 0
        with unpacking(self.name, self, self._start.getvalue()) as file:
            while block := file.read(BLOCK):
                check_ratio(self.name, unpacked := unpacked + len(block), self.position)
                check_no_hole(self.name, block)
                cut = block.rfind(end) + 1
                records, rest = (rest + memoryview(block)[:cut], block[cut:]) if cut else (b"", rest + block)
                if len(rest) > BLOCK:
                    raise TooLargeError(f"{self.name} has a record of more than {BLOCK // 2**20} MiB, the limit.")
                yield records
        yield rest


@contextmanager
def opened(source: File) -> Iterator[Stream]:
    """Take a path, "-" for standard input, or an open binary file."""
    if source == "-":
        yield Stream(STANDARD_INPUT, sys.stdin.buffer)
    elif not isinstance(source, str | Path):
        yield Stream(str(getattr(source, "name", None) or "upload"), source)
    else:
        try:
            path = Path(source).expanduser()
            size, file = path.stat().st_size, path.open("rb")
        except (OSError, ValueError) as error:
            raise CdsmaError(f"Cannot read {source}: {getattr(error, 'strerror', 'it is no file name')}.") from None
        with file:
            yield Stream(str(source), file, size)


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
