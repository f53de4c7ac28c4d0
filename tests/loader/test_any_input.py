"""Seeded properties of the parsers and the exports, and the limits."""

import bz2
import csv
import gzip
import io
import json
import random
import re
import tracemalloc
import zipfile
from contextlib import suppress

import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import cdsma
from cdsma.loader import read, read_demand, write
from cdsma.loader.export import serialise
from cdsma.loader.formats.recognise import FORMATS
from cdsma.model import limits
from tests import lsdb
from tests.loader.formats.test_netbox import records as netbox_records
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
    "9" * 5000,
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


MISFITS = [None, True, -1, 2.5, 10**400, "", "x", [], ["x"], [[]], [{}], {}, {"x": []}]


def reshaped(value):
    """Yield each way to put a misfit in the place of one part, or to leave a key out."""
    yield from MISFITS
    if isinstance(value, dict):
        for key, inner in value.items():
            yield {other: kept for other, kept in value.items() if other != key}
            yield from (value | {key: changed} for changed in reshaped(inner))
    elif isinstance(value, list) and value:
        yield from ([changed, *value[1:]] for changed in reshaped(value[0]))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name.endswith((".json", ".yml"))])
def test_data_of_any_other_shape_gives_a_network_or_our_error(name):
    write_as = yaml.safe_dump if name.endswith(".yml") else json.dumps
    for data in reshaped(yaml.safe_load(EXAMPLES[name])):
        assert isinstance(outcome(read, write_as(data).encode()), cdsma.Network | cdsma.CdsmaError)


@pytest.mark.parametrize("endpoint", netbox_records())
@pytest.mark.slow
def test_so_does_a_netbox_record(endpoint):
    lists = netbox_records()
    for changed in reshaped(lists[endpoint]):
        files = (io.BytesIO(json.dumps(records).encode()) for records in (lists | {endpoint: changed}).values())
        with suppress(cdsma.CdsmaError):
            assert len(read(*files).routers) > 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"topology": {"nodes": [], "links": [{"u": 1}]}}', '`topology.links[0]` lacks "v"'),
        ('{"type": "NetworkGraph", "nodes": [{"id": []}], "links": []}', "`nodes[0].id` is not a single value"),
        ("graph [\n node 5\n]", "the node on line 2 is a single value"),
        ('{"nodes": ["a"], "links": [{}]}', 'need a column named "source"'),
        (lsdb.isis(lsdb.square()).replace("/24", "/240"), "is no prefix"),
        ("topology:\n  <<: x\n", "merges in something that is no mapping"),
        ("NODES 1\nlabel x y\na 0 0\n", "NODES but no EDGES"),
        ('{"nodes": [' + "9" * 5000 + "]}", "thousands of digits"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_layout_is_named_with_its_place(text, cause):
    assert cause in str(outcome(read, text.encode()))


@pytest.mark.parametrize("name", ["net.gml", "mrinfo.json", "lab.clab.yml"])
def test_a_fault_of_ours_is_not_blamed_on_the_file(name, monkeypatch):
    monkeypatch.setattr(limits, "check_columns", lambda _: {}["a key of our own"])
    with pytest.raises(KeyError, match="our own"):
        read(io.BytesIO(EXAMPLES[name].encode()))


@pytest.mark.parametrize(
    ("printer", "platform"),
    [*((lsdb.ospf, name) for name in lsdb.OSPF), *((lsdb.isis, name) for name in lsdb.ISIS)],
)
def test_a_damaged_dump_gives_a_network_or_our_error(printer, platform, request):
    rng, text = random.Random(platform), printer(lsdb.square(), platform)
    for _ in range(15 * request.config.getoption("--rounds")):
        assert isinstance(outcome(read, damaged(text, rng)), cdsma.Network | cdsma.CdsmaError)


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
