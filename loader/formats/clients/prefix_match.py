"""Longest-prefix matching of whole columns of addresses."""

import socket
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cdsma.model.addresses import BITS, MAPPED, MAPPED_BITS, address_in

NOWHERE = -1
# A prefix's first address and its length, of 128 bits.
Range = tuple[int, int]
# It may have brackets, a port, a zone, a length, or the rest of a list after it.
FIRST_ADDRESS = r"(?i)^[\s\[]*(?:::ffff:)?(?P<address>\d+\.\d+\.\d+\.\d+|[0-9a-f]*:[0-9a-f:.]+)(?:$|[\]:%#/,\s])"
HOST_BITS = np.array([list((2 ** (BITS - length) - 1).to_bytes(16)) for length in range(BITS + 1)], np.uint8)


class Addresses:
    """A column of them, by version: the rows that have one, and its value in a form that sorts."""

    def __init__(self, texts: pa.Array) -> None:
        self.size = len(texts)
        # Each way to make the texts plain is slower than the one before, and takes more.
        for plain in (_first_addresses, _one_by_one):
            with suppress(OSError, ValueError):
                self._parse(texts)
                return
            texts = plain(texts)
        self._parse(texts)

    def _parse(self, texts: pa.Array) -> None:
        is_given = pc.binary_length(texts).fill_null(0).to_numpy() > 0
        is_v6 = pc.find_substring(texts, ":").fill_null(-1).to_numpy() >= 0
        self.rows4, self.rows6 = np.flatnonzero(is_given & ~is_v6), np.flatnonzero(is_v6)
        v6 = texts.take(self.rows6)
        if pc.match_substring_regex(v6, r"(?i)^::ffff:([^:]+:)?[^:]+$").true_count:
            raise ValueError("An IPv4 client of an IPv6 socket.")
        self.v4 = _numbers_of_v4(texts.take(self.rows4))
        self.v6 = np.frombuffer(b"".join(map(partial(socket.inet_pton, socket.AF_INET6), v6.to_numpy(False))), "S16")

    def last_of(self, lengths: np.ndarray) -> "Addresses":
        """Return the last address of the network of each, which has the length in its row."""
        last, octets = copy(self), self.v6.view(np.uint8).reshape(-1, 16)
        last.v4 = self.v4 | (2 ** (32 - lengths[self.rows4].clip(0, 32)) - 1).astype(np.uint32)
        last.v6 = (octets | HOST_BITS[lengths[self.rows6].clip(0, BITS)]).view("S16").ravel()
        return last

    def every(self, step: int) -> list[int | bytes]:
        """Return an even sample, as values that are equal where the addresses are."""
        return [*self.v4[::step].tolist(), *self.v6[::step].tolist()]

    def blocks(self) -> np.ndarray:
        """Number each by its /24 or /48, which names no one client. `block_range` takes such a number."""
        numbers = np.zeros(self.size, np.int64)
        numbers[self.rows4] = -1 - (self.v4 >> 8).astype(np.int64)
        numbers[self.rows6] = 1 + (self.v6.view(">u8")[::2] >> 16).astype(np.int64)
        return numbers


def _first_addresses(texts: pa.Array) -> pa.Array:
    return pc.struct_field(pc.extract_regex(texts, FIRST_ADDRESS), 0)


def _one_by_one(texts: pa.Array) -> pa.Array:
    distinct = texts.dictionary_encode()
    return pa.array([address_in(text) for text in distinct.dictionary.to_pylist()], pa.string()).take(distinct.indices)


def block_range(number: int) -> Range:
    return (MAPPED | (-1 - number) << 8, MAPPED_BITS + 24) if number < 0 else ((number - 1) << (BITS - 48), 48)


class PrefixTable:
    """Nested prefixes are flattened into ranges side by side, so that one binary search finds the longest."""

    def __init__(self, values: Mapping[Range, int]) -> None:
        v4 = {prefix: value for prefix, value in values.items() if prefix[0] >> 32 << 32 == MAPPED}
        starts, self._values4 = _flattened(v4, MAPPED, MAPPED + 2**32)
        self._starts4 = np.array([start - MAPPED for start in starts], np.uint32)
        starts, self._values6 = _flattened({key: values[key] for key in values.keys() - v4.keys()}, 0, 2**BITS)
        self._starts6 = np.array([start.to_bytes(16) for start in starts], "S16")

    def find(self, addresses: Addresses) -> np.ndarray:
        found = np.full(addresses.size, NOWHERE)
        order = addresses.v4.argsort()  # In order, the search stays in the processor's cache.
        found[addresses.rows4[order]] = self._values4[self._starts4.searchsorted(addresses.v4[order], "right") - 1]
        found[addresses.rows6] = self._values6[self._starts6.searchsorted(addresses.v6, "right") - 1]
        return found


def _flattened(values: Mapping[Range, int], low: int, high: int) -> tuple[list[int], np.ndarray]:
    """Return where each range starts, and its value."""
    ranges, around = {low: NOWHERE}, [(high + 1, NOWHERE)]
    for (first, length), value in [*sorted(values.items()), ((high, BITS), NOWHERE)]:
        while around[-1][0] <= first:
            end, _ = around.pop()
            ranges[end] = around[-1][1]
        ranges[first] = value
        around.append((first + 2 ** (BITS - length), value))
    del ranges[high]
    return list(ranges), np.array(list(ranges.values()))


def _numbers_of_v4(texts: pa.Array) -> np.ndarray:
    octets = pc.split_pattern(texts, ".")
    if (pc.list_value_length(octets).to_numpy() != 4).any():
        raise ValueError("Not four octets.")
    numbers: np.ndarray = octets.values.cast(pa.uint8()).to_numpy().view(">u4").astype(np.uint32)
    return numbers
