import pytest
from prometheus_client.parser import text_string_to_metric_families

import cdsma
from cdsma.server.api.metrics import InventoryMetrics
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.server.watch.webhooks import Delivery, Receiver
from cdsma.store.networks.snapshots import Snapshot
from cdsma.store.services import joint_hops
from tests.hooks import SECRET, Hooks
from tests.support import eventually, line, network
from tests.tenants import table

MANY = table(" ".join(f"s{number:02}:r{number % 10:02}={number + 1}" for number in range(30)))
FILE = """network = "net"
[[service]]
name = "dns"
at = "r00"
automatic = true
[[service]]
name = "cache"
sites = 2
objective = "max"
"""


@pytest.fixture
def roomy(live):
    live.load(network("a-b b-c", {"a": {"slots": 1}, "c": {"slots": 1}}), "roomy")
    live.add_services("roomy", table("east:c=2 west:a=3"), room="slots")
    return live


def hosts_of(inventory, name):
    return {service.name: service.host for service in inventory.services(name)}


def test_no_command_overfills_a_host(roomy):
    before = roomy.services("roomy")
    roomy.add_service("roomy", "free", "a")
    for overfill in (
        lambda: roomy.add_service("roomy", "third", "a", room="SLOTS"),
        lambda: roomy.add_service("roomy", "third", room="slots"),
        lambda: roomy.add_services("roomy", table("third:a=1"), room="slots"),
        lambda: roomy.set_service("roomy", "east", at="a"),
        lambda: roomy.set_service("roomy", "east", size=2),
        lambda: roomy.set_service("roomy", "free", room="slots"),
    ):
        with pytest.raises(cdsma.CdsmaError, match=r"room|cannot all fit"):
            overfill()
    roomy.remove_service("roomy", "free")
    assert roomy.services("roomy") == before
    with pytest.raises(cdsma.NoFitError):
        roomy.place("roomy", each=table("third:a=1"), room="slots")
    assert roomy.place("roomy", each=table("east:a=1"), room="slots").services[0].hosts == ["c"]


def test_two_services_trade_places_only_together(roomy, cli):
    roomy.set_demand("roomy", each=table("east:a=2 west:c=3"))
    assert roomy.migrate("roomy", "east").moves == [] and roomy.migrate_all("roomy", max_moves=1).moves == {}
    assert "Would move 2 of 2 services" in cli("migrate roomy --all --dry-run").out
    assert hosts_of(roomy, "roomy") == {"east": "c", "west": "a"}
    assert roomy.migrate_all("roomy").optimal and hosts_of(roomy, "roomy") == {"east": "a", "west": "c"}
    assert [(move.source, move.target, move.cost_after) for move in roomy.history("roomy", "east")] == [("c", "a", 0)]


def test_lowered_room_is_an_alarm_and_then_the_fewest_moves(live, cypher, cli):
    cypher("MATCH (r:Router) SET r.slots = 4")
    live.add_services("net", MANY, room="slots", automatic=True)
    cypher("MATCH (r:Router {id: 'r05'}) SET r.slots = 1")
    alarmed = {service.name: service.alarms for service in live.services() if service.alarms}
    assert alarmed == {name: ["capacity"] for name in ("s05", "s15", "s25")}
    Watcher(live, WatchSettings()).round()
    assert [service.name for service in live.services() if service.hops] == ["s05", "s15"]
    assert live.services(alarm="any") == []
    cypher("MATCH (r:Router) SET r.slots = 2")
    refused = cli("migrate net --all")
    assert refused.status == 1 and "No other host has room for the 1 too much" in refused.err


def test_a_stopped_migration_is_taken_up_again(live, monkeypatch):
    live.add_services("net", MANY)
    live.set_demand("net", each=MANY.assign(router="r00"))
    store, batches = joint_hops._store, []

    def stop_at_the_second(*arguments):
        batches.append(store(*arguments))
        if len(batches) == 2:
            raise KeyboardInterrupt
        return batches[-1]

    (
        monkeypatch.setattr(joint_hops, "HOPS_IN_A_BATCH", 10),
        monkeypatch.setattr(joint_hops, "_store", stop_at_the_second),
    )
    with pytest.raises(KeyboardInterrupt):
        live.migrate_all("net")
    assert sum(service.hops for service in live.services()) == 10
    assert len(live.migrate_all("net").moves) == 17 and set(hosts_of(live, "net").values()) == {"r00"}


