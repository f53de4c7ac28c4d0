"""A stored service with several sites and a goal."""

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from cdsma.store.gds.database_engine import DatabaseEngine
from tests.oracle import random_case
from tests.support import line, network

STORED = "MATCH (s:Service) RETURN s, COLLECT { MATCH (s)-[:HOSTED_AT]->(r) RETURN r.id ORDER BY r.id } AS hosted"


@pytest.fixture
def dns(inventory):
    """Its best sites are r02, r07 and r12."""
    inventory.load(line(15), "net")
    return inventory.add_service("net", "dns", ["r01", "r00", "r12"])


def test_its_sites_and_its_goal_are_node_properties(inventory, cypher):
    inventory.load(read("topohub:sndlib/geant"))
    goal = {"measure": "km", "capacity": "3600000", "survive": True, "exclude": "ny1.ny", "among": {"can_host": True}}
    inventory.add_service("geant", "dns", ["uk1.uk", "il1.il", "ny1.ny"], metric="km", **goal)
    assert inventory.service("geant", "dns").unmet == "ny1.ny may not host it"
    migration = inventory.migrate("geant", "dns", min_gain=0)
    ((node, hosted),) = [row.values() for row in cypher(STORED)]
    assert (node["host"], sorted(node["hosts"]), node["status"]) == (node["hosts"][0], hosted, "converged")
    assert {key: value for key, value in node.items() if key.startswith(("goal_", "origin_", "unmet"))} == {
        "goal_sites": 3,
        "goal_measure": "km",
        "goal_capacity": 3600000,
        "goal_survive": True,
        "goal_exclude": ["ny1.ny"],
        "goal_among": ["can_host=True"],
    }
    assert node["value_history"][-1] == migration.best_value == approx(inventory.place("geant", service="dns").value)
    assert migration.service == inventory.service("geant", "dns") and migration.moves == inventory.history(
        "geant", "dns"
    )
    assert len({move.at for move in migration.moves}) == 1 and inventory.migrate("geant", "dns").moves == []


