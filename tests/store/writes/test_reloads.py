"""What a reload keeps, brings back and takes back."""

import io
import random
from dataclasses import replace

import pandas as pd
import pytest

import cdsma
from cdsma.loader import read
from cdsma.model.column_types import to_records
from cdsma.model.reports import Delta
from tests.support import content, line, link_tuples, network

RING = "a-b b-c c-d d-e e-a"
WITHOUT_C = "a-b d-e e-a"


def table(text, **reading):
    return read(io.BytesIO(text.encode()), **reading)


def router(inventory, id):
    return next(row for row in to_records(inventory.network("net").routers) if row["id"] == id)


@pytest.fixture
def edited(inventory, cypher):
    inventory.load(network(RING), "net")
    inventory.set_router("net", "c", demand=5000, drained=True, can_host=False)
    inventory.set_link("net", "c", "b", down=True)
    cypher("MATCH (r:Router {id: 'c'}) SET r:Core, r.owner = 'noc' CREATE (r)-[:IN]->(:Rack)")
    return content(inventory.network("net"))


def test_a_router_and_its_links_return_as_they_left(inventory, cypher, edited):
    inventory.load(network(WITHOUT_C), "net")
    assert [(found.routers, found.links) for found in inventory.networks()] == [(4, 3)]
    assert cypher("MATCH (r {network: 'net'}) RETURN count(r) AS n") == [{"n": 4}]
    for engine in ("database", "memory"):
        answer = inventory.place("net", engine=engine)
        assert (answer.served_demand, answer.unserved_demand, answer.cdsma.cost) == (4, 0, 4)
    preview = inventory.load(network(RING), "net", dry_run=True)
    changes = inventory.load(network(RING), "net")
    assert (
        (changes.routers, changes.links) == (preview.routers, preview.links) == (Delta(["c"]), Delta(["b--c", "c--d"]))
    )
    assert content(inventory.network("net")) == edited
    assert cypher("MATCH (r:Router:Core)-[:IN]->(:Rack) RETURN r.id AS id") == [{"id": "c"}]
    assert cypher("MATCH (n:DepartedRouter|DepartedLink) RETURN n") == []


def test_the_source_has_the_last_word_on_a_router_that_returns(inventory, edited):
    inventory.load(network(WITHOUT_C), "net")
    inventory.load(network(RING, {"c": {"demand": 7}}), "net")
    assert (router(inventory, "c")["demand"], router(inventory, "c")["drained"]) == (7, True)


@pytest.mark.parametrize(("days", "demand"), [(29, 5000), (31, 1)])
def test_it_is_remembered_for_thirty_days(inventory, cypher, edited, days, demand):
    inventory.load(network(WITHOUT_C), "net")
    cypher("MATCH (n) SET n.cdsma_departed_at = n.cdsma_departed_at - duration({days: $days})", days=days)
    inventory.load(network(RING), "net")
    assert router(inventory, "c")["demand"] == demand and not cypher("MATCH (n:DepartedRouter|DepartedLink) RETURN n")


def test_a_dropped_network_is_forgotten_whole(inventory, cypher, edited):
    inventory.load(network(WITHOUT_C), "net")
    inventory.drop("net")
    assert cypher("MATCH (n) RETURN labels(n) AS labels") == [{"labels": ["Rack"]}]


def test_demand_may_name_a_router_that_is_away(inventory, edited):
    revision = inventory.load(network(WITHOUT_C), "net").revision
    assert inventory.set_demand("net", {"c": 8}, keep=True).revision == revision
    inventory.load(network(RING), "net")
    assert router(inventory, "c")["demand"] == 8


def test_a_parallel_link_returns_with_its_own_flag(inventory):
    inventory.load(network("a-b:10 a-b:20 a-b:30 b-c:1"), "net")
    inventory.set_link("net", "a", "b", id="a--b#3", down=True)
    inventory.load(network("a-b:25 b-c:1"), "net")
    assert link_tuples(inventory.network("net"), "metric", "down")[0] == ("a", "b", 25, None)
    inventory.load(network("a-b:30 a-b:25 b-c:1"), "net")
    assert link_tuples(inventory.network("net"), "metric", "down")[:2] == [("a", "b", 25, None), ("a", "b", 30, True)]


