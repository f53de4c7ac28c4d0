from math import comb

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.oracle import random_case
from tests.support import hostile_network, line, network

SCORES = ["distance", "paths", "cbc", "wcbc"]
both_engines = pytest.mark.parametrize("engine", ["database", "memory"])


def scores(table):
    return {row["id"]: [row[name] for name in SCORES] for row in table.to_dict("records")}


@pytest.mark.parametrize("seed", range(30))
def test_both_engines_equal_an_enumeration_of_paths(inventory, seed):
    case = random_case(seed)
    inventory.load(case.network(), "case")
    target = case.routers[0]["id"]
    expected = {router: approx(list(map(float, values))) for router, values in case.centrality(target).items()}
    search = {"start": case.eligible[0], "rule": ["safe", "paper"][seed % 2], "candidates": 1 + seed % 3}
    search |= {"radius": 1 + seed % 2} if seed % 5 == 0 else {}
    failure = {}
    if seed % 4 == 0 and case.links and len(case.eligible) > 1:
        failure = {"without": case.eligible[-1:], "without_link": [(case.links[0]["source"], case.links[0]["target"])]}
    after, walks = case.after(**failure), []
    for engine in ("database", "memory"):
        assert scores(inventory.centrality("case", target, engine=engine)) == expected
        steps = inventory.place("case", engine=engine, **search, **failure).cdsma.steps
        for step in steps:
            members = {member.id: member.effective_demand for member in step.candidates}
            assert members == approx(
                {key: float(value) for key, value in after.effective_demand(step.host, members).items()}
            )
            wcbc = after.centrality(step.host)
            assert [member.wcbc for member in step.candidates[1:]] == approx(
                [wcbc[member][3] for member in list(members)[1:]]
            )
            assert step.cost == approx(after.price([step.host])[1])
        walks.append([[member.id for member in step.candidates] for step in steps])
    assert walks[0] == walks[1]


@both_engines
@pytest.mark.parametrize("size", [10, 11])
def test_cbc_on_a_ring_follows_the_papers_formula(inventory, engine, size):
    inventory.load(read(f"ring:{size}"), "ring")
    table = inventory.centrality("ring", "0", engine=engine)
    # The paper's formula for an odd ring counts the router itself.
    assert table["cbc"].tolist() == approx([max((size - 1) / 2 - hops, 0) for hops in table["distance"]])


@both_engines
def test_cbc_on_a_grid_follows_the_papers_formula(inventory, engine):
    inventory.load(read("grid:5x6"), "grid")
    for router, (_, paths, cbc, _) in scores(inventory.centrality("grid", "0", engine=engine)).items():
        row, column = divmod(int(router), 6)
        shares = [
            comb(down - row + across - column, down - row) * comb(row + column, row) / comb(down + across, down)
            for down in range(row, 5)
            for across in range(column, 6)
        ]
        assert (paths, cbc + 1) == approx((comb(row + column, row), sum(shares)))


@both_engines
def test_path_counts_do_not_overflow_on_a_large_grid(inventory, engine):
    inventory.load(read("grid:50x50"), "grid")
    assert scores(inventory.centrality("grid", "0", engine=engine))["2499"][1] == approx(comb(98, 49))


def test_cbc_summed_over_targets_is_gds_betweenness(inventory, cypher):
    inventory.load(read("ba:14:3"), "ba")
    total = dict.fromkeys(map(str, range(14)), 0.0)
    for target in list(total):
        for router, values in scores(inventory.centrality("ba", target, engine="database")).items():
            total[router] += values[2]
    cypher("MATCH (a:Router)-[:LINK]-(b) RETURN gds.graph.project('both ways', a, b)")
    rows = cypher(
        "CALL gds.betweenness.stream('both ways') YIELD nodeId, score RETURN gds.util.asNode(nodeId).id AS id, score"
    )
    cypher("CALL gds.graph.drop('both ways') YIELD graphName RETURN graphName")
    assert total == approx({row["id"]: row["score"] for row in rows})


@both_engines
def test_paths_tie_exactly_despite_float_sums(inventory, engine):
    inventory.load(network("s-a:0.1 a-t:0.2 s-b:0.15 b-t:0.15"), "tie")
    found = scores(inventory.centrality("tie", "t", engine=engine))
    assert (found["s"][1], found["a"][2], found["b"][2]) == (2, 0.5, 0.5)


