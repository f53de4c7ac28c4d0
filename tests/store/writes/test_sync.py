from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import neo4j
import pandas as pd
import pytest

import cdsma
from cdsma.loader import read, write
from cdsma.model.reports import Delta
from tests.oracle import random_case
from tests.support import content, line, link_tuples, logged_notes, network


def test_a_sync_reports_and_records_what_changed(inventory):
    inventory.load(network("a-b:1 b-c:1 c-d:1", source="monday"), "net")
    tuesday = network("a-b:1 b-c:5 c-e:1", {"a": {"demand": 3}}, source="tuesday")
    preview = inventory.load(tuesday, "net", dry_run=True)
    assert (preview.revision, inventory.networks()[0].revision) == (1, 1)
    changes = inventory.load(tuesday, "net")
    assert changes.routers == preview.routers == Delta(["e"], ["d"], ["a"])
    assert changes.links == preview.links == Delta(["c--e"], ["c--d"], ["b--c"])
    assert link_tuples(inventory.network("net"), "metric") == link_tuples(tuesday, "metric")
    latest, first = inventory.revisions("net")
    assert (latest.number, latest.source, latest.routers, latest.links_changed, first.source) == (
        2,
        "tuesday",
        4,
        1,
        "monday",
    )
    assert latest.at >= first.at


@pytest.mark.parametrize("seed", range(12))
def test_the_same_snapshot_in_any_order_changes_nothing(inventory, seed, tmp_path):
    found = random_case(seed).network()
    inventory.load(found, "net")
    again = [cdsma.Network(found.routers[::-1], found.links[::-1])]
    for format in ("csv", "graphml", "json"):
        write(inventory.network("net"), tmp_path / f"net.{format}")
        again.append(read(tmp_path / f"net.{format}"))
    for snapshot in again:
        assert inventory.load(snapshot, "net") == cdsma.Changes("net", 1)
    inventory.load(again[1], "copy")
    assert content(inventory.network("copy")) == content(inventory.network("net"))


def test_any_snapshot_can_follow_any_other(inventory):
    for seed in range(40):
        case = random_case(seed, most=4)
        inventory.load(case.network(), "net", force=True, metric=case.metric)
        answer = inventory.place("net", engine="memory")
        assert (answer.unserved_demand, answer.cost) == pytest.approx(case.ranking()[0][:2])
        assert len(inventory.network("net").links) == len(case.links)


def test_a_link_listed_from_its_other_end_is_the_same_link(inventory):
    def snapshot(*row):
        return cdsma.Network(
            pd.DataFrame({"id": ["a", "b"]}), pd.DataFrame([row], columns=["source", "target", "metric", "metric_back"])
        )

    inventory.load(snapshot("a", "b", 1, 2), "net")
    assert not inventory.load(snapshot("b", "a", 2, 1), "net").links
    assert inventory.load(snapshot("b", "a", 1, 2), "net").links == Delta(changed=["a--b"])
    assert link_tuples(inventory.network("net"), "metric", "metric_back") == [("a", "b", 2, 1)]


def test_what_the_source_does_not_carry_survives(inventory, cypher):
    inventory.load(network("a-b b-c c-a"), "net")
    inventory.set_router("net", "a", demand=9, can_host=False)
    inventory.set_link("net", "b", "a", down=True)
    inventory.add_service("net", "dns", "b")
    inventory.migrate("net", "dns")
    cypher("MATCH (router:Router {id: 'c'}) SET router.owner = 'noc'")
    before = content(inventory.network("net")), inventory.history("net", "dns")
    assert not inventory.load(network("a-b b-c c-a"), "net").routers
    assert (content(inventory.network("net")), inventory.history("net", "dns")) == before and len(before[1]) == 1


def test_writers_at_once_each_get_a_revision_of_their_own(inventory):
    inventory.load(line(3), "net")
    with ThreadPoolExecutor(6) as pool:
        revisions = pool.map(lambda demand: inventory.set_router("net", "r00", demand=demand).revision, range(2, 32))
    assert sorted(revisions) == list(range(2, 32))


def test_first_loads_at_once_make_one_network(inventory):
    with ThreadPoolExecutor(6) as pool:
        revisions = set(pool.map(lambda _: inventory.load(line(9), "net").revision, range(6)))
    assert (revisions, [(found.routers, found.links) for found in inventory.networks()]) == ({1}, [(9, 8)])


