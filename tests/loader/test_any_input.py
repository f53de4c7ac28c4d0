"""Seeded properties of the parsers and the exports, and the limits."""

import bz2
import csv
import gzip
import io
import random
import re
import tracemalloc
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdsma
from cdsma.loader import read, read_demand, write
from cdsma.loader.export import serialise
from cdsma.loader.formats.recognise import FORMATS
from tests.support import HOSTILE, ROOT, content, hostile_network

EXAMPLES = dict(re.findall(r"(?ms)^```\w+ (\S+)\n(.*?)^```", (ROOT / "docs/formats.md").read_text()))
SPLINTERS = [
    *"\"'[]{}()<>&,;:|#-\n\t \0",
    "null",
    "true",
    "1e999",
    "-1",
    "9" * 30,
    "\ud800",
    "\\ud800",
    "[]",
    "{}",
    "²",
    "é",
]


def outcome(reader, content, **options):
    try:
        return reader(io.BytesIO(content), **options)
    except cdsma.CdsmaError as error:
        return error


def damaged(text, rng):
    words = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        begin = rng.randrange(len(words) + 1)
        words[begin : begin + rng.choice([0, 1, 1, 3, 30])] = rng.choice(
            [[], [rng.choice(SPLINTERS)], rng.sample(words, min(2, len(words)))]
        )
    return "".join(words).encode(errors="surrogatepass")


@pytest.mark.parametrize("name", [*EXAMPLES, "csv", "graphml", "json"])
def test_a_damaged_file_gives_a_network_or_our_error(name, request):
    rng = random.Random(name)
    text = EXAMPLES.get(name) or serialise(hostile_network(), name).decode()
    for _ in range(25 * request.config.getoption("--rounds")):
        content = damaged(text, rng)
        assert isinstance(outcome(read, content), cdsma.Network | cdsma.CdsmaError)
        if rng.random() < 0.3:
            assert isinstance(outcome(read_demand, content), pd.Series | cdsma.CdsmaError)


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text('ab1 ,;\n"#[]{}:<>|').map(str.encode), st.sampled_from([None, *FORMATS]))
def test_any_bytes_give_a_network_or_our_error(content, format):
    assert isinstance(outcome(read, content, format=format), cdsma.Network | cdsma.CdsmaError)


TEXTS = st.sampled_from([*HOSTILE, "007", "1e5", "NA", "true", "12", " x ", "'", "_x001B_", "#", "\r"]) | st.text(
    min_size=1, max_size=5
)
KINDS = [TEXTS, st.booleans(), st.integers(-(10**15), 10**15), st.floats(allow_nan=False, allow_infinity=False)]
NAMES = st.sampled_from(["record", "Cost", "lat", "status", "=x", "a b", "Internal", "default_metric", "é"])


@st.composite
def networks(draw):
    def columns(rows, known):
        kinds = known | draw(st.dictionaries(NAMES, st.sampled_from(KINDS), max_size=2))
        return {
            name: pd.Series([draw(st.none() | kind) for _ in range(rows)], dtype=object) for name, kind in kinds.items()
        }

    ids = draw(st.lists(TEXTS, min_size=1, max_size=4, unique=True))
    ends = draw(st.lists(st.tuples(st.sampled_from(ids), st.sampled_from(ids)), max_size=4))
    routers = pd.DataFrame(
        {"id": ids, **columns(len(ids), {"name": TEXTS, "demand": st.floats(0, 1e9), "drained": st.booleans()})}
    )
    links = pd.DataFrame(ends, columns=["source", "target"]).assign(
        **columns(len(ends), {"id": TEXTS, "metric": st.floats(0, 1e9), "oneway": st.booleans()})
    )
    return cdsma.Network(routers, links, name="net", default_metric=draw(st.sampled_from(["hops", "metric", "=x"])))


@pytest.mark.parametrize("format", ["csv", "graphml", "json"])
@settings(max_examples=80)
@given(networks())
def test_export_then_load_is_the_identity(format, original):
    found = read(io.BytesIO(serialise(original, format)))
    assert (content(found), found.name, found.default_metric) == (content(original), "net", original.default_metric)


def test_no_exported_cell_is_a_formula(tmp_path):
    write(hostile_network(), tmp_path / "net.csv")
    with (tmp_path / "net.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=cmd()" in cells and not any(cell.startswith(tuple("=+-@")) for cell in cells)


def zip_bomb():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(50 * 2**20))
    return packed.getvalue()


def alias_bomb():
    levels = [f"l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["topology:", "l0: &l0 [x]", *levels]).encode()


BOMBS = {
    "gzip": (lambda: gzip.compress(bytes(2**24)) * 200, "unpacks to more than"),
    "bzip2": (lambda: bz2.compress(bytes(2**24)) * 200, "unpacks to more than"),
    "xlsx": (zip_bomb, "unpacks to more than"),
    "entities": (lambda: b'<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "XML entity"),
    "aliases": (alias_bomb, "expands to more than"),
    "deep JSON": (lambda: b'{"nodes":' + b"[" * 100_000, "nested too deeply"),
    "deep YAML": (lambda: b"topology: " + b"[" * 200, "nested too deeply"),
    "deep XML": (lambda: b"<graphml>" + b"<a>" * 100_000, "nested too deeply"),
    "backtracking": (lambda: b"-1 = " * 2000, "no known format"),
    "promised routers": (lambda: b"999999999 1 1\n1 2 3\n", "200,000 routers"),
    "links": (lambda: b"source,target\n" + b"a,b\n" * 1_000_100, "1,000,000 links"),
    "LAN": (
        lambda: (
            "topology:\n nodes: {br: {kind: bridge}}\n links:\n"
            + "".join(f" - endpoints: [r{n}:e, br:p]\n" for n in range(1500))
        ).encode(),
        "1,000,000 links",
    ),
}


@pytest.mark.parametrize("name", BOMBS)
def test_input_past_a_limit_is_refused_in_little_memory(name):
    make, message = BOMBS[name]
    content = make()
    tracemalloc.start()
    error = outcome(read, content, format="orlib" if name == "promised routers" else None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert message in str(error) and peak < 100 * 2**20