def test_own_demand_is_no_property_of_routers_but_cypher_can_still_overrule_it(live, cypher):
    live.add_services("net", table(" ".join(f"s{number}:r01=1" for number in range(510))))
    assert len(live.network("net").routers.columns) < 10
    live.set_demand("net", {"r09": 5}, service="s1", keep=True)
    assert live.network("net", "s1").routers["demand"].tolist() == [0, 1, *[0] * 7, 5]
    assert {live.place("net", service="s1", engine=engine).cost for engine in ("memory", "database")} == {8}
    cypher("MATCH (r:Router {id: 'r00'}) SET r.demand_s1 = 100, r.qps = 7")
    cypher("MATCH (s:Service {name: 's2'}) SET s.demand_property = 'qps' REMOVE s.demand_routers, s.demand_values")
    assert [service.cost for service in live.services() if service.cost] == [140, 7]
    live.set_demand("net", each=table("s1:r03=1 s2:r02=4"))
    assert [service.cost for service in live.services() if service.cost] == [2, 4]
    assert cypher("MATCH (r:Router) RETURN sum(r.qps) AS qps, count(r.demand_s1) AS s1") == [{"qps": 4, "s1": 0}]
    with pytest.raises(cdsma.CdsmaError, match="lacks: new"):
        live.set_demand("net", each=table("s1:r04=1 new:r00=1"))
    assert live.service("net", "s1").cost == 2


def test_a_round_reads_the_network_once_and_one_bad_service_stops_no_other(live, cypher, monkeypatch):
    live.add_services("net", MANY)
    live.set_demand("net", each=MANY.assign(router="r00"))
    cypher("MATCH (s:Service {name: 's01'}) SET s.demand_values = [-1.0]")
    reads, read = [], Snapshot.read
    monkeypatch.setattr(Snapshot, "read", lambda *given: reads.append(given) or read(*given))
    watcher = Watcher(live, WatchSettings())
    watcher.round()
    assert len(reads) == 1 and set(watcher.problems) == {("service", "net", "s01")}
    assert cypher("MATCH (s:Service {recommended: ['r00'], gain: 1.0}) RETURN count(s) AS n") == [{"n": 26}]
    token = live.change_token()
    watcher.round()
    assert live.change_token() == token

    def series(detail):
        families = text_string_to_metric_families(InventoryMetrics(live, detail).text().decode())
        return {family.name: [sample.value for sample in family.samples] for family in families}

    assert sum(series("all")["cdsma_service_gain_ratio"]) == 26 and len(reads) == 2
    assert series("none")["cdsma_service_cost"] == [] and sum(series("none")["cdsma_network_services"]) == 29


def test_every_event_of_a_mass_move_arrives_in_order(live, monkeypatch):
    monkeypatch.setenv("CDSMA_WEBHOOK_SECRET", SECRET)
    live.add_services("net", table(" ".join(f"s{number}:r00=1,r01=2" for number in range(100))), automatic=True)
    live.set_router("net", "r01", can_host=False)
    Watcher(live, WatchSettings()).round()
    with Hooks() as hooks:
        receiver = Receiver.at(hooks.url)
        while Delivery(live.outbox, receiver, [receiver]).deliver_next():
            pass
    for number in range(100):
        types = [event["type"] for event in hooks.events() if event["data"]["service"] == f"s{number}"]
        assert types == ["service.stranded", "service.alarm", "service.moved", "service.healthy"]


def test_apply_adds_changes_and_only_prunes_when_asked(live, cli, file):
    path = file("s.toml", FILE)
    live.add_service("net", "other", "r05")
    assert "would add 2 services" in cli("apply s.toml --dry-run").out and len(live.services()) == 1
    assert live.apply(path)[0].added == ["cache", "dns"] and live.service("net", "cache").value == 2
    live.migrate("net", "dns")
    before, token = live.services(), live.revisions("net")
    assert live.apply(path) == [cdsma.ServiceChanges("net", [], {}, [], 2)]
    file("all.toml", cli("service list --toml").out)
    assert "nothing to change" in cli("apply all.toml --prune").out
    assert (live.services(), live.revisions("net")) == (before, token)

    file("t.csv", "service,router,demand\nt1,r09,1\n")
    file("s.toml", FILE.replace("automatic = true", 'exclude = ["r09"]') + '[[service]]\neach = "t.csv"\n')
    (changes,) = live.apply(path, prune=True)
    assert (changes.added, changes.changed, changes.removed) == (["t1"], {"dns": ["automatic", "exclude"]}, ["other"])
    assert live.history("net", "dns") and live.goal_changes("net", "dns") and live.service("net", "dns").host == "r04"
    file("t.csv", "service,router,demand\nt1,r08,1\n")
    assert live.apply(path)[0].changed == {"t1": ["demand"]} and live.service("net", "t1").cost == 1


