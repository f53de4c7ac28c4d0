import gzip
import io
import json

import networkx as nx
import pytest

import cdsma
from cdsma.loader import from_networkx, read, to_networkx
from tests.oracle import random_case
from tests.support import content, link_tuples

GML = """# a comment
graph [ directed %d
  node [ id 0 label "  Twin" Internal 1 ] node [ id 1 label "Twin" graphics [ x 1.5 ] ]
  node [ id 2 label "S&#227;o" hyperedge 1 ]
  edge [ source 0 target 1 weight 2 ] edge [ source 1 target 0 weight 3 ] edge [ source 1 target 2 weight 1 ]
]"""


def test_gml_keeps_repeated_labels_and_edges_and_marks_junctions(file):
    found = read(file("net", GML % 0))
    assert found.routers["name"].tolist() == ["Twin", "Twin", "São"]
    assert link_tuples(found, "metric") == [("0", "1", 2), ("0", "1", 3), ("1", "2", 1)]
    assert {"id": "2", "name": "São", "hyperedge": 1, "demand": 0, "can_host": False} in content(found)[0]


def test_gml_direction_is_honoured(file):
    found = read(file("net", GML % 1))
    assert link_tuples(found, "metric", "metric_back", "oneway") == [("0", "1", 2, 3, False), ("1", "2", 1, None, True)]


@pytest.mark.parametrize("seed", range(12))
def test_what_networkx_writes_gives_the_same_costs(seed, tmp_path):
    case = random_case(seed)
    graph = to_networkx(case.network())
    nx.write_graphml(graph, tmp_path / "graphml")
    nx.write_gml(graph, tmp_path / "gml")
    (tmp_path / "json").write_text(json.dumps(nx.node_link_data(graph, edges=["links", "edges"][seed % 2])))
    for found in (from_networkx(graph), *(read(tmp_path / name) for name in ("graphml", "gml", "json"))):
        assert cdsma.place(found, metric=case.metric).cost == pytest.approx(case.ranking()[0][1])


def test_graphml_defaults_and_a_declared_encoding_are_used(file):
    text = """<?xml version="1.0" encoding="ISO-8859-2"?><graphml><key id="w" for="edge" attr.name="Weight"
    attr.type="double"><default>7</default></key><graph edgedefault="undirected"><node id="Łódź"/><node id="b"/>
    <edge source="Łódź" target="b"/></graph></graphml>"""
    assert link_tuples(read(file("net", text.encode("iso-8859-2"))), "metric") == [("b", "Łódź", 7)]


def test_an_frr_lan_becomes_a_link_for_each_pair_at_the_senders_cost(file):
    vertices = [{"vertex-id": number, "name": name} for number, name in enumerate("abc", 1)]
    edges = [
        {"local-vertex-id": number, "metric": 10 * number, "edge-attributes": {"local-address": f"10.0.0.{number}"}}
        for number in (1, 2, 3)
    ]
    ted = {"ted": {"vertices": vertices, "edges": edges, "subnets": [{"subnet-id": "10.0.0.1/24"}]}}
    found = read(file("ted", json.dumps(ted)))
    assert link_tuples(found, "metric", "metric_back") == [("a", "b", 10, 20), ("a", "c", 10, 30), ("b", "c", 20, 30)]


def test_containerlab_bridges_are_lans_and_names_stay_text(file):
    text = """name: lab
topology:
  groups: {wires: &wire {kind: bridge}}
  nodes: {007: , no: , c: {kind: linux}, br1: {group: wires}, br2: {<<: *wire}}
  links:
    - endpoints: ["007:e1", "br1:p1"]
    - endpoints: ["br1:p2", "br2:p1"]
    - endpoints: ["no:e1", "br2:p2"]
    - endpoints: [{node: "no", interface: e2}, {node: c, interface: e1}]
    - endpoints: ["c:e2", "host:c-e2"]
    - {type: macvlan, endpoint: {node: c, interface: e3}}
"""
    found = read(file("any", text))
    assert (found.name, link_tuples(found)) == ("lab", [("007", "no"), ("c", "no")])


def test_netjson_links_may_end_at_any_address_and_differ_by_direction(file):
    nodes = [{"id": "a", "local_addresses": ["a2"]}, {"id": "b"}, {"id": "c"}]
    links = [{"source": s, "target": t, "cost": cost} for s, t, cost in [("a2", "b", 1), ("b", "a", 2), ("c", "b", 3)]]
    found = read(file("net", json.dumps({"type": "NetworkGraph", "nodes": nodes, "links": links})))
    assert link_tuples(found, "metric", "metric_back", "oneway") == [
        ("a", "b", 1, 2, False),
        ("b", "c", 3, None, False),
    ]


def test_or_library_takes_the_last_cost_of_a_pair(file):
    assert link_tuples(read(file("any", "3 3 1\n1 2 5\n2 3 1\n2 1 9\n")), "metric") == [("1", "2", 9), ("2", "3", 1)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("w.intra", "a b 1\nb a\n", "line 2: there are 2 values"),
        ("w.intra", "a b 1\nb a x\n", 'line 2: the metric of b - a is "x"'),
        ("m.cch", "1 @x (1) -> <2> =a r0\n2 @x (1) -> <1\n", "line 2: a router's line"),
        ("g", "graph [\n node [ id 0 ]\n edge [ source 0 target 9 ]\n]", 'line 3: .*"9", which is not among'),
        ("g", "graph [\n node [ id 0 ]\n node [ id 0 ]\n]", "line 3: .*already has it"),
        ("g", "graph [\n node [ id 0\n", "line 2: the bracket"),
        ("g", '<graphml><graph>\n<node id="a">\n</graph></graphml>', "line 3: this is not valid XML"),
        ("g", '{"nodes": [],\n "edges": [}', "line 2: this is not valid JSON"),
        ("g", '{"nodes": [{"id": "a", "id": "b"}], "edges": []}', 'the key "id" twice'),
        ("g", '{"nodes": []}', 'lacks "links"'),
        ("g", '{"nodes": 5, "edges": []}', "not laid out as node-link"),
        ("g", "topology:\n  nodes: [\n", "line 3: this is not valid YAML"),
        ("g", "NODES 2\nlabel x y\na 0 0\n", "promises 2 NODES"),
        ("g", "r1#show ip ospf database router\n", "a router's output, but holds no link-state database"),
        ("g", "<html>Please log in</html>", "neither GraphML nor SNDlib"),
    ],
)
def test_a_broken_file_is_refused_with_its_place(file, name, text, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        read(file(name, text))


def test_two_topologies_are_not_merged(file):
    with pytest.raises(cdsma.CdsmaError, match="two topologies"):
        read(file("one.gml", GML % 0), file("other.gml", GML % 1))


def test_standard_input_is_recognised_by_content(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress((GML % 0).encode()))))
    assert len(read("-").links) == 3


def test_topohub_has_geant_with_its_demand():
    answer = cdsma.place(read("topohub:sndlib/geant"), metric="km")
    assert (answer.hosts, round(answer.mean_distance), answer.served_demand) == (["fr1.fr"], 1017, 5_999_984)
    with pytest.raises(cdsma.NotFoundError, match="Did you mean sndlib/geant"):
        read("topohub:sndlib/gaent")


def test_an_empty_map_says_that_it_holds_no_links(file):
    with pytest.raises(cdsma.CdsmaError, match="empty, so it holds no links"):
        read(file("1.cch", "\n"))
