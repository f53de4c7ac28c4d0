"""IP addresses and prefixes. `ipaddress` is ten times slower than this, and a network may have a million."""

import re
import socket
from typing import Any

LISTS = ("addresses", "prefixes")
BITS = 128
# An IPv4 address is numbered as its IPv4-mapped IPv6 one, so that one order holds both.
MAPPED = 0xFFFF << 32
MAPPED_BITS = 96
LIKE_AN_ADDRESS = re.compile(r"(\d{1,3}\.){3}\d{1,3}|([0-9a-f]{0,4}:){3,7}[0-9a-f]{1,4}", re.IGNORECASE)


def address_number(text: str) -> int:
    """Raise ValueError for what is no address."""
    try:
        if ":" in text:
            return int.from_bytes(socket.inet_pton(socket.AF_INET6, text))
        return MAPPED | int.from_bytes(socket.inet_pton(socket.AF_INET, text))
    except OSError:
        raise ValueError(text) from None


def address_text(number: int) -> str:
    if number >> 32 << 32 == MAPPED:
        return socket.inet_ntoa((number - MAPPED).to_bytes(4))
    return socket.inet_ntop(socket.AF_INET6, number.to_bytes(16))


def prefix_range(text: str) -> tuple[int, int]:
    """Return its first address and its length, of 128 bits. It may have a mask, host bits, or no length at all."""
    address, _, mask = text.partition("/")
    number, offset = address_number(address), 0 if ":" in address else MAPPED_BITS
    if not mask:
        length = BITS
    elif mask.isdecimal():
        length = offset + int(mask)
    else:
        length = offset + (address_number(mask) - MAPPED).bit_count()
    if length > BITS:
        raise ValueError(text)
    return number >> (BITS - length) << (BITS - length), length


def prefix_text(first: int, length: int) -> str:
    address = address_text(first)
    return f"{address}/{length if ':' in address else length - MAPPED_BITS}"


def plain_address(text: str) -> str:
    """An interface's address may come with its length."""
    return address_text(address_number(text.partition("/")[0]))


def plain_prefix(text: str) -> str:
    return prefix_text(*prefix_range(text))


def is_address(text: str) -> bool:
    try:
        prefix_range(text)
    except ValueError:
        return False
    return True


def address_in(text: str) -> str | None:
    """Find the address in a cell, which may also have a port, brackets, a zone or a length."""
    found = re.fullmatch(r"\[(.*)\](?::\d+)?|([\d.]+):\d+|([^%#]*).*", text.strip(), re.DOTALL)
    try:
        return plain_address(found[found.lastindex or 0]) if found else None
    except ValueError:
        return None


def without_addresses(text: str) -> str:
    """For errors. A file that is not understood may be a log, and a watched source's error is stored."""
    return LIKE_AN_ADDRESS.sub("(an address)", text)


def listed(cell: Any) -> list[str]:
    """A cell is a list, or text with anything between its entries."""
    if isinstance(cell, list | tuple):
        return list(map(str, cell))
    return re.findall(r"""[^\s,;|\[\]"']+""", cell) if isinstance(cell, str) else []