@both_engines
def test_a_zero_cost_makes_no_cycle_of_shortest_paths(inventory, engine):
    inventory.load(network("a-b:0 b-c:0 a-c:0 c-d:7"), "zero")
    assert {
        router: values[1] for router, values in scores(inventory.centrality("zero", "d", engine=engine)).items()
    } == dict.fromkeys("abc", 1)


@both_engines
def test_a_host_that_nobody_reaches_has_no_scores(inventory, engine):
    inventory.load(network("a-b b-c", {"alone": {}}), "net")
    assert inventory.centrality("net", "alone", engine=engine).empty
    assert inventory.place("net", start="alone", engine=engine).hosts == ["b"]


def test_plain_cypher_changes_the_very_next_answer(inventory, cypher):
    inventory.load(network("a-b:1 b-c:1 c-d:1 d-e:1"), "net")

    def cost():
        answer = inventory.place("net", engine="database", start="c")
        assert answer.cdsma.cost == answer.cost and answer.revision == 1
        return answer.cost

    assert cost() == 6
    cypher("MATCH (a:Router {id: 'a'}), (c:Router {id: 'c'}) CREATE (a)-[:LINK {metric: 1}]->(c)")
    assert cost() == 5
    cypher("MATCH (:Router {id: 'd'})-[link]-(:Router {id: 'e'}) SET link.metric = 10")
    assert cost() == 14
    cypher("MATCH (:Router {id: 'a'})-[link]-(:Router {id: 'c'}) DELETE link")
    assert cost() == 15
    assert cypher("CALL gds.graph.list() YIELD graphName RETURN graphName") == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("MATCH (a:Router {id: 'a'}), (c:Router {id: 'c'}) CREATE (a)-[:LINK]->(c)", 'a - c has no "metric"'),
        ("MATCH (:Router {id: 'a'})-[link]-() SET link.metric = -1", "a - b.*cannot be negative"),
        ("MATCH (:Router {id: 'a'})-[link]-() SET link.metric = '5'", "metric of a - b is '5'"),
        ("MATCH (a:Router {id: 'a'}) SET a.drained = 1", "drained of a is 1"),
        ("MATCH (a:Router {id: 'a'}) SET a.id = 5", "router 5 .* is not text"),
    ],
)
def test_a_bad_edit_is_refused_by_name(inventory, cypher, edit, message):
    inventory.load(network("a-b:1 b-c:1"), "net")
    cypher(edit)
    with pytest.raises(cdsma.CdsmaError, match=message):
        inventory.place("net")


def test_questions_write_nothing(inventory):
    inventory.load(line(5), "net")
    before = inventory._database.bookmark()
    inventory.place("net", without="r01"), inventory.centrality("net", "r00"), inventory.failures("net")
    assert inventory._database.bookmark() == before
    inventory.centrality("net", "r00", write=True)
    assert inventory._database.bookmark() != before


def test_written_scores_replace_earlier_ones_and_leave_the_revision(inventory, cypher):
    inventory.load(network("a-b b-c"), "net")
    inventory.centrality("net", "a", write=True)
    inventory.centrality("net", "c", write=True)
    rows = cypher("MATCH (r:Router) RETURN r.wcbc AS wcbc, r.wcbc_target AS target ORDER BY r.id")
    assert [tuple(row.values()) for row in rows] == [(1, "c"), (2, "c"), (None, None)]
    assert inventory.networks()[0].revision == 1 and "wcbc" not in inventory.network("net").routers


def test_hostile_names_stay_text_in_cypher(inventory):
    name, metric, found = "x'}) DETACH DELETE n $y `z`", "odd `cost` $x", hostile_network()
    inventory.load(found, name)
    answer = inventory.place(name, metric=metric, start="it's", engine="database")
    assert (answer.hosts, answer.cost) == (["[bold red]x[/]"], 62.5)
    inventory.add_service(name, "$name `a`", "a\nb", metric=metric)
    inventory.set_demand(name, {"=cmd()": 1}, service="$name `a`")
    assert inventory.migrate(name, "$name `a`").service.host == "=cmd()"
