"""`--survive-any` and `--link-capacity` as users meet them. tests/exact/test_goals.py holds the search to an oracle."""

import json
import random
from dataclasses import asdict

import pytest
from pytest import approx

import cdsma
from cdsma.evaluation import instance
from cdsma.exact.search import find_best_sites
from cdsma.exact.search_space import SearchSpace
from cdsma.exact.table import solver
from cdsma.graph.deadline import Deadline
from cdsma.loader import read
from cdsma.model.column_types import to_rows
from cdsma.model.placement import WorstCase
from cdsma.model.question import Question
from cdsma.questions import instance_of
from tests.goal_oracle import GoalOracle, random_failure_goal
from tests.isp import isp
from tests.support import network

CORE = {"among": {"role": "core"}}
DUCTS_AND_POPS = {"survive_any": ["duct", "pop"], **CORE}


def two_pops(**more):
    """Two routers in each, and one duct between them."""
    found = network(
        "a1-a2 b1-b2 a1-b1 a2-b2", {router: {"PoP": router[0], **more} for router in ("a1", "a2", "b1", "b2")}
    )
    found.links["duct"] = [None, None, "north", "north"]
    return found


def test_given_sites_equal_the_oracle_whether_they_fit_or_not():
    fitting = 0
    for seed in range(9000, 9150):
        case, goal = random_failure_goal(seed)
        goal = {name: goal[name] for name in goal.keys() - {"sites", "pin", "spread", "among", "exclude", "survive"}}
        oracle, up = GoalOracle(case, goal), [router for router in case.demand if router not in goal.get("without", ())]
        hosts = tuple(sorted(random.Random(seed).sample(up, min(len(up), 1 + seed % 3))))
        if not hosts or not oracle.possible_hosts() or goal.get("capacity") == "room":
            continue
        answer, judged = cdsma.evaluate(case.network(), hosts, **goal), oracle.judge(hosts)
        assert answer.fits == (judged.fits and set(hosts) <= set(oracle.possible_hosts())), seed
        if worst := answer.worst_case:
            expected = judged.failures[worst.what, worst.name]
            assert worst.value == (None if expected is None else approx(oracle.value(expected))), seed
        if judged.fits and judged.served:
            assert answer.value == approx(oracle.value(judged.loss)), seed
            fitting += 1
    assert 30 < fitting < 120


def test_four_sites_on_an_isp_survive_any_duct_or_pop():
    found = isp(2000)
    answer = cdsma.place(found, sites=4, time_limit=60, **DUCTS_AND_POPS)
    assert answer.optimal and answer.value == approx(37.1195, abs=1e-4)
    with_all_up = cdsma.place(found, sites=4, **CORE)
    assert with_all_up.value == approx(31.8624, abs=1e-4)
    assert cdsma.evaluate(found, with_all_up.hosts, **DUCTS_AND_POPS).value == approx(37.7084, abs=1e-4)


def test_the_links_of_geant_limit_its_sites():
    geant, goal = read("topohub:sndlib/geant"), {"measure": "km", "sites": 3, "link_capacity": 600000}
    answer = cdsma.place(geant, metric="hops", links=True, **goal)
    assert answer.value == approx(818.4322, abs=1e-4) and answer.busiest_link == answer.links[0]
    with pytest.raises(
        cdsma.NoFitError, match=r"cannot keep the links .* carries [\d,]+, against 600,000.*larger links"
    ):
        cdsma.place(geant, metric="km", **goal)


def test_a_refusal_names_the_case_and_what_would_help():
    with pytest.raises(
        cdsma.NoFitError, match=r"1 site cannot .* without the duct north, 50\.0% .* Try more sites"
    ) as few:
        cdsma.place(two_pops(), survive_any="duct")
    assert [(remedy.option, remedy.value) for remedy in few.value.remedies] == [("sites", None)]
    with pytest.raises(
        cdsma.NoFitError, match=r"however many.* the duct north.*\(b1, b2\)\. Try more hosts or another"
    ):
        cdsma.place(two_pops(), survive_any="duct", sites=2, among={"pop": "a"}, time_limit=0)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"survive_any": "ducts"}, 'property "ducts".*Did you mean duct'),
        ({"survive_any": "links"}, "Did you mean link"),
        ({"survive_any": " "}, "is blank"),
        ({"link_capacity": "80%"}, "Give a number above 0"),
        ({"link_capacity": "duct"}, 'The duct of a1 - b1 is "north". It must be a number'),
        ({"link_capacity": "gbps"}, 'No link has a property "gbps"'),
        (
            {"link_capacity": "capacity", "with_link": [("a1", "a2", {"capacity": 5})]},
            "b1 - b2 has no .*, like 2 others",
        ),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(options, says):
    with pytest.raises(cdsma.CdsmaError, match=says):
        cdsma.place(two_pops(), **options)


def test_the_users_who_fail_with_their_routers_are_not_hidden(cli, file):
    answer = cdsma.place(two_pops(role="core"), sites=2, survive_any="role")
    assert "up to 100.0% of the demand, with the role core" in answer.warnings[0]
    given = cdsma.evaluate(two_pops(), ["a1", "a2"], survive_any="pop", compare=True)
    assert (given.fits, given.value, given.gain) == (False, given.mean_distance, None)
    text = cli("place --file ring:6 --sites 2 --objective coverage --within 9 --survive-any router")
    assert "100.0% of the surviving demand" in text.out and "up to 16.7% of the demand" in text.err


