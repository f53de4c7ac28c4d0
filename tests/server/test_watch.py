import random

import pytest

from cdsma.placement.migration_policy import MigrationPolicy
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.server.watch.sources_file import ScheduledSource
from cdsma.store.address import Address
from cdsma.store.database import Database
from tests.support import line


@pytest.fixture
def live(cypher):
    with ServerInventory(Database(Address.chosen())) as inventory:
        inventory.load(line(10), "net")
        yield inventory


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


def test_a_failed_fetch_leaves_the_inventory_as_it_was(live, file):
    links = file("links.csv", "")
    watcher = Watcher(live, WatchSettings(sources=[ScheduledSource(network="net", load=str(links), every=1e-9)]))
    for content in ("", "from,to\nr00,r01\n"):
        links.write_text(content)
        watcher.round()
        assert (live.networks()[0].revision, len(watcher.problems)) == (1, 1)
    links.write_text("from,to\n" + "".join(f"r{n:02},r{n + 1:02}\n" for n in range(10)))
    watcher.round()
    assert (live.networks()[0].routers, watcher.problems) == (11, {})


def test_one_broken_network_does_not_stop_the_others(live, cypher):
    live.load(line(3), "broken")
    live.add_service("broken", "dns", "r00"), live.add_service("net", "dns", "r00", automatic=True)
    cypher("CREATE (:Router {network: 'broken', id: 99}), (:Service {network: 'net', name: 'theirs'})")
    watcher = Watcher(live, WatchSettings())
    watcher.round()
    assert (live.service("net", "dns").host, list(watcher.problems)) == ("r04", ["The service dns on broken"])


def test_a_service_set_to_manual_at_the_last_moment_stays(live):
    live.add_service("net", "dns", "r00")
    assert live.migrate_by(MigrationPolicy(only_automatic=True), "net", "dns").moves == []


def test_a_kept_projection_is_not_used_for_a_router_that_was_made_again(live, cypher):
    live.place("net", start="r00")
    cypher("""MATCH (old:Router {id: 'r09'})<-[link]-(peer) WITH *, properties(old) AS was, properties(link) AS had
              DETACH DELETE old CREATE (peer)-[again:LINK]->(new:Router) SET new = was, again = had""")
    assert live.place("net", start="r00", engine="database").cdsma.steps[0].cost == 45