def test_a_flag_stays_with_its_own_parallel_link(inventory):
    inventory.load(network("a-b:10 a-b:20 b-c:1"), "net")
    inventory.set_link("net", "a", "b", id="a--b", down=True)
    assert inventory.load(network("a-b:5 a-b:10 a-b:20 b-c:1"), "net").links == Delta(added=["a--b#3"])
    assert inventory.load(network("b-a:20 b-c:1"), "net").links == Delta(removed=["a--b", "a--b#3"])
    assert link_tuples(inventory.network("net"), "metric", "down") == [("a", "b", 20, None), ("b", "c", 1, None)]


def test_a_new_link_gets_its_length_from_stored_coordinates(inventory):
    inventory.load(
        network("a-b b-c", {name: {"latitude": 0, "longitude": east} for east, name in enumerate("abc")}), "net"
    )
    inventory.load(network("a-b b-c a-c"), "net")
    assert link_tuples(inventory.network("net"), "km")[1] == ("a", "c", pytest.approx(222.39, abs=0.01))


def test_a_dry_run_names_whom_it_would_strand(inventory):
    inventory.load(line(3), "net")
    service = inventory.add_service("net", "dns", "r00")
    assert inventory.load(network("r00-r01 r01-r02", {"r00": {"drained": True}}), "net", dry_run=True).stranded == [
        "dns"
    ]
    assert inventory.service("net", "dns") == service


@pytest.mark.parametrize("seed", range(8))
def test_a_dry_run_needs_no_write_access_and_foretells_the_load(inventory, monkeypatch, seed):
    before, after = random_case(seed, most=5), random_case(seed + 100, most=5)
    inventory.load(before.network(), "net")
    for host in before.eligible:
        inventory.add_service("net", host, host)
    renamed = dict(zip(after.demand, before.demand, strict=False))
    snapshot = after.network()
    snapshot = cdsma.Network(snapshot.routers.replace(renamed), snapshot.links.replace(renamed))
    with monkeypatch.context() as patch:
        # The server itself refuses a write in a session with read access.
        patch.setattr(neo4j, "WRITE_ACCESS", neo4j.READ_ACCESS)
        preview = inventory.load(snapshot, "net", dry_run=True, force=True)
        with pytest.raises(cdsma.CdsmaError, match="read access mode"):
            inventory.load(snapshot, "net", force=True)
    assert preview == replace(inventory.load(snapshot, "net", force=True), revision=1, dry_run=True)


def test_the_default_metric_never_changes_by_itself(inventory):
    inventory.load(network("a-b"), "net")
    with logged_notes() as notes:
        inventory.load(network("a-b:7"), "net")
    assert inventory.place("net").metric == "hops" and 'metric="metric"' in notes[0]
    inventory.load(network("a-b:7"), "net", metric="metric")
    assert inventory.place("net").cost == 7


@pytest.mark.parametrize(
    ("routers", "message"), [(0, "is empty"), (4, "removes 6 of the 10 routers"), (5, "removes 5 of the 9 links")]
)
def test_a_mass_removal_needs_force(inventory, routers, message):
    inventory.load(line(10), "net")
    with pytest.raises(cdsma.ConflictError, match=message):
        inventory.load(line(routers), "net")
    assert inventory.networks()[0].routers == 10
    inventory.load(line(routers), "net", force=True)
    assert inventory.networks()[0].routers == routers


def test_other_networks_and_other_peoples_nodes_are_left_alone(inventory, cypher):
    cypher(
        "CREATE (:Network {name: 'net'}), (:Service), "
        "(:Router {network: 'theirs', id: 'a'})-[:LINK]->(:Router {id: 'b'})"
    )
    inventory.load(network("a-b"), "other")
    inventory.load(network("a-b b-c"), "net")
    cypher("MATCH (a:Router {network: 'theirs'}), (b:Router {network: 'other', id: 'b'}) CREATE (a)-[:LINK]->(b)")
    assert inventory.place("other", engine="database", start="b").cdsma.cost == 1
    with pytest.raises(cdsma.ConflictError, match="Choose another name"):
        inventory.load(network("a-b"), "theirs")
    inventory.add_service("net", "dns", "a")
    inventory.migrate("net", "dns")
    inventory.drop("net")
    assert [(found.name, found.routers) for found in inventory.networks()] == [("other", 2)]
    assert cypher("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 4 + 4}]


def test_other_peoples_duplicate_routers_do_not_stop_a_load(inventory, cypher):
    cypher("DROP CONSTRAINT cdsma_router IF EXISTS")
    cypher("CREATE (:Router {network: 'x', id: 'a'}), (:Router {network: 'x', id: 'a'})")
    try:
        assert inventory.load(line(3), "net").revision == 1
    finally:
        cypher("DROP INDEX cdsma_router_index IF EXISTS")
