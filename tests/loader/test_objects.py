import pandas as pd

from cdsma.loader import from_frames, from_py2neo, to_py2neo
from tests.support import content, network


def test_dataframes_take_the_usual_names():
    found = from_frames(
        pd.DataFrame({"From": [1], "To": [2], "Cost": [5]}), pd.DataFrame({"Node": [1, 2], "Users": [3, 4]})
    )
    assert content(found) == [
        [{"id": "1", "demand": 3}, {"id": "2", "demand": 4}],
        [{"source": "1", "target": "2", "metric": 5}],
    ]


def test_py2neo_subgraphs_go_through_the_real_server_and_back(login, cypher):
    import py2neo

    original = network("a-b:2 b-c:3", {"a": {"demand": 4}})
    graph = py2neo.Graph(login[0], auth=("neo4j", login[1]))
    graph.create(to_py2neo(original, label="Device"))
    assert cypher("MATCH (:Device)-[link:LINK]->() RETURN sum(link.metric) AS total") == [{"total": 5}]
    assert content(from_py2neo(graph.run("MATCH path = (:Device)-->() RETURN path").to_subgraph())) == content(original)