def test_set_changes_what_is_given_and_the_next_migration_follows(inventory, dns):
    inventory.migrate("net", "dns")
    assert inventory.set_service("net", "dns", objective="max", pin=["r00"], sites=4).goal == {
        "sites": 4,
        "objective": "max",
        "pin": ["r00"],
    }
    (added,) = inventory.migrate("net", "dns", min_gain="99%", cooldown=3600).moves
    assert (added.source, added.target, added.reason) == (None, "r00", "add")
    assert inventory.set_service("net", "dns", objective="mean", sites=3, clear=["pin"]).goal == {"sites": 3}
    (retired,) = inventory.migrate("net", "dns", min_gain="99%", cooldown=3600).moves
    assert (retired.source, retired.target, retired.reason) == ("r00", None, "retire")
    assert inventory.history("net", "dns")[-2:] == [added, retired]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": 1, "survive": True}, "One site cannot survive"),
        ({"sites": 16}, "only 15 routers can host"),
        ({"objective": "coverage"}, "Coverage needs"),
        ({"pin": "nowhere"}, 'no router "nowhere"'),
        ({"pin": "r03", "exclude": "r03"}, "both pinned and excluded"),
        ({"spread": "city"}, 'property "city"'),
        ({"measure": "ms"}, "ms"),
        ({"clear": "colour"}, 'no option "colour"'),
        ({"clear": "sites", "sites": 2}, "Give either"),
    ],
)
def test_a_goal_that_no_sites_could_have_changes_nothing(inventory, dns, options, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        inventory.set_service("net", "dns", **options)
    assert inventory.service("net", "dns") == dns


def test_both_engines_give_the_same_hops(inventory, monkeypatch):
    asked, subgraph = [], DatabaseEngine.subgraph
    monkeypatch.setattr(DatabaseEngine, "subgraph", lambda *given: asked.append(1) or subgraph(*given))
    cases = [(found.network(), found.eligible) for found in (random_case(seed, 25) for seed in range(8))]
    cases += [
        (found, list(found.routers["id"])) for found in map(read, ["grid:7x7", "ring:40", "topohub:sndlib/germany50"])
    ]
    walked = 0
    for number, (found, hosts) in enumerate(cases):
        name = inventory.load(found, f"net{number}").network
        inventory.add_service(name, "dns", hosts[:3])
        memory, database = (
            inventory.migrate(name, "dns", engine=engine, candidates=2, dry_run=True).moves
            for engine in ("memory", "database")
        )
        for one, other in zip(memory, database, strict=True):
            assert (one.source, one.target, one.candidates) == (other.source, other.target, other.candidates)
            assert [*one.wcbc, *one.effective_demand] == approx([*other.wcbc, *other.effective_demand])
        walked += sum(move.reason == "cdsma" for move in memory)
    assert len(asked) > walked > 15


def test_a_limit_on_moves_counts_from_where_the_migration_began(inventory):
    inventory.load(line(21), "net")
    inventory.add_service("net", "dns", today := ["r00", "r01", "r02"])
    counts = inventory.migrate("net", "dns", dry_run=True).move_counts
    assert [(row.moves, len(set(today) - set(row.hosts))) for row in counts] == [(0, 0), (1, 1), (2, 2), (3, 3)]
    while inventory.migrate("net", "dns", max_moves=1, candidates=1, steps=4).service.status == "migrating":
        pass
    assert inventory.service("net", "dns").value == counts[1].value


def test_a_lost_site_is_replaced_alone_and_until_then_the_service_is_degraded(inventory, cypher, dns):
    changes = inventory.set_router("net", "r12", can_host=False)
    ((node, _),) = [row.values() for row in cypher(STORED)]
    assert (changes.degraded, changes.stranded, node["status"], node["lost"]) == (["dns"], [], "degraded", ["r12"])
    assert node["value"] == approx(sum(range(14)) / 15)
    assert inventory.failures("net", service="dns").attrs["hosts"] == ["r00", "r01"]
    migration = inventory.migrate("net", "dns", min_gain="99%")
    assert [(move.source, move.reason) for move in migration.moves] == [("r12", "rescue")]
    assert (migration.service.hosts, migration.service.status) == (["r01", "r00", "r10"], "converged")
    cypher("MATCH (r:Router) WHERE r.id IN ['r00', 'r01', 'r10'] SET r.can_host = false")
    assert inventory.service("net", "dns").status == "stranded"
    assert [move.reason for move in inventory.migrate("net", "dns").moves] == ["rescue"] * 3


def test_a_pin_is_lifted_while_its_router_is_away(inventory, dns):
    inventory.set_service("net", "dns", pin="r14", exclude="r13")
    assert "r14" in inventory.migrate("net", "dns").service.hosts
    inventory.load(line(13), "net")
    assert inventory.migrate("net", "dns").service.lost == []
    inventory.load(line(15), "net")
    assert "r14" in inventory.migrate("net", "dns", min_gain="99%").service.hosts


def test_a_rescue_that_cannot_be_evaluated_keeps_to_the_hosts_of_its_goal(inventory, cypher):
    inventory.load(network("a-b:1 b-c:1 c-d:1 d-e:1", {name: {"tier": 1} for name in "abe"}), "net")
    inventory.add_service("net", "dns", ["a", "b"], among={"tier": 1}, objective="max")
    cypher("MATCH (:Router {id: 'c'})-[link]->(), (b:Router {id: 'b'}) SET link.metric = null, b.can_host = false")
    service = inventory.migrate("net", "dns").service
    assert (service.hosts, service.value, service.goal["objective"]) == (["a", "e"], None, "max")


def test_editing_host_moves_the_first_site(inventory, cypher, dns):
    cypher("MATCH (s:Service) SET s.host = 'r07'")
    assert inventory.service("net", "dns").hosts == ["r07", "r00", "r12"]
    inventory.set_service("net", "dns")
    assert cypher(STORED)[0]["hosted"] == ["r00", "r07", "r12"]


@pytest.mark.parametrize("edit", ["goal_sites = 0", "goal_objective = 'best'", "goal_among = ['x']", "hosts = 3"])
def test_an_invalid_goal_is_named_and_mended(inventory, cypher, dns, edit):
    cypher(f"MATCH (s:Service) SET s.{edit}")
    assert [found.property for found in inventory.problems()] == [edit.split()[0]] and inventory.services() == []
    mended = inventory.set_service("net", "dns")
    assert (sorted(mended.hosts), mended.sites) == (sorted(dns.hosts), 3)


def test_failures_and_respellings_follow_its_goal(inventory, file):
    inventory.load(network("1.0-2 2-3 3-4 4-5 5-1.0"), "net")
    inventory.add_service("net", "dns", ["3", "1.0"], objective="max", pin="1.0", capacity=3)
    ranked = inventory.failures("net", service="dns").query("kind == 'router'").set_index("router")
    assert ranked.attrs["objective"] == "max" and ranked.index[~ranked["fits"]].tolist() == ["1.0", "3"]
    snapshot = read(file("links.csv", "from,to\n1.0,2\n2,3\n3,4\n4,5\n5,1\n"))
    assert inventory.load(snapshot, "net", dry_run=True).degraded == inventory.load(snapshot, "net").degraded == []
    service = inventory.service("net", "dns")
    assert (service.hosts, service.goal["pin"]) == (["3", "1"], ["1"])


def test_it_comes_back_from_a_backup_halfway_through_a_migration(inventory, cypher, dns, tmp_path):
    inventory.migrate("net", "dns", candidates=1, steps=1)
    before = cypher(STORED)
    inventory.backup(tmp_path / "saved"), inventory.drop("net"), inventory.restore(tmp_path / "saved")
    assert cypher(STORED) == before and len(before[0]["hosted"]) == 3
    assert sorted(inventory.migrate("net", "dns").service.hosts) == ["r02", "r07", "r12"]


def test_the_api_and_the_metrics_follow_it(serve, inventory):
    inventory.load(line(15), "net")
    http, path = serve().http, "/api/v1/networks/net/services"
    new = {"name": "dns", "at": ["r00", "r14"], "objective": "coverage", "within": 2, "among": {"can_host": "true"}}
    assert http.post(path, json=new).json()["value"] == approx(6 / 15)
    assert http.patch(f"{path}/dns", json={"sites": 3, "clear": ["among"]}).json()["goal"]["within"] == 2
    assert http.get(f"{path}/dns/advice").json()["gain"] == approx(9 / 15)
    assert 'cdsma_service_goal_unmet{network="net",service="dns"} 1.0' in http.get("/metrics").text
    assert http.post(f"{path}/dns/migrate?max_moves=0").json()["service"]["value"] == approx(11 / 15)
    inventory.set_router("net", "r00", drained=True)
    metrics = http.get("/metrics").text
    assert metrics.count("cdsma_service_info{") == 3
    assert all(
        f'_{name}{{network="net",service="dns"}} {n}.0' in metrics for name, n in [("degraded", 1), ("sites", 2)]
    )
    for page in ("state?open=dns", "scene?service=dns", "plan?service=dns"):
        assert "refusal" not in http.get(f"/dashboard/{page}&network=net").raise_for_status().json()


def test_a_lone_site_is_not_said_to_survive_its_loss(cli, inventory):
    cli("load ring:8 --network net"), cli("service add net dns --at 0")
    assert "mean distance 2 hops, 0 moves" in cli("service set net dns --sites 2 --survive").out
    assert "2 hops with a site lost, was 2 hops with none to lose" in cli("migrate net dns").out
