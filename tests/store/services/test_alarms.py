"""A service never looks healthier than it is: its alarms, and where it really runs."""

import json

import pytest
from pytest import approx

import cdsma
from cdsma.server.watch.loop import Watcher, WatchSettings
from tests.support import eventually, line, network

EVENTS = "MATCH (e:CdsmaEvent) RETURN e.type AS type, e.data AS data ORDER BY e.number"


@pytest.fixture
def events(cypher):
    """Each call returns those that are new: an alarm's reasons, or else its type."""
    seen = []

    def new():
        rows = cypher(EVENTS)[len(seen) :]
        seen.extend(rows)
        return [json.loads(row["data"]).get("new", row["type"].removeprefix("service.")) for row in rows]

    return new


def announcing(*routers):
    found = line(10)
    found.routers["prefixes"] = [["192.0.2.0/24", *["192.0.2.53"] * (id in routers)] for id in found.routers["id"]]
    return found


def test_users_who_are_cut_off_raise_an_alarm_everywhere_and_then_a_recovery(live, cli, serve, events):
    live.add_service("net", "dns", "r04", objective="coverage", within=4)
    assert cli("service list --check").status == 0
    assert live.set_link("net", "r08", "r09", down=True).alarms == {"dns": ["unserved"]}
    service, http = live.service("net", "dns"), serve().http
    assert (service.status, service.value, service.unserved_share) == ("placed", 1, approx(0.1))
    listing = cli("service list --check")
    assert listing.status == 1 and "90.0% of the demand within 4 hops, and 10.0% unserved" in listing.out
    assert "Alarm, unserved: 10.0% of the demand reaches no site." in cli("service show net dns").out
    assert (
        http.get("/api/v1/services").json()[0]["alarms"]
        == live.panel("dashboard/services")[0]["alarms"]
        == ["unserved"]
    )
    metrics = http.get("/metrics").text
    assert 'cdsma_service_alarm{network="net",reason="unserved",service="dns"} 1.0' in metrics
    assert 'cdsma_service_unserved_ratio{network="net",service="dns"} 0.1' in metrics
    live.set_link("net", "r07", "r08", down=True), live.load(line(10), "net")
    live.set_link("net", "r07", "r08", down=False), live.set_link("net", "r08", "r09", down=False)
    assert events() == [["unserved"], "healthy"] and cli("service list --check").status == 0


def test_each_reason_is_announced_when_it_joins_and_a_loss_is_followed_by_a_recovery(live, events):
    live.add_service("net", "dns", ["r02", "r07"], target=1.5, capacity=6, max_unserved="50%")
    live.set_router("net", "r00", demand=9)
    assert events() == [["target", "capacity"]]
    live.set_router("net", "r07", can_host=False)
    assert events() == ["degraded", ["lost"]]
    live.set_router("net", "r00", demand=1), live.set_router("net", "r07", can_host=True)
    assert events() == ["healthy"]


def test_a_service_that_cannot_be_judged_keeps_its_alarm_and_fails_the_check(live, cli, cypher, events):
    live.add_service("net", "dns", "r00", target=3)
    cypher("MATCH (r:Router {id: 'r05'}) SET r.demand = 'many'")
    Watcher(live, WatchSettings()).round()
    assert (live.service("net", "dns").alarms, events()) == (["target"], [["target"]])
    live.remove_service("net", "dns"), cypher("MATCH (r:Router {id: 'r05'}) SET r.demand = 1")
    live.add_service("net", "dns", "r00"), cypher("MATCH (r:Router {id: 'r05'}) SET r.demand = 'many'")
    assert cli("service list --check").status == 1


def test_advice_says_when_more_sites_would_meet_the_target(live):
    live.add_service("net", "dns", "r04", target=1)
    advice = live.advise("net", "dns")
    assert (advice.meets_target, advice.sites_for_target) == (False, 3) and "3 would meet it" in advice.notes[-1]
    live.set_service("net", "dns", sites=3)
    assert live.migrate("net", "dns").meets_target and live.service("net", "dns").alarms == []


def test_a_move_that_meets_the_target_does_not_wait_for_the_minimum_gain(live):
    live.add_service("net", "dns", "r03", target=2.6, automatic=True)
    Watcher(live, WatchSettings(min_gain=0.5)).round()
    assert (live.service("net", "dns").host, live.service("net", "dns").alarms) == ("r04", [])


def test_a_service_does_not_move_towards_the_survivors_of_an_outage(live, cli, events):
    live.add_service("net", "dns", "r05", automatic=True), live.add_service("net", "manual", "r05")
    live.set_link("net", "r06", "r07", down=True)
    Watcher(live, WatchSettings(cooldown=0)).round()
    assert [service.host for service in live.services()] == ["r05", "r05"] and events() == [["unserved"]] * 2
    advice = live.advise("net", "dns")
    assert (advice.best_host, advice.gain) == ("r03", None) and "that is no gain" in advice.warnings[-1]
    assert "stays at r05 during the outage" in cli("migrate net dns --min-gain 2%").out
    assert live.migrate("net", "dns").service.host == "r03"


