import pytest

import cdsma
from cdsma.store.services.hops import Migrator
from tests.support import line, network


@pytest.fixture
def dns(inventory):
    """With one candidate a step, it takes five hops from r00 to r05."""
    inventory.load(line(11), "net")
    return inventory.add_service("net", "dns", "r00")


def test_each_hop_is_stored_on_the_nodes(inventory, cypher, dns):
    assert (dns.status, dns.cost, dns.moved_at) == ("placed", 55, None)
    migration = inventory.migrate("net", "dns", candidates=1)
    (row,) = cypher("MATCH (s:Service)-[:HOSTED_AT]->(r) RETURN s, r.id AS host")
    assert row["host"] == row["s"]["host"] == "r05"
    assert (row["s"]["status"], row["s"]["hops"], row["s"]["cost"], row["s"]["revision"]) == ("converged", 5, 30, 1)
    assert row["s"]["path"] == [f"r0{hop}" for hop in range(6)] and row["s"]["cost_history"] == [55, 46, 39, 34, 31, 30]
    first = cypher("MATCH (:Service)-[:MOVED]->(m:Move {hop: 1}) RETURN m")[0]["m"]
    assert first.pop("at") and first == {
        "hop": 1,
        "source": "r00",
        "target": "r01",
        "reason": "cdsma",
        "metric": "hops",
        "revision": 1,
        "measure": "hops",
        "objective": "mean",
        "value_before": 5,
        "value_after": pytest.approx(46 / 11),
        "unserved_share_before": 0,
        "unserved_share_after": 0,
        "cost_before": 55,
        "cost_after": 46,
        "candidates": ["r01"],
        "wcbc": [10],
        "effective_demand": [10],
    }
    assert migration.moves == inventory.history("net", "dns") and migration.service == inventory.service("net", "dns")
    assert inventory.migrate("net", "dns").moves == []


def test_a_dry_run_stores_nothing(inventory, dns):
    assert inventory.migrate("net", "dns", dry_run=True).moves[-1].target == "r05"
    assert inventory.service("net", "dns") == dns


def test_the_minimum_gain_is_judged_once_on_the_whole_migration(inventory, dns):
    held = inventory.migrate("net", "dns", min_gain="46%")
    assert (held.held, held.moves, held.best_host, held.gain) == ("min_gain", [], "r05", pytest.approx(25 / 55))
    assert inventory.migrate("net", "dns", min_gain="45%", candidates=1, steps=1).service.status == "migrating"
    resumed = inventory.migrate("net", "dns", min_gain="45%", candidates=1)
    assert ([move.hop for move in resumed.moves], resumed.service.status) == ([2, 3, 4, 5], "converged")


def test_the_proof_adds_a_last_hop_where_cdsma_stops_short(inventory):
    from cdsma.loader import read

    inventory.load(read("topohub:sndlib/geant"))
    inventory.add_service("geant", "dns", "ny1.ny", metric="km")
    assert inventory.migrate("geant", "dns", candidates=2, prove=False).service.host != "fr1.fr"
    (move,) = inventory.migrate("geant", "dns", candidates=2).moves
    assert (move.reason, move.target) == ("proof", "fr1.fr")


def test_a_service_does_not_move_to_an_equally_good_host(inventory):
    inventory.load(line(4), "net")
    inventory.add_service("net", "dns", "r02")
    assert inventory.migrate("net", "dns").moves == []


def test_only_a_move_starts_the_cool_down(inventory, dns):
    moved_at = inventory.migrate("net", "dns", cooldown=3600).service.moved_at
    inventory.set_router("net", "r10", demand=100)
    inventory.set_service("net", "dns", automatic=True)
    migration = inventory.migrate("net", "dns", cooldown=3600)
    assert (migration.held, migration.service.moved_at) == ("cooldown", moved_at)


