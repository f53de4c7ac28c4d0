"""History stays true, and what was confirmed is what happens."""

import pytest
from pytest import approx

import cdsma
from cdsma.server.dashboard import service_list
from tests.support import ROOT, line, network


def test_a_new_goal_is_a_mark_and_rewrites_nothing(live, cli, cypher):
    roads = network("a-b b-c c-d d-e")
    roads.links["km"] = 100.0
    live.load(roads, "km"), live.add_service("km", "dns", "a", metric="km")
    live.migrate("km", "dns"), live.set_router("km", "e", demand=1.5)
    live.set_service("km", "dns", objective="coverage", within=100), live.migrate("km", "dns")
    first, last = live.history("km", "dns")[0], live.history("km", "dns")[-1]
    assert (first.measure, first.objective, first.value_after) == ("km", "mean", 120)
    assert (last.objective, last.within, last.value_after) == ("coverage", 100, approx(3.5 / 5.5))
    (change,) = live.goal_changes("km", "dns")
    assert (change.hops, change.before, change.after) == (
        1,
        "--metric km",
        "--metric km --within 100 --objective coverage",
    )
    rows = cli("service show km dns").out.splitlines()[-3:]
    assert "120 km  40.0%" in rows[0] and "new goal" in rows[1] and "63.6%" in rows[2]

    points = [(row["objective"], round(row["value"], 2)) for row in live.panel("dashboard/value_history")][::-1]
    assert points == [("mean", 200), ("mean", 120), ("mean", 127.27), ("coverage", 0.55), ("coverage", 0.64)]
    panels = service_list.of_network(live, {"network": "km"})["panels"]
    assert [row[4] for row in panels["moves"]["body"]["rows"]] == ["63.6%", "120 km"]
    assert [chart["y"] for chart in panels["value_history"]["body"]["dns"]] == [
        "Demand covered (%)",
        "Mean distance (km)",
    ]


def test_what_older_releases_stored_has_a_unit_only_where_that_is_known(live, cli, cypher):
    cypher("MATCH (n) DETACH DELETE n"), cypher((ROOT / "tests/fixtures/version_1.cypher").read_text())
    cypher("""MATCH (s:Service)-[:MOVED]->(m) SET s.value_history = [132.7], s.value_history_at = [datetime()]
              CREATE (s)-[:MOVED]->(later:Move)
              SET later = properties(m), later.hop = 2, later.value_after = 132.7, s.hops = 2""")
    live.set_service("old", "dns", objective="coverage", within=1)
    rows = cli("service show old dns").out.splitlines()[-3:]
    assert "cost 22" in rows[0] and " 133 " in rows[1] and "%" not in rows[1]
    assert [(row["objective"], row["measure"]) for row in live.panel("dashboard/value_history")][1] == (
        "mean",
        "metric",
    )


def test_an_outage_is_marked_in_the_history_of_values(live):
    live.add_service("net", "dns", "r04"), live.set_link("net", "r08", "r09", down=True)
    (chart,) = service_list.of_network(live, {"network": "net"})["panels"]["value_history"]["body"]["dns"]
    assert [dot["is_hollow"] for dot in chart["dots"]] == [False, True] and "10.0% of the demand" in chart["dots"][1][
        "text"
    ]


def test_a_load_or_a_demand_is_written_only_on_the_revision_that_was_previewed(inventory, cli, serve, file):
    previewed = inventory.load(line(4), "net", dry_run=True).revision
    inventory.load(line(5), "net", if_revision=previewed)
    for write in (
        lambda: inventory.load(line(4), "net", if_revision=previewed),
        lambda: inventory.set_demand("net", {"r00": 5}, if_revision=previewed),
        lambda: inventory.load(line(4), "other", if_revision=1),
    ):
        with pytest.raises(cdsma.ConflictError, match="Nothing was changed") as refusal:
            write()
        assert refusal.value.code == "revision_changed"
    assert (
        serve().http.put("/api/v1/networks/net/demand?if_revision=7", content="id,demand\nr00,5\n").status_code == 409
    )
    assert [(found.name, found.revision, found.routers) for found in inventory.networks()] == [("net", 1, 5)]
    assert cli("demand net --if-revision 1", file("users.csv", "id,demand\nr00,5\n")).status == 0


@pytest.mark.parametrize("change", ["SET r.demand = 1.5", "SET r.can_host = false", None])
def test_a_plan_that_was_shown_is_refused_once_things_have_changed(live, cypher, change):
    live.add_service("net", "dns", "r00")
    shown = live.migrate("net", "dns", dry_run=True)
    cypher(f"MATCH (r:Router {{id: 'r04'}}) {change}") if change else live.set_service("net", "dns", objective="max")
    with pytest.raises(cdsma.ConflictError, match="Nothing was moved"):
        live.migrate("net", "dns", plan=shown.plan)
    assert live.history("net", "dns") == []


def test_a_plan_is_made_as_shown_though_the_next_walk_goes_otherwise(live, cli):
    live.add_service("net", "dns", "r00"), live.add_service("net", "ntp", "r00")
    shown = live.migrate("net", "dns", dry_run=True, candidates=1)
    made = live.migrate("net", "dns", plan=shown.plan)
    assert len(shown.moves) == 4 and [move.target for move in made.moves] == [move.target for move in shown.moves]
    assert made.service.status == "converged"

    word = cli("migrate net ntp --dry-run").out.split()[-1]
    assert cli(f"migrate net ntp --plan {word} --json").json["moves"][0]["candidates"]
    for wrong, says in ((word, "has changed"), (word[:-9], "no plan"), ("é", "no plan")):
        with pytest.raises(cdsma.CdsmaError, match=says):
            live.migrate("net", "ntp", plan=wrong)