def test_an_island_that_it_has_never_served_is_no_outage(inventory, live):
    inventory.load(network("a-b b-c c-d d-e x-y"), "isles")
    live.add_service("isles", "dns", "a", automatic=True)
    Watcher(live, WatchSettings()).round()
    assert (live.service("isles", "dns").host, live.service("isles", "dns").alarms) == ("c", ["unserved"])


def test_alarms_are_judged_where_it_runs_and_a_late_rollout_is_one(live, cli, serve, cypher, events):
    live.add_service("net", "dns", "r00", target=3, automatic=True)
    assert cli("service report net dns --at r00 --json").json["running"] == ["r00"]
    watcher = Watcher(live, WatchSettings(cooldown=0, rollout_time=60))
    watcher.round(), watcher.round()
    service = live.service("net", "dns")
    assert (service.hosts, service.value, service.running_value, service.alarms) == (["r04"], 2.5, 4.5, ["target"])
    assert (
        "should be at r04" in (text := cli("service show net dns").out) and "it runs at r00: mean distance 4.5" in text
    )

    live.set_router("net", "r09", demand=50), watcher.round()
    assert live.service("net", "dns").hosts == ["r04"] and events() == [["target"], "moved"]
    cypher("MATCH (s:Service) SET s.differs_since = s.differs_since - duration('PT61S')")
    assert live.service("net", "dns").alarms == ["target", "rollout"]
    watcher.round(), live.set_router("net", "r09", demand=1)
    reply = serve().http.put("/api/v1/networks/net/services/dns/running", json={"at": ["r04"]})
    assert (reply.json()["alarms"], reply.json()["differs_since"]) == ([], None)
    assert events() == [["rollout"], "healthy"]


def test_time_alone_raises_the_alarm_of_a_rollout(live, events):
    live.add_service("net", "dns", "r04"), live.report_service("net", "dns", "r05")
    watcher = Watcher(live, WatchSettings(rollout_time=1.5))
    eventually(lambda: watcher.round() or events() == [["rollout"]])


def test_a_site_that_really_runs_on_a_drained_router_still_serves(live, cli):
    live.add_service("net", "dns", "r04"), live.set_router("net", "r09", drained=True)
    service = live.report_service("net", "dns", ["r09"])
    assert (service.running_value, service.unserved_share, service.alarms) == (4.5, 0, ["lost"])
    assert cli("service report net dns --nowhere --json").json["alarms"] == ["unserved", "lost"]
    assert live.set_service("net", "dns", clear="running").alarms == []
    with pytest.raises(cdsma.NotFoundError, match="r99"):
        live.report_service("net", "dns", "r99")


def test_the_routers_that_announce_its_address_tell_where_it_runs(live):
    assert live.add_service("net", "dns", "r04", address="192.0.2.53").running is None
    for routers in (["r01", "r04"], ["r04"], []):
        live.load(announcing(*routers), "net")
        assert live.service("net", "dns").running == routers
    with pytest.raises(cdsma.ConflictError, match=r"192\.0\.2\.53 tell where"):
        live.report_service("net", "dns", "r04")
    with pytest.raises(cdsma.CdsmaError, match="one IP address"):
        live.set_service("net", "dns", address="192.0.2.0/24")
    assert live.set_service("net", "dns", clear="address").running is None


def test_a_move_by_hand_is_in_the_history_and_tells_the_deployer(live, cli, events):
    live.add_service("net", "dns", "r00")
    assert cli("service set net dns --at r02 --at r07 --json").json["hosts"] == ["r02", "r07"]
    live.set_service("net", "dns", at=["r07", "r02"]), live.set_service("net", "dns", at="r07")
    assert [(move.source, move.target, move.reason) for move in live.history("net", "dns")] == [
        ("r00", "r02", "manual"),
        (None, "r07", "manual"),
        ("r02", None, "manual"),
    ]
    assert events() == ["moved", "moved"] and live.service("net", "dns").unmet is None
    with pytest.raises(cdsma.CdsmaError, match="should have 3 sites"):
        live.set_service("net", "dns", at="r01", sites=3)


@pytest.mark.parametrize("by_sync", [False, True])
@pytest.mark.parametrize(
    ("links", "demand", "at", "goal"),
    [
        ("a-b:1 b-c:1 c-d:50", {"a": 20, "c": 5, "d": 16}, ["a"], {"objective": "max"}),
        ("a-b:1 a-c:1 c-d:60 b-d:60 b-e:1", {"a": 10, "b": 6, "d": 0.1, "e": 6}, ["a"], {}),
        ("a-b:1 b-c:2 c-d:1 d-e:2 e-a:9", {"a": 2, "e": 2}, ["a", "d"], {"capacity": 4}),
    ],
    ids=["it strands the host", "it makes a detour", "it overloads a site"],
)
def test_a_link_that_flaps_moves_a_service_away_and_back_at_most_once(live, events, links, demand, at, goal, by_sync):
    found = network(links, {router: {"demand": amount} for router, amount in demand.items()})
    live.load(found, "flap"), live.add_service("flap", "dns", at, automatic=True, **goal)
    watcher = Watcher(live, WatchSettings(cooldown=3600))
    for is_down in [True, False] * 10:
        found.links["down"] = is_down & (found.links["source"] + found.links["target"] == "ab")
        live.load(found, "flap") if by_sync else live.set_link("flap", "a", "b", down=is_down)
        watcher.round()
    assert 1 <= events().count("moved") <= 2
