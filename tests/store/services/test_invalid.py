"""Nodes that plain Cypher has made invalid, and networks that cannot be evaluated."""

import pytest

import cdsma
from tests.support import line, logged_notes, network

SPOILT = {
    "automatic": ["null", "'false'"],
    "hops": ["'3'"],
    "status": ["'fine'"],
    "path": ["7"],
    "host": ["null"],
    "metric": ["1"],
    "demand_property": ["null"],
    "revision": ["1.5"],
}


def test_an_invalid_service_is_named_left_out_and_mended(inventory, cypher):
    inventory.load(line(5), "net")
    inventory.add_service("net", "dns", "r00"), inventory.add_service("net", "other", "r00")
    inventory.migrate("net", "dns")
    for key, value in [(key, value) for key, values in SPOILT.items() for value in values]:
        cypher(f"MATCH (s:Service {{name: 'dns'}}) SET s.{key} = {value}")
        with logged_notes() as notes:
            assert [service.name for service in inventory.services()] == ["other"]
        assert [
            (found.kind, found.network, found.name, found.property, found.message) for found in inventory.problems()
        ] == [("service", "net", "dns", key, *notes)]
        with pytest.raises(cdsma.ConflictError, match=f"dns on net is invalid: its {key} is"):
            inventory.migrate("net", "dns")
        mended = inventory.set_service("net", "dns")
        assert (mended.host, mended.hops, mended.path, mended.automatic) == ("r02", 1, ["r00", "r02"], False)
    cypher("MATCH (s:Service {name: 'dns'}) SET s.hops = null")
    assert inventory.set_router("net", "r00", drained=True).stranded == ["other"]
    inventory.remove_service("net", "dns")
    assert inventory.problems() == [] and cypher("MATCH (m:Move) RETURN m") == []


def test_invalid_history_stops_nothing(inventory, cypher):
    inventory.load(line(7), "net")
    inventory.add_service("net", "dns", "r00"), inventory.migrate("net", "dns", candidates=1, steps=2)
    cypher(
        """MATCH (s:Service)-->(m:Move {hop: 1}), (n:Network)-->(r:Revision)
           SET m.target = null, s.cost_history = 5, s.moved_at = 'today', s.cost = 'x', r.at = 1, n.revision = '1'"""
    )
    assert [(found.kind, found.property) for found in inventory.problems()] == [("network", "revision")]
    assert inventory.migrate("net", "dns", cooldown=60).service.host == "r03"
    assert [move.hop for move in inventory.history("net", "dns")] == [2, 3]
    assert inventory.set_router("net", "r00", demand=2).revision == 2 and inventory.problems() == []
    assert [revision.number for revision in inventory.revisions("net")] == [2, 1]


@pytest.mark.parametrize("stored", [0, 1])
def test_a_number_for_a_flag_is_named_and_can_be_mended(inventory, cypher, stored):
    snapshot = network("a-b b-c", {"a": {"drained": bool(stored)}})
    inventory.load(snapshot, "net")
    for mend in (
        lambda: inventory.load(snapshot, "net"),
        lambda: inventory.set_router("net", "a", drained=bool(stored)),
    ):
        cypher("MATCH (r:Router {id: 'a'}) SET r.drained = $stored", stored=stored)
        assert [(found.kind, found.name, found.property) for found in inventory.problems()] == [
            ("router", "a", "drained")
        ]
        with pytest.raises(cdsma.CdsmaError, match=f"drained of a is {stored}. It must be true or false"):
            inventory.place("net")
        assert mend().routers.changed == ["a"] and inventory.place("net").hosts == ["b"]


def test_a_reload_mends_an_id_that_is_not_text(inventory, cypher):
    inventory.load(network("1-2 2-3"), "net")
    cypher("MATCH (r:Router {id: '1'}) SET r.id = 1")
    assert [(found.name, found.property) for found in inventory.problems()] == [("1", "id")]
    assert not inventory.load(network("1-2 2-3"), "net").links and inventory.place("net").cost == 2


@pytest.mark.parametrize(
    ("edit", "basis", "target"),
    [
        ("MATCH (r:Router {id: 'b'}) SET r.demand = '5'", "metric and even demand", "c"),
        ("MATCH (r:Router) SET r.demand = 0", "metric and even demand", "c"),
        ("MATCH (:Router {id: 'c'})-[link]->() SET link.metric = null", "hops.", "d"),
        ("MATCH (r:Router {id: 'd'}) SET r.can_host = 0", "metric.", "c"),
    ],
)
def test_a_service_is_rescued_where_the_network_cannot_be_evaluated(inventory, cypher, edit, basis, target):
    inventory.load(network("a-b:1 b-c:1 c-d:1", {"d": {"demand": 9}}), "net")
    inventory.add_service("net", "dns", "a")
    cypher(edit)
    assert inventory.service("net", "dns").status == "placed"
    with pytest.raises(cdsma.CdsmaError):
        inventory.migrate("net", "dns")
    cypher("MATCH (r:Router {id: 'a'}) DETACH DELETE r")
    assert inventory.service("net", "dns").status == "stranded"
    with logged_notes() as notes:
        service = inventory.migrate("net", "dns").service
    assert (service.host, service.metric, service.cost) == (target, "metric", None)
    assert f"The rescue of dns goes by {basis}" in notes[-1]


def test_a_typo_in_one_demand_strands_nobody(inventory, cypher):
    inventory.load(network("a-b c-d d-e", {"a": {"demand": 50}}), "net")
    inventory.add_service("net", "dns", "a")
    cypher("MATCH (r:Router {id: 'e'}) SET r.demand = 'many'")
    assert inventory.service("net", "dns").status == "placed"
    assert [found.kind for found in inventory.problems("net")] == ["router", "pricing"]