def test_an_unchanged_file_still_applies_while_its_routers_are_away(live, file):
    file("t.csv", "service,router,demand\nt1,r09,1\nt1,r00,2\n")
    path = file("s.toml", FILE + 'pin = "r09"\nexclude = "r08"\n[[service]]\neach = "t.csv"\n')
    live.apply(path), live.load(line(8), "net")
    assert live.apply(path)[0].unchanged == 3
    file("t.csv", "service,router,demand\nt1,r00,2\n")
    assert live.apply(path)[0].unchanged == 3


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ('name = "x"\nmesure = "ms"', '3 "x": There is no key "mesure". Did you mean measure'),
        ('name = "x"\nautomatic = "no"', "3 .x.: The automatic is 'no'"),
        ('name = "x"\nsize = -1', "3 .x.: The size is -1"),
        ('name = "x"\nat = "nowhere"', '3 "x": There is no router "nowhere"'),
        ('name = "x"\nroom = "slots"', '3 "x": No router has a property "slots"'),
        ('name = "dns"', "3 .dns.: The service dns of net is declared twice"),
        ('name = "x"\nnetwork = "other"', 'no network "other"'),
    ],
)
def test_a_wrong_table_is_named_and_nothing_is_stored(live, file, last, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        live.apply(file("s.toml", f"{FILE}[[service]]\n{last}\n"))
    assert live.services() == []


def test_many_services_over_http(live, serve):
    http, csv, at = serve().http, MANY.to_csv(index=False), "/api/v1/networks/net"
    assert http.post(f"{at}/placement?exclude=r00", content=csv).json()["cost"] == 1 + 11 + 21
    assert len(http.put(f"{at}/services", content=csv).json()["added"]) == 30
    assert http.put(f"{at}/demand?each=true", content=MANY.assign(router="r00").to_csv(index=False)).is_success
    page = http.get(f"{at}/services?sort=cost&limit=2&offset=1&search=S2")
    assert [row["name"] for row in page.json()] == ["s28", "s27"] and page.headers["X-Total-Count"] == "10"
    assert len(http.get("/api/v1/services").json()) == 30 and len(http.get(f"{at}/services?host=r03").json()) == 3
    assert len(http.post(f"{at}/migrate?max_moves=4").json()["moves"]) == 4
    assert http.post(f"{at}/services", json={"name": "new"}).json()["hosts"] == ["r04"]
    state = http.get("/dashboard/state?network=net").json()
    assert state["services"] == [] and state["list"]["remark"] == "1 to 25 of 31 services."


def test_a_watched_table_sets_the_demand_of_each(live, serve, file):
    live.add_services("net", table("dns:r00=1 ntp:r00=1"), automatic=True)
    path = file("t.csv", "service,router,demand\ndns,r09,1\ndns,r00,0.1\nntp,r00,5\n")
    serve("--watch", "--sources", file("s.toml", f"[[source]]\nnetwork = 'net'\neach = '{path}'\nsettle = 0\n"))
    eventually(lambda: hosts_of(live, "net") == {"dns": "r09", "ntp": "r00"})


def test_a_rescue_of_one_site_of_several_claims_no_optimum(live):
    live.add_service("net", "dns", ["r00", "r01"])
    live.set_router("net", "r01", can_host=False)
    assert not live.migrate_all("net").optimal
    assert live.migrate_all("net").moves


def test_all_services_move_by_the_plan_that_was_shown_or_not_at_all(roomy, cli):
    roomy.set_demand("roomy", each=table("east:a=2 west:c=3"))
    overtaken = roomy.migrate_all("roomy", dry_run=True).plan
    roomy.set_demand("roomy", each=table("east:c=2 west:a=3"))
    with pytest.raises(cdsma.ConflictError):
        roomy.migrate_all("roomy", plan=overtaken)
    roomy.set_demand("roomy", each=table("east:a=2 west:c=3"))
    plan = cli("migrate roomy --all --dry-run").out.split("--plan ")[1].strip()
    assert cli(f"migrate roomy --all --plan {plan}").status == 0
    assert hosts_of(roomy, "roomy") == {"east": "a", "west": "c"}


def test_a_copy_of_a_demand_goes_its_own_way(live):
    live.add_services("net", table("old:r09=4"))
    assert live.add_service("net", "new", demand_of="old").host == "r09"
    live.set_demand("net", {"r00": 1}, service="old")
    assert live.service("net", "new").cost == 0
    with pytest.raises(cdsma.NotFoundError):
        live.add_service("net", "other", demand_of="nobody")