def test_too_many_failures_are_refused_at_once(monkeypatch):
    monkeypatch.setattr(instance, "MOST_FAILURE_WORK", 30)
    with pytest.raises(cdsma.TooLargeError, match=r"4 failures.* the limit is 3"):
        cdsma.place(two_pops(), survive_any="link")


def test_sites_that_share_a_fate_get_a_warning(inventory):
    def codes(found, at, **goal):
        inventory.load(found, "net", force=True)
        answers = cdsma.evaluate(found, at, **goal), inventory.evaluate("net", at, **goal)
        stored, of_file = (
            [said.text for said in answer.messages if said.code == "sites_share_fate"] for answer in answers
        )
        assert stored == of_file
        return " ".join(stored)

    assert (
        "both in the PoP a" in (text := codes(two_pops(), ["a1", "a2"], survive=True)) and 'survive_any="PoP"' in text
    )
    assert not codes(two_pops(), ["a1", "b1"], survive=True) and not codes(two_pops(), ["a1", "a2"])
    assert not codes(two_pops(), ["a1", "a2"], survive=True, survive_any="pop")
    near = two_pops(longitude=5.0)
    near.routers["latitude"] = [50.0, 50.0, 50.008, 50.01]
    assert "within a kilometre" in codes(near, ["a1", "b1"], survive=True)
    assert not codes(near, ["a1", "b2"], survive=True)


def test_every_way_of_asking_agrees_and_a_service_keeps_the_goal(inventory, cli, serve):
    inventory.load(found := isp(60, "polska"))
    goal = {"survive_any": ["duct", "pop"], "link_capacity": "gbps", "measure": "ms", "target": "1.5ms", **CORE}
    flags = "--survive-any duct --survive-any pop --link-capacity gbps --measure ms --target 1.5ms --among role=core"
    expected = json.loads(json.dumps(asdict(inventory.place("isp", **goal))))
    assert expected["optimal"] and expected["meets_target"] and len(expected["hosts"]) > 2
    assert asdict(cdsma.place(found, **goal)) | {"revision": 1} == expected == cli(f"place isp {flags} --json").json
    assert serve().http.get("/api/v1/networks/isp/placement", params=goal | {"among": "role=core"}).json() == expected
    text = cli(f"place isp {flags}").out
    assert "even with any duct or pop down" in text and "This meets the target of 1.5 ms" in text
    assert "The worst case is to lose the {what} {name}".format(**expected["worst_case"]) in text

    added = inventory.add_service("isp", "dns", ["Gdansk-c1", "Gdansk-c2"], sites=len(expected["hosts"]), **goal)
    assert inventory.service("isp", "dns") == added and added.goal["survive_any"] == ["duct", "pop"]
    assert inventory.evaluate("isp", ["Gdansk-c1", "Gdansk-c2"], **goal).worst_case == WorstCase("pop", "Gdansk", None)
    assert inventory.migrate("isp", "dns").service.value == approx(expected["value"])
    assert "with any duct or pop down" in cli("service show isp dns").out


def test_failures_by_a_property_have_a_row_for_each_group(inventory):
    inventory.load(two_pops(), "net")
    rows = to_rows(inventory.failures("net", by=["duct", "pop"], at="a1"))
    assert [(row["kind"], row["name"], row["cut_off"], row["own_cut_off"], row["own_users_only"]) for row in rows] == [
        ("pop", "a", 4, 2, False),
        ("duct", "north", 2, 0, False),
        ("pop", "b", 2, 2, True),
    ]


def test_the_text_of_failures_leads_with_those_that_other_sites_would_soften(inventory, cli):
    inventory.load(isp(300, "polska"))
    asked = "failures isp --sites 3 --among role=core"
    rows, lines = cli(f"{asked} --json").json, cli(f"{asked} --top 3").out.splitlines()
    own = sum(row["own_users_only"] for row in rows)
    assert [row["cut_off"] for row in rows] == approx(sorted((row["cut_off"] for row in rows), reverse=True))
    assert own > 200 and any(row["own_users_only"] for row in rows[:20])
    assert all(line.startswith("router") and "-c" in line for line in lines[2:5])
    assert f"{own} cut off only their own users" in lines[-1]


def test_among_many_hosts_the_first_swaps_need_no_table_of_all(monkeypatch):
    found, goal = isp(1000), {"measure": "ms", "objective": "coverage", "within": 2, "survive_any": ["duct"]}
    among_cores = cdsma.place(found, sites=2, among={"role": "core"}, time_limit=60, **goal)
    build_table = solver.build_table

    def only_small(space, clients, hosts, deadline):
        assert len(hosts) <= solver.LIKELY_HOSTS + 2
        return build_table(space, clients, hosts, deadline)

    monkeypatch.setattr(solver, "build_table", only_small)
    target = f"{100 * among_cores.value - 3:.0f}%"
    asked = instance_of(found, Question.of({**goal, "target": target, "sites": 2}))
    assert find_best_sites(SearchSpace.of(asked, 2), Deadline(60), False, only_decide=True).meets_target
