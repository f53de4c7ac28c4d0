import pytest

import cdsma
from cdsma.loader import read
from tests.support import ROOT, link_tuples


def test_a_graph_of_ones_own_is_read_by_the_shipped_queries(login, cypher, cli, monkeypatch):
    cypher("""CREATE (a:Device {name: 'a', subscribers: 9})-[:HAS_INTERFACE]->(a1:Interface {cost: 10}),
              (b:Device {name: 'b'})-[:HAS_INTERFACE]->(b1:Interface {cost: 30}), (b1)-[:CONNECTED_TO]->(a1)""")
    queries = {f"{kind}_query": str(ROOT / f"examples/{kind}.cypher") for kind in ("routers", "links")}
    monkeypatch.setenv("SOURCE_NEO4J_PASSWORD", login[1])
    for source in ("neo4j:", login[0]):
        found = read(source, **queries)
        assert link_tuples(found, "metric", "metric_back") == [("a", "b", 10, 30)]
        assert found.routers.set_index("id")["demand"]["a"] == 9
    flags = [word for name, path in queries.items() for word in (f"--{name.replace('_', '-')}", path)]
    assert cli("place --file neo4j: --json", *flags).json["hosts"] == ["a"]
    with pytest.raises(cdsma.CdsmaError, match="may only read"):
        read("neo4j:", **queries | {"links_query": "MATCH (n) DETACH DELETE n RETURN 1 AS source, 2 AS target"})
    assert cypher("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 4}]
