"""An open source of bytes whose start has been read, so that a long one need never be in memory at once."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from cdsma.loader.text.decoding import check_bytes, check_ratio, unpacking
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_FILE_BYTES

BLOCK = 8 * 2**20
STANDARD_INPUT = "standard input"
File = str | Path | BinaryIO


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
        check_bytes(self.name, self.size)
        return self._start.getvalue() + self._file.read(MAX_FILE_BYTES + 1 - BLOCK)

    def blocks(self, end: bytes) -> Iterator[bytes]:
        """Yield it unpacked, in pieces that stop after `end`, and then whatever is left."""
        rest, unpacked = b"", 0
        with unpacking(self.name, self, self._start.getvalue()) as file:
            while block := file.read(BLOCK):
                check_ratio(self.name, unpacked := unpacked + len(block), self.position)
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
