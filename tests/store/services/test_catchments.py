"""SERVED_BY says whom each site serves, and follows the network and the service."""

import pytest

import cdsma
from cdsma.server.watch.loop import Watcher, WatchSettings
from tests.support import line, network

ALL = "MATCH (router)-[served:SERVED_BY]->(site) RETURN router.id + '>' + site.id AS way, served.share, served.distance"


@pytest.fixture
def served(live, cypher):
    live.load(network("a-b b-c c-d d-e"), "net", force=True)
    live.add_service("net", "dns", ["a", "e"])
    live.add_service("net", "other", "c")
    live.evaluate("net", service="dns", write=True)
    return lambda: {row["way"]: (row["served.share"], row["served.distance"]) for row in cypher(ALL)}


def test_a_tie_is_shared(served):
    assert served() == {"a>a": (1, 0), "b>a": (1, 1), "c>a": (0.5, 2), "c>e": (0.5, 2), "d>e": (1, 1), "e>e": (1, 0)}


def test_the_loop_follows_plain_cypher_and_where_it_really_runs(served, live, cypher):
    watcher = Watcher(live, WatchSettings())
    cypher("MATCH (:Router {id: 'c'})-[link:LINK]-() SET link.down = true")
    watcher.round()
    assert set(served()) == {"a>a", "b>a", "d>e", "e>e"}
    assert [(row["site"], row["routers"], row["cut_off"]) for row in live.panel("dashboard/catchments")] == [
        ("a", 2, []),
        ("e", 2, []),
        (None, 1, ["c"]),
    ]
    live.report_service("net", "dns", "b")
    assert not any(row["is_current"] for row in live.panel("dashboard/catchments"))
    watcher.round()
    assert set(served()) == {"a>b", "b>b"} and all(row["is_current"] for row in live.panel("dashboard/catchments"))
    watcher.round()
    token = live.change_token()
    watcher.round()
    assert live.change_token() == token


def test_they_come_back_from_a_backup_and_go_with_their_router_or_service(served, live, tmp_path):
    before = served()
    live.backup(tmp_path / "saved")
    live.load(network("a-b b-c c-d"), "net")
    assert set(served()) == {"a>a", "b>a", "c>a"}
    live.restore(tmp_path / "saved", force=True)
    assert served() == before
    live.remove_service("net", "dns")
    assert served() == {}


@pytest.mark.parametrize(
    "options", [{"service": None, "at": "r01"}, {"at": "r01"}, {"without": "r03"}, {"metric": "hops"}]
)
def test_only_what_a_service_really_does_is_stored(inventory, cypher, options):
    inventory.load(line(5), "net")
    inventory.add_service("net", "dns")
    with pytest.raises(cdsma.CdsmaError, match="write=True stores"):
        inventory.evaluate("net", write=True, **{"service": "dns"} | options)
    assert cypher(ALL) == []


def test_the_command_writes_and_a_get_does_not(live, cli, serve, cypher):
    live.add_service("net", "dns")
    http = serve().http
    assert http.get("/api/v1/networks/net/evaluation?service=dns&write=true").status_code == 422 and not cypher(ALL)
    assert cli("evaluate net --service dns --write").status == 0 and len(cypher(ALL)) == 10
    panel = http.get("/dashboard/state?network=net").json()["panels"]["catchments"]["body"]
    assert panel["rows"] == [["dns", "r04", "10", "5 hops", ""]]
