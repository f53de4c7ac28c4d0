"""A server that is not ours: it has its own labels and no GDS, and may only be read."""

import neo4j
import pytest

import cdsma
from tests.project.test_docs import blocks, save_files
from tests.support import ROOT, line, throwaway_server

pytestmark = pytest.mark.system
PAGE = ROOT / "docs/own-database.md"
DEVICES = """UNWIND range(0, 5) AS i CREATE (device:Device {name: 'd' + i, subscribers: 10 * i})
WITH collect(device) AS devices UNWIND range(0, 4) AS i WITH devices[i] AS a, devices[i + 1] AS b
CREATE (a)-[:HAS_INTERFACE]->(:Interface {name: 'east', cost: 3})-[:CONNECTED_TO]->(:Interface {name: 'west', cost: 4})
       <-[:HAS_INTERFACE]-(b)"""
READING = [
    *(f"{question} net" for question in ("place", "sites", "failures", "service list", "networks")),
    *("evaluate net --service dns", "centrality net --target r00", "export net net.json", "service show net dns"),
    *("migrate net dns --dry-run", "db backup saved.json.gz"),
]
WRITING = [
    "load ring:4",
    "demand net --zipf 1",
    "migrate net dns",
    "evaluate net --service dns --write",
    "drop net --yes",
]


@pytest.fixture(scope="module")
def foreign(tmp_path_factory):
    with throwaway_server(tmp_path_factory.mktemp("foreign")) as server:
        server.settings = ("dbms.security.procedures.allowlist=none.*",)
        server.start()
        with neo4j.GraphDatabase.driver(server.ports.uri, auth=("neo4j", server.password)) as driver:
            driver.execute_query(DEVICES)
        with cdsma.connect(server.ports.uri, password=server.password) as inventory:
            inventory.load(line(5), "net")
            inventory.add_service("net", "dns", "r00")
        server.stop()
        server.settings += ("server.databases.default_to_read_only=true",)
        server.start()
        yield server


@pytest.fixture(autouse=True)
def logged_in(foreign, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", foreign.ports.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", foreign.password)


def test_the_page_leads_to_an_answer(cli):
    save_files(PAGE)
    place, failures = (command.removeprefix("cdsma ") for command in blocks(PAGE, "text")[-1][1].splitlines())
    answer = cli(f"{place} --json").json
    # A hop costs 3 towards d5, and 4 the other way.
    assert (answer["hosts"], answer["cost"]) == (["d3", "d5"], 10 * 6 + 20 * 3 + 40 * 3)
    assert len(cli(f"{failures} --json").json) == 6 + 5


@pytest.mark.parametrize("command", READING)
def test_what_only_reads_works(cli, command):
    assert (outcome := cli(command)).status == 0, outcome.err


@pytest.mark.parametrize("command", WRITING)
def test_what_writes_is_refused_with_the_way_out(cli, command):
    assert (outcome := cli(command)).status == 1 and "only reads" in outcome.err, outcome.err


def test_only_what_needs_gds_says_so(cli):
    assert "has no Graph Data Science" in cli("inspect net").err
