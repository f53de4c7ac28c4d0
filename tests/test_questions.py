"""The questions as they are asked in Python, with no database."""

import copy
import pickle
from dataclasses import asdict

import networkx as nx
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cdsma
from cdsma.loader import read
from tests.support import HOSTILE, hostile_network

LINKS = pd.DataFrame({"From": [0, 1, 2, 3], "To": [1, 2, 3, 4]})


@pytest.fixture(params=["graph", "frame", "path", "text", "list"])
def path_of_five(request, file):
    path = file("links.csv", LINKS.to_csv(index=False))
    return {"graph": nx.path_graph(5), "frame": LINKS, "path": path, "text": str(path), "list": [path]}[request.param]


def test_every_question_takes_every_kind_of_network(path_of_five):
    assert cdsma.place(path_of_five).hosts == ["2"]
    assert cdsma.evaluate(path_of_five, at=0).cost == 10
    assert cdsma.sites(path_of_five, up_to=2)["value"].tolist() == [1.2, 0.6]
    assert cdsma.centrality(path_of_five, 0)["wcbc"].tolist() == [4, 3, 2, 1]
    assert cdsma.failures(path_of_five, at=0)["cut_off"].max() == 5
    assert cdsma.simulate(path_of_five, 0).host == "2"


def test_a_node_is_named_by_its_own_key():
    graph = nx.path_graph(5)
    assert cdsma.place(graph, sites=2, pin=0, exclude=[3], without_link=(1, 2)).hosts == ["0", "2"]
    assert cdsma.place(graph, start=0, without=4).cdsma.start == "0"
    assert cdsma.place(nx.grid_2d_graph(3, 3), demand={(0, 2): 1}).hosts == ["(0, 2)"]
    assert cdsma.evaluate(nx.grid_2d_graph(3, 3), at=[(1, 1)]).cost == 12


@pytest.mark.parametrize("demand", [{4: 9, 0: 1}, {"4": 9, "0": 1}, pd.Series([1, 0, 0, 0, 9])])
def test_a_demand_takes_the_place_of_the_networks_own(demand):
    network = read("ring:9")
    answer = cdsma.place(network, demand=demand)
    assert (answer.hosts, answer.cost, answer.served_demand) == (["4"], 4, 10)
    assert "The demand is the one that was given" in answer.notes[0] and "demand" not in network.routers


@pytest.mark.parametrize(
    ("network", "demand", "says"),
    [
        (nx.Graph(), None, "no links|empty"),
        (5, None, "must be a Network, a NetworkX graph"),
        ("missing.csv", None, "missing.csv"),
        ("ring:3", {0: 1, "x": 2, 1: 1}, "lacks: x"),
        ("ring:3", {0: -1}, "negative"),
        ("ring:3", [1, 2, 3], "must be a mapping"),
    ],
)
def test_what_cannot_be_used_is_named(network, demand, says):
    with pytest.raises(cdsma.CdsmaError, match=says):
        cdsma.place(network, demand=demand)


def test_a_list_of_sources_is_refused_with_the_way_to_write_it():
    with pytest.raises(TypeError, match=r"read\(\*sources\)"):
        read(["ring:3"])


def test_a_file_gives_the_tables_of_the_stored_network(inventory, cli):
    inventory.load(source := "topohub:sndlib/polska", "pl")
    goal = {"metric": "km", "with_link": [("Gdansk", "Lodz", "km=90")]}
    assert_frame_equal(cdsma.centrality(source, "Lodz", **goal), inventory.centrality("pl", "Lodz", **goal))
    assert_frame_equal(cdsma.failures(source, sites=2, **goal), inventory.failures("pl", sites=2, **goal))
    for command in ("centrality {} --target Lodz --top 3", "failures {} --at Lodz"):
        assert cli(command.format(f"--file {source}")).out == cli(command.format("pl")).out != ""
    assert cli(f"centrality --file {source} --target Lodz --write").status == 2


def test_an_answer_gives_its_tables_as_frames():
    answer = cdsma.place(nx.path_graph(5), routers=True)
    assert answer.to_frame()[["id", "load"]].values.tolist() == [["2", 5]]
    assert answer.to_frame("catchment")["distance"].tolist() == [2, 1, 0, 1, 2]
    with pytest.raises(cdsma.CdsmaError, match="links=True"):
        answer.to_frame("links")
    with pytest.raises(cdsma.CdsmaError, match="It has sites, ranking"):
        answer.to_frame("notes")


def test_the_display_is_no_part_of_the_answer():
    answer = cdsma.place("ring:4")
    assert pickle.loads(pickle.dumps(answer)) == copy.deepcopy(answer) == answer
    assert vars(answer).keys() == asdict(answer).keys()


def test_a_summary_hides_no_one_and_keeps_names_as_text():
    shown = cdsma.evaluate(hostile_network(), at=["<img src=x>", HOSTILE[-1]], without=[HOSTILE[-1]])._repr_html_()
    assert "of the demand reaches no site" in shown and "Lost, and serving nothing" in shown and "<img" not in shown
    assert "no demand is served" in cdsma.evaluate("ring:3", at=0, without=0)._repr_html_()
    tenants = pd.DataFrame({"service": ["shop"], "router": ["1"], "demand": [4]})
    assert "Placed 1 service" in cdsma.place("ring:3", each=tenants)._repr_html_()


def test_a_stored_answer_has_its_map_only_while_the_network_is_the_same(inventory):
    inventory.load(nx.path_graph(5), "net")
    answer = inventory.place("net")
    assert "<iframe" in answer._repr_html_()
    inventory.set_router("net", 0, demand=9)
    assert "Host it at 2" in answer._repr_html_() and "the network has changed" in answer._repr_html_()
    with cdsma.connect() as closing:
        answer = closing.place("net")
    assert "Host it at 0" in answer._repr_html_()
