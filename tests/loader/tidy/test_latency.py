import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.support import link_tuples


@pytest.mark.parametrize(
    ("header", "cells", "own_name", "ms"),
    [
        ("Latency (ms)", ["4", "0.5"], "latency_ms", [4, 0.5]),
        ("delay_us", ["4000", "500"], "delay_us", [4, 0.5]),
        ("One-way delay [µs]", ["4000", "0.5 ms"], "one_way_delay_μs", [4, 0.5]),
        ("latency", ["4 ms", "500us"], "latency", [4, 0.5]),
        ("RTT (s)", ["0.008", "0"], "rtt_s", [4, 0]),
        ("avg rtt", ["8ms", "1ms"], "avg_rtt", [4, 0.5]),
        ("ms", ["4", "500 us"], "ms", [4, 0.5]),
    ],
)
def test_a_latency_with_a_unit_also_gives_ms(file, header, cells, own_name, ms):
    found = read(file("links.csv", f"from,to,{header}\na,b,{cells[0]}\nb,c,{cells[1]}\n"))
    assert found.links["ms"].tolist() == approx(ms) and own_name in found.links
    assert any("round trip" in remark for remark in found.notes) == ("rtt" in own_name)


@pytest.mark.parametrize(
    ("columns", "cells", "remark"),
    [
        ("latency", "4", "Put its unit in its header"),
        ("latency", "4 jiffies", '"jiffies" is no unit of time'),
        ("latency_ms,delay_us", "4,7", "could be the latency"),
    ],
)
def test_a_latency_that_cannot_be_read_says_why(file, columns, cells, remark):
    found = read(file("links.csv", f"from,to,{columns}\na,b,{cells}\n"))
    assert "ms" not in found.links and remark in " ".join(found.notes)


def test_one_way_beats_a_round_trip_unless_the_user_chooses(file):
    path = file("links.csv", "from,to,rtt_us,latency_ms,latency_ms_back\na,b,9000,4,3\n")
    assert link_tuples(read(path), "ms", "ms_back") == [("a", "b", 4, 3)]
    assert read(path, columns={"ms": "rtt_us"}).links["ms"].tolist() == [4.5]


def test_repetitas_and_frrs_delays_are_microseconds(file):
    graph = "NODES 2\nlabel x y\na 0 0\nb 0 0\nEDGES 2\nlabel src dest weight bw delay\ne 0 1 1 9 1500\nf 1 0 1 9 250\n"
    assert link_tuples(read(file("net.graph", graph)), "ms", "ms_back", "delay") == [("0", "1", 1.5, 0.25, 1500)]
    ted = """{"ted": {"vertices": [{"vertex-id": 1}, {"vertex-id": 2}], "edges": [
        {"local-vertex-id": 1, "remote-vertex-id": 2, "metric": 1, "edge-attributes": {"delay": 2500}},
        {"local-vertex-id": 2, "remote-vertex-id": 1, "metric": 1, "edge-attributes": {"delay": 2500}}]}}"""
    assert link_tuples(read(file("ted.json", ted)), "ms", "delay") == [("1", "2", 2.5, 2500)]


def test_rocketfuels_weights_and_latencies_load_together(file):
    weights, latencies = file("weights.intra", "a b 2.5\nb a 3\n"), file("latencies.intra", "b a 7\na b 7\n")
    for both in ((weights, latencies), (latencies, weights)):
        assert link_tuples(read(*both), "metric", "metric_back", "ms") == [("a", "b", 2.5, 3, 7)]
    assert link_tuples(read(latencies), "metric", "ms") == [("a", "b", 7, 7)]
    with pytest.raises(cdsma.CdsmaError, match="has the link a - c, which"):
        read(weights, file("latencies.intra", "a c 1\n"))


def test_a_load_can_store_estimated_lengths(file):
    sources = file("links.csv", "from,to\na,j\nj,b\n"), file("routers.csv", "id,lat,lon\na,0,179\nb,0,-179\nj,,\n")
    found = read(*sources, estimate_km=True)
    assert found.links["km"].tolist() == approx([111.195] * 2, abs=1e-3) and "km of 2 links" in found.notes[-1]
