import random

from cdsma.migration.policy import MigrationPolicy
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.store.address import Address
from cdsma.store.database import Database
from cdsma.store.networks import snapshots
from tests.support import line


def test_by_default_it_only_recommends(live, cypher, caplog):
    caplog.set_level("INFO", "cdsma")
    live.add_service("net", "dns", "r00")
    watcher = Watcher(live, WatchSettings())
    for _ in range(3):
        watcher.round()
    assert cypher("MATCH (s:Service) RETURN s.host AS host, s.best_host AS best") == [{"host": "r00", "best": "r04"}]
    assert caplog.text.count("Recommendation: move dns on net to r04") == 1


def test_jitter_causes_no_move_and_a_real_shift_causes_one_migration(live):
    live.add_service("net", "dns", "r04", automatic=True)
    watcher, rng, best_hosts = Watcher(live, WatchSettings(cooldown=0)), random.Random(0), set()

    def replay(peak):
        for _ in range(12):
            live.set_demand("net", {f"r{n:02}": (peak if n == 9 else 1) * rng.uniform(0.99, 1.01) for n in range(10)})
            watcher.round()
            best_hosts.add(live.advise("net", "dns").best_host)

    replay(peak=1)
    assert best_hosts == {"r04", "r05"} and live.history("net", "dns") == []
    replay(peak=20)
    assert len({move.revision for move in live.history("net", "dns")}) == 1 and live.service("net", "dns").host == "r09"


def test_the_cool_down_delays_a_move_but_not_a_rescue(live, cypher):
    live.add_service("net", "dns", "r00", automatic=True)
    watcher = Watcher(live, WatchSettings(cooldown=3600))
    watcher.round()
    cypher("MATCH (r:Router {id: 'r09'}) SET r.demand = 100")
    watcher.round()
    assert live.service("net", "dns").host == "r04"
    cypher("MATCH (s:Service) SET s.moved_at = s.moved_at - duration('PT2H')")
    watcher.round()
    assert live.service("net", "dns").host == "r09"
    cypher("MATCH (r:Router {id: 'r09'}) SET r.drained = true")
    watcher.round()
    assert live.history("net", "dns")[-1].reason == "rescue"


def test_one_broken_network_or_service_does_not_stop_the_others(live, cypher):
    live.load(line(3), "broken")
    live.add_service("broken", "dns", "r00")
    for name in ("dns", "typo"):
        live.add_service("net", name, "r00", automatic=True)
    cypher("CREATE (:Router {network: 'broken', id: 99}), (:Service {network: 'net', name: 'theirs'})")
    cypher("MATCH (s:Service {name: 'typo'}) SET s.automatic = 'false'")
    watcher = Watcher(live, WatchSettings())
    watcher.round()
    assert (live.service("net", "dns").host, live.history("net", "typo")) == ("r04", [])
    assert set(watcher.problems) == {("pricing", "broken", "dns"), ("service", "net", "typo")}
    live.drop("broken"), live.set_service("net", "typo")
    watcher.round()
    assert watcher.problems == {}


def test_a_service_that_nothing_can_rescue_still_shows_as_stranded(live, cypher):
    live.add_service("net", "dns", "r00", automatic=True)
    cypher("MATCH (r:Router) SET r.can_host = false")
    Watcher(live, WatchSettings()).round()
    assert cypher("MATCH (s:Service) RETURN s.status AS status") == [{"status": "stranded"}]


def test_it_ends_a_migration_that_is_no_longer_worth_it(live):
    live.add_service("net", "dns", "r00", automatic=True)
    live.migrate("net", "dns", candidates=1, steps=3)
    live.set_router("net", "r00", demand=2.9)
    Watcher(live, WatchSettings()).round()
    assert (live.service("net", "dns").host, live.service("net", "dns").status) == ("r03", "converged")


def test_the_snapshots_of_many_small_networks_are_all_kept(live, monkeypatch):
    names = [live.load(line(3), f"net{number}").network for number in range(10)]
    first = [live.graph(name) for name in names]
    assert all(live.graph(name) is graph for name, graph in zip(names, first, strict=True))
    monkeypatch.setattr(snapshots, "KEPT_ROWS", 2 * snapshots.LEAST_ROWS)
    assert live.graph(names[0]) is first[0] and live.graph(names[1]) is not first[1]


def test_the_engine_can_be_chosen_for_all_requests(cypher):
    with ServerInventory(Database(Address.chosen()), engine="memory") as inventory:
        inventory.load(line(3), "net")
        for options, kept in (({}, 0), ({"engine": "database"}, 1)):
            inventory.place("net", **options)
            assert len(cypher("CALL gds.graph.list() YIELD graphName RETURN graphName")) == kept


def test_a_service_set_to_manual_at_the_last_moment_stays(live):
    live.add_service("net", "dns", "r00")
    assert live.migrate_by(MigrationPolicy(only_automatic=True), "net", "dns").moves == []


def test_a_kept_projection_is_not_used_for_a_router_that_was_made_again(live, cypher):
    live.place("net", start="r00")
    cypher("""MATCH (old:Router {id: 'r09'})<-[link]-(peer) WITH *, properties(old) AS was, properties(link) AS had
              DETACH DELETE old CREATE (peer)-[again:LINK]->(new:Router) SET new = was, again = had""")
    assert live.place("net", start="r00", engine="database").cdsma.steps[0].cost == 45


def test_it_replaces_a_lost_site_and_adds_one_within_the_cool_down_but_moves_no_other(live):
    live.add_service("net", "dns", ["r00", "r01"], automatic=True)
    watcher = Watcher(live, WatchSettings(cooldown=3600))
    watcher.round()
    assert sorted(live.service("net", "dns").hosts) == ["r02", "r07"]
    live.set_router("net", "r07", can_host=False), watcher.round()
    live.set_service("net", "dns", sites=4), watcher.round(), watcher.round()
    assert [move.reason for move in live.history("net", "dns")[-3:]] == ["rescue", "add", "add"]
    live.set_service("net", "dns", capacity=2), watcher.round()
    assert "cannot keep within the capacity" in watcher.problems["pricing", "net", "dns"].message