def test_a_backup_remembers_who_is_away_and_a_restore_keeps_what_users_attached(inventory, cypher, edited, tmp_path):
    inventory.load(network(WITHOUT_C), "net")
    inventory.add_service("net", "dns", "a")
    inventory.backup(tmp_path / "backup")
    inventory.load(network(f"{WITHOUT_C} e-f e-g"), "net")
    cypher("MATCH (r:Router), (s:Service) WHERE r.id IN ['a', 'f'] SET r:Core, r.demand = 3 CREATE (s)-[:SPARE]->(r)")
    inventory.restore(tmp_path / "backup", force=True)
    assert cypher("MATCH (:Service)-[:SPARE]->(r:Router:Core) RETURN r.id, r.demand") == [{"r.id": "a", "r.demand": 1}]
    assert cypher("MATCH (r:DepartedRouter) RETURN r.id ORDER BY r.id") == [{"r.id": "c"}, {"r.id": "f"}]
    inventory.drop("net")
    inventory.restore(tmp_path / "backup")
    inventory.load(network(RING), "net")
    assert content(inventory.network("net")) == edited


def test_directions_go_when_the_source_no_longer_gives_them(inventory):
    text = "from,to,note\na,b,x\nb,a,y\nb,c,z\n"
    inventory.load(table(text, directed=True), "net")
    assert inventory.load(table(text), "net").links
    assert link_tuples(inventory.network("net"), "note", "note_back") == link_tuples(table(text), "note", "note_back")
    assert not any(link.get("oneway") for link in to_records(inventory.network("net").links))


def test_a_direction_that_no_source_gave_stays_and_is_pointed_out(inventory, cypher):
    inventory.load(table("from,to,note\na,b,x\n"), "net")
    cypher("MATCH ()-[link:LINK]->() SET link.oneway = true")
    assert "1 link will stay one-way" in inventory.load(table("from,to,note\nb,a,y\n"), "net").notes[-1]
    assert cypher("MATCH (a)-[link:LINK {oneway: true}]->() RETURN a.id, link.note") == [
        {"a.id": "a", "link.note": "y"}
    ]


@pytest.mark.parametrize("ends", ["source_port,target_port", "a_side_if,z_side_if", "source_port,remark"])
def test_a_row_that_is_turned_round_keeps_its_ports_on_their_routers(inventory, cypher, ends):
    inventory.load(table(f"from,to,{ends}\na,b,of a,of b\n"), "net")
    inventory.set_link("net", "a", "b", cost=1, cost_back=2, metric="delay")
    inventory.load(table(f"from,to,{ends}\nb,a,of b,of a\n"), "net")
    (link,), (near, far) = to_records(inventory.network("net").links), ends.split(",")
    assert (link[near], link[far]) == (f"of {link['source']}", f"of {link['target']}")
    assert (link["delay"], link["delay_back"]) == ((1, 2) if link["source"] == "a" else (2, 1))


def test_a_new_routers_default_demand_is_named_until_it_is_given(inventory):
    inventory.load(network("a-b", {"a": {"demand": 0.75}, "b": {"demand": 0.25}}), "net")
    said = "No demand was given for 1 new router: c. The default of 1 each is 50.0% of all demand."
    assert said in inventory.load(network("a-b b-c"), "net", dry_run=True).notes
    assert said in inventory.load(network("a-b b-c"), "net").notes and said in inventory.place("net").notes
    assert list(inventory.network("net").routers) == ["id", "can_host", "demand", "drained", "name"]
    assert inventory.set_router("net", "c", demand=1).revision == 2 and inventory.place("net").notes == []


def test_even_demand_needs_no_remark(inventory):
    inventory.load(line(3), "net")
    assert inventory.load(line(4), "net").notes == inventory.place("net").notes == []


def test_a_router_that_is_spelt_anew_keeps_its_services_and_edits(inventory, cypher):
    inventory.load(network("1.0-2 2-3 3-4"), "net")
    inventory.set_router("net", "1.0", demand=50)
    inventory.set_link("net", "1.0", "2", cost=4, metric="delay")
    inventory.add_service("net", "dns", "4"), inventory.migrate("net", "dns")
    cypher("MATCH (r:Router {id: '1.0'}) SET r:Core")
    snapshot = table("from,to\n1.0,2\n2,3\n3,4\n4,1\n")
    preview, changes = inventory.load(snapshot, "net", dry_run=True), inventory.load(snapshot, "net")
    assert replace(preview, dry_run=False, revision=changes.revision) == changes
    assert (changes.routers, changes.stranded) == (Delta(changed=["1"]), [])
    assert cypher("MATCH (s:Service)-[:HOSTED_AT]->(r:Core) RETURN r.id, r.demand") == [{"r.id": "1", "r.demand": 50}]
    assert inventory.service("net", "dns").path[-1] == inventory.history("net", "dns")[-1].target == "1"
    assert link_tuples(inventory.network("net"), "id", "delay")[0] == ("1", "2", "1--2", 4)
    assert not inventory.load(snapshot, "net").links


