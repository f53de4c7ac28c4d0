"""From the bytes of a file to its text: compression, then encoding."""

import bz2
import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_FILE_BYTES
from cdsma.model.messages import Remedy
from cdsma.output.notes import note

# Real topologies shrink to no less than a fiftieth.
MAX_RATIO = 200
# Files up to this size may shrink as they like.
SMALL_BYTES = 32 * 2**20
HOLE = 2**20
PACKED = re.compile(rb"\x1f\x8b|BZh\d(1AY&SY|\x17rE8P)")
# UTF-32 first: its little-endian mark begins with that of UTF-16.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
ENOUGH_TO_GUESS = 30
WINDOWS_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
]


def check_bytes(name: str, size: int, packed: int | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(f"{name} holds more than {MAX_FILE_BYTES // 2**20} MiB, the limit for a file.")
    if packed is not None:
        check_ratio(name, size, packed)


def check_ratio(name: str, size: int, packed: int) -> None:
    if size > max(SMALL_BYTES, MAX_RATIO * packed):
        raise TooLargeError(f"{name} unpacks to more than {MAX_RATIO} times its size, the limit.")


def check_no_hole(name: str, content: bytes) -> None:
    if b"\0" in content and bytes(HOLE) in content:  # The first search is many times quicker.
        raise CdsmaError(
            f"{name} has over {HOLE // 2**20} MiB of zero bytes in a row, as a crash or a log rotation leaves them. "
            "If the rest is whole, take them out with `tr -d '\\0'`."
        )


@contextmanager
def unpacking(name: str, file: io.BufferedIOBase, start: bytes) -> Iterator[io.BufferedIOBase]:
    """`start` has the first bytes of the file, which say whether it is packed."""
    if not PACKED.match(start):
        yield file
        return
    try:
        with bz2.BZ2File(file) if start.startswith(b"BZ") else gzip.GzipFile(fileobj=file) as unpacked:
            yield unpacked
    except (OSError, EOFError, zlib.error):
        raise CdsmaError(f"{name} is damaged or cut short, and cannot be unpacked.") from None


def decompress(name: str, content: bytes) -> bytes:
    if not PACKED.match(content):
        return content
    packed, unpacked = io.BytesIO(content), io.BytesIO()
    with unpacking(name, packed, content) as file:
        while unpacked.write(file.read(2**20)):
            check_bytes(name, unpacked.tell(), packed.tell())
    return unpacked.getvalue()


def decode(name: str, content: bytes, encoding: str | None) -> str:
    check_no_hole(name, content)
    encoding = _marked(content) or encoding
    if encoding is None:
        with suppress(UnicodeError):
            return content.decode()
        encoding = _declared(content) or _guessed(name, content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = Remedy("encoding")
        raise CdsmaError(
            f"{name}, line {line}: this is not {encoding} text. Save it as UTF-8, or name its encoding with {remedy}.",
            code="wrong_encoding",
            remedies=[remedy],
        ) from None


def _marked(content: bytes) -> str | None:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){4}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", content) else None


def _declared(content: bytes) -> str | None:
    declaration = re.match(rb"""\s*<\?xml[^>]{0,99}encoding=["']([\w.-]+)""", content)
    if declaration:
        with suppress(LookupError, ValueError):
            "".encode(declaration[1].decode())
            return declaration[1].decode()
    return None


def _guessed(name: str, content: bytes) -> str:
    """Name the code page of bytes that are not UTF-8, and say that it is a guess."""
    start = max(re.search(rb"[\x80-\xff]|$", content).start() - 100, 0)  # type: ignore[union-attr]
    sample = content[start : start + 2**20]
    if b"\0" in sample:
        raise CdsmaError(f"{name} is not a text file. Save a spreadsheet as xlsx, xls, ods or CSV.")
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 2 * sum(run.decode(errors="ignore").encode() == run for run in runs) >= len(runs):
        return "utf-8"  # With a stray byte, which the error will point to.
    encoding = "cp1252"
    # Western accents come one or two at a time, and are too few for statistics.
    if max(map(len, runs)) > 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=WINDOWS_CODE_PAGES).best()
        if best is None or sum(map(len, runs)) < ENOUGH_TO_GUESS:
            remedy = Remedy("encoding", best.encoding if best else "cp1251")
            raise CdsmaError(
                f"{name} is not UTF-8, and has too little to tell its code page by. Save it as UTF-8, "
                f"or name it, as in {remedy}.",
                code="unknown_encoding",
                remedies=[remedy],
            )
        encoding = best.encoding
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", sample[:400].decode(encoding, errors="replace"))
    remedy = Remedy("encoding")
    note(
        "encoding_guessed",
        f'{name} is not UTF-8. Read as {encoding}, it has "{word[0] if word else ""}". If not, use {remedy}.',
        remedy,
    )
    return encoding