LOSSES = {
    "removed": lambda inventory, _: inventory.load(
        network(" ".join(f"r{n:02}-r{n + 1:02}" for n in range(1, 10))), "net"
    ),
    "drained": lambda inventory, _: inventory.set_router("net", "r00", drained=True),
    "barred": lambda inventory, _: inventory.set_router("net", "r00", can_host=False),
    "cut off": lambda inventory, _: inventory.set_link("net", "r00", "r01", down=True),
    "deleted in Cypher": lambda _, cypher: cypher("MATCH (r:Router {id: 'r00'}) DETACH DELETE r"),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_stranded_service_is_rescued_in_one_move(inventory, cypher, dns, loss):
    changes = LOSSES[loss](inventory, cypher)
    assert inventory.service("net", "dns").status == "stranded"
    if changes:
        assert changes.stranded == ["dns"] and cypher("MATCH (s:Service) RETURN s.status AS s") == [{"s": "stranded"}]
    (move,) = inventory.migrate("net", "dns", min_gain="90%", cooldown=3600, candidates=1).moves
    assert (move.reason, move.source, move.target, move.cost_before) == ("rescue", "r00", "r05", None)
    assert cypher("MATCH (:Service)-[:HOSTED_AT]->(r) RETURN r.id AS host") == [{"host": "r05"}]


def test_a_host_that_comes_back_ends_the_stranding(inventory, cypher, dns):
    LOSSES["removed"](inventory, cypher)
    assert inventory.load(line(11), "net").stranded == []
    assert cypher("MATCH (s:Service)-[:HOSTED_AT]->(r) RETURN s.status AS s, r.id AS r") == [
        {"s": "placed", "r": "r00"}
    ]


def test_a_hop_planned_before_a_plain_edit_is_not_stored(inventory, cypher, dns, monkeypatch):
    plan, edits = Migrator.plan, ["MATCH (r:Router {id: 'r01'}) SET r.demand = 100"]

    def plan_then_edit(*arguments):
        planned = plan(*arguments)
        if edits:
            cypher(edits.pop())
        return planned

    monkeypatch.setattr(Migrator, "plan", plan_then_edit)
    assert [move.target for move in inventory.migrate("net", "dns").moves] == ["r01"]


def test_a_migration_ends_although_every_plan_is_overtaken(inventory, cypher, dns, monkeypatch):
    plan = Migrator.plan

    def plan_then_edit(*arguments):
        planned = plan(*arguments)
        cypher("MATCH (r:Router {id: 'r05'}) SET r.demand = r.demand + 1")
        return planned

    monkeypatch.setattr(Migrator, "plan", plan_then_edit)
    assert [move.hop for move in inventory.migrate("net", "dns", candidates=1, steps=2).moves] == [1, 2]
    rest = inventory.migrate("net", "dns", candidates=1)
    assert ([move.target for move in rest.moves], rest.service.status) == (["r03", "r04", "r05"], "converged")
    assert inventory.migrate("net", "dns").moves == []


def test_services_are_added_once_and_removed_with_their_history(inventory, cypher, dns):
    with pytest.raises(cdsma.ConflictError, match="already has a service"):
        inventory.add_service("net", "dns", "r01")
    inventory.migrate("net", "dns")
    inventory.remove_service("net", "dns")
    assert cypher("MATCH (n:Service|Move) RETURN n") == []
    with pytest.raises(cdsma.NotFoundError, match='no service "dns"'):
        inventory.migrate("net", "dns")


def test_a_service_takes_its_own_demand_with_it(inventory, cypher, dns):
    inventory.set_demand("net", {"r10": 5}, service="dns")
    inventory.load(line(10), "net")
    inventory.remove_service("net", "dns")
    assert cypher("MATCH (n) WHERE n.demand_dns IS NOT NULL RETURN n") == []


@pytest.mark.parametrize("in_cypher", [False, True])
def test_a_migration_left_halfway_is_judged_anew_once_the_demand_has_changed(inventory, cypher, dns, in_cypher):
    inventory.migrate("net", "dns", min_gain="45%", candidates=1, steps=1)
    if in_cypher:
        cypher("MATCH (r:Router {id: 'r01'}) SET r.demand = 7")
    else:
        inventory.set_router("net", "r01", demand=7)
    migration = inventory.migrate("net", "dns", min_gain="45%")
    assert (migration.held, migration.moves, migration.service.status) == ("min_gain", [], "converged")


def test_the_cool_down_does_not_hold_a_move_that_a_sync_shows_to_be_far_from_best(inventory, dns):
    inventory.migrate("net", "dns")
    inventory.set_demand("net", {"r10": 4}, keep=True)
    assert inventory.migrate("net", "dns", cooldown=3600).held == "cooldown"
    inventory.set_demand("net", {"r10": 100}, keep=True)
    assert inventory.migrate("net", "dns", cooldown=3600).service.host == "r10"