def test_two_stored_routers_that_are_one_are_merged(inventory):
    inventory.load(network("1.0-2 2-3 3-4 4-1"), "net")
    inventory.set_router("net", "1.0", demand=50)
    inventory.set_link("net", "1.0", "2", down=True)
    inventory.add_service("net", "dns", "1.0")
    snapshot = table("from,to\n1.0,2\n2,3\n3,4\n4,1\n")
    assert inventory.load(snapshot, "net", dry_run=True).stranded == inventory.load(snapshot, "net").stranded == []
    assert (inventory.service("net", "dns").host, router(inventory, "1")["demand"]) == ("1", 50)
    assert link_tuples(inventory.network("net"), "down")[0] == ("1", "2", True)
    assert inventory.place("net", engine="database").cdsma.cost == 6


PAIRS = [(one, other) for one in "abcd" for other in "abcd" if one < other]


def random_snapshot(rng):
    """Any of four routers and their links, either way round, with blanks in every flag."""
    ids = rng.sample("abcd", rng.randint(2, 4))
    flag = lambda: rng.choice([None, None, True, False])  # noqa: E731
    routers = [{"id": id, "demand": rng.choice([None, 2, 3]), "drained": flag()} for id in ids]
    links = []
    for pair in PAIRS:
        if set(pair) <= set(ids) and rng.random() < 0.8:
            source, target = rng.sample(pair, 2)
            ports = {"source_port": f"{source}{rng.randint(1, 2)}", "target_port": f"{target}1", "near": source}
            costs = {"metric": rng.randint(1, 2), "metric_back": rng.choice([None, 3])}
            links.append({"source": source, "target": target, "oneway": flag(), "down": flag(), **ports, **costs})
    columns = ["source", "target", "oneway", "down", "source_port", "target_port", "near", "metric", "metric_back"]
    left_out = rng.sample(["oneway", "metric_back"], rng.randint(0, 2))
    return cdsma.Network(pd.DataFrame(routers), pd.DataFrame(links, columns=columns).drop(columns=left_out))


def meaning(link):
    """What a link says, in terms that do not depend on which end comes first."""
    source, target = link["source"], link["target"]
    costs = {(source, target): link["metric"], (target, source): link.get("metric_back", link["metric"])}
    ports = {source: link["source_port"], target: link["target_port"], "near": link["near"] == source}
    return costs, ports, source if link.get("oneway") else None


@pytest.mark.parametrize("seed", range(5))
def test_after_any_loads_and_edits_the_source_has_its_say_and_the_operator_the_rest(inventory, seed):
    rng, by_hand, demand = random.Random(seed), {}, {}
    for _ in range(12):
        snapshot = random_snapshot(rng)
        preview = inventory.load(snapshot, "net", force=True, dry_run=True)
        changes = inventory.load(snapshot, "net", force=True)
        assert (preview.routers, preview.links) == (changes.routers, changes.links)
        stored = inventory.network("net")
        routers = {row["id"]: row for row in to_records(stored.routers)}
        links = {frozenset([row["source"], row["target"]]): row for row in to_records(stored.links)}
        assert (len(routers), len(links)) == (len(snapshot.routers), len(snapshot.links))

        def check_flag(key, name, given, found):
            if name in given:
                by_hand.pop(key, None)
            assert found.get(name, False) == given.get(name, by_hand.get(key, False)), (key, name)

        for given in to_records(snapshot.routers):
            check_flag(given["id"], "drained", given, routers[given["id"]])
            demand[given["id"]] = given.get("demand", demand.get(given["id"], 1))
            assert routers[given["id"]]["demand"] == demand[given["id"]]
        for given in to_records(snapshot.links):
            ends = frozenset([given["source"], given["target"]])
            check_flag(ends, "down", given, links[ends])
            assert meaning(links[ends]) == meaning(given)
        assert inventory.load(snapshot, "net").revision == changes.revision

        id = rng.choice(sorted(routers))
        by_hand[id], demand[id] = rng.random() < 0.8, rng.randint(5, 9)
        inventory.set_router("net", id, drained=by_hand[id], demand=demand[id])
        if links:
            ends = rng.choice(sorted(links, key=sorted))
            by_hand[ends] = rng.random() < 0.8
            inventory.set_link("net", *ends, down=by_hand[ends])


def test_a_preview_gives_old_and_new_values_and_warns_of_an_erased_cost(inventory):
    inventory.load(table("from,to,cost\na,b,1\nb,c,2\nc,a,3\n"), "net")
    changes = inventory.load(table("from,to,cost\na,b,5\nb,c,\nc,a,3\n"), "net", dry_run=True)
    said = {message.code: message for message in changes.messages}
    assert "a - b from 1 to 5" in said["values_changed"].text and "b - c from 2 to nothing" in said["cost_erased"].text
    assert said["cost_erased"].level == said["no_answers"].level == "warning"
