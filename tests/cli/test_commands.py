import csv
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import HOSTILE, free_port, hostile_network, network

LINKS = "from,to,cost\nams,fra,10\nfra,par,12\npar,lon,5\n"
ANSWER = {"network", "revision", "metric", "hosts", "sites", "cost", "mean_distance", "max_distance", "served_demand"}
ANSWER |= {"unserved_demand", "optimal", "lower_bound", "ranking", "cdsma"}


def test_the_demo_ends_in_paris_and_can_be_run_again(cli, inventory):
    first = cli("demo")
    assert "from ny1.ny to fr1.fr: mean distance 1,017 km, was 6,105 km. That is proved optimal." in first.out
    cli("set router geant fr1.fr --drain")
    assert cli("demo --json").json["service"]["path"] == ["ny1.ny", "uk1.uk", "nl1.nl", "fr1.fr"]


def test_the_demo_spares_a_users_own_geant(cli, inventory, file):
    cli("load --network geant", file("links.csv", LINKS))
    cli("demo")
    assert [(row.name, row.routers) for row in inventory.networks()] == [("geant", 4), ("geant-demo", 22)]


def test_place_leads_with_the_answer_and_needs_no_database(cli, file):
    result = cli("place --start ams --file", file("links.csv", LINKS))
    assert result.out.startswith("Host it at fra: mean distance 9.75 by metric, proved optimal.\nDistance: mean 9.75")
    assert "Equally good: par." in result.out
    assert cli("place --file links.csv --json").json.keys() >= ANSWER
    failed = cli("place --file links.csv --json --without-link ams fra --without-link par lon").json
    assert (failed["cost"], failed["unserved_demand"]) == (12, 2)


def test_every_result_is_available_as_json_and_tables_as_csv(cli, inventory, file):
    assert cli("load --json", file("net.csv", LINKS)).json["routers"]["added"] == ["ams", "fra", "lon", "par"]
    assert (
        cli("demand net --zipf 1 --seed 3 --json").json["revision"]
        == cli("demand net --zipf 1 --seed 3 --json").json["revision"]
    )
    assert cli("set link net ams fra --cost 3 --json").json["links"]["changed"] == ["ams--fra"]
    assert cli("service add net dns --at lon --json").json["host"] == "lon"
    assert cli("set router net ams --demand 50 --json").json["routers"]["changed"] == ["ams"]
    assert cli("migrate net dns --json").json["service"]["host"] == "ams"
    assert cli("service show net dns --json").json["moves"][0]["source"] == "lon"
    assert cli("inspect net --json").json["diameter"] == 3
    for command in ("networks", "networks net", "service list", "centrality net --target ams", "failures net"):
        rows = cli(f"{command} --json").json
        assert (
            [list(row) for row in csv.DictReader(io.StringIO(cli(f"{command} --csv").out))]
            == [list(row) for row in rows]
            != []
        )
    assert cli("drop net --json").json == {"dropped": "net"} and cli("networks --json").json == []


def test_bad_input_is_one_line_on_standard_error_and_changes_nothing(cli, inventory, file):
    result = cli("load", file("links.csv", LINKS + "lon,ams,-5\n").name)
    expected = 'Error: links.csv, line 5: the metric of lon - ams is "-5". '
    expected += "A link's cost cannot be negative. Nothing was loaded.\n"
    assert (result.status, result.out, result.err) == (1, "", expected)
    assert inventory.networks() == []


@pytest.mark.parametrize(
    "line", ["place", "place a --file b", "place a --rule x", "place a --without-link b", "demand a", "load"]
)
def test_a_wrong_call_exits_with_2(cli, line):
    assert cli(line).status == 2


def test_hostile_names_stay_text_in_the_terminal_and_in_csv(cli, inventory):
    inventory.load(hostile_network(), "[red]net")
    inventory.add_service("[red]net", "[b]dns", HOSTILE[6])
    lines = [
        "place {} --routers",
        "centrality {} --target '`x`'",
        "failures {}",
        "inspect {}",
        "migrate {} [b]dns",
        "service show {} [b]dns",
    ]
    for line in lines:
        out = cli(line.format("[red]net")).out
        assert "\x1b" not in out and "\\x1b[31mred" in out and "[bold red]x[/]" in out, line
    assert "\x1b" not in cli("place [red]net --start", "\x1b[31mrex").err
    assert "'=cmd()" in cli("failures [red]net --csv").out


def test_the_dashboards_are_exported_and_run_unchanged(cli, cypher):
    cli("demo"), cli("set router geant uk1.uk --drain")
    written = cli("dashboard --json").json
    neodash = json.loads(Path(written["neodash"]).read_text())
    queries = [report["query"] for report in neodash["pages"][0]["reports"]]
    with zipfile.ZipFile(written["favourites"]) as archive:
        assert [archive.read(name).decode() for name in archive.namelist()] == queries
    assert neodash["version"] == "2.4" and len(queries) == 12
    cypher("CREATE (:CdsmaSource:CdsmaFailingSource {network: 'geant', name: 'Source 1'})")
    cli("service set geant resolver --objective max"), cli("evaluate geant --service resolver --write")
    assert all(cypher(query)[0]["network"] == "geant" for query in queries)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"NEO4J_URI": "bolt://127.0.0.1:{port}"}, "Cannot reach Neo4j"),
        ({"NEO4J_PASSWORD": "not-the-secret"}, "refused the user or the password"),
        ({"NEO4J_DATABASE": "nowhere"}, 'has no database "nowhere"'),
        ({"NEO4J_URI": "nonsense"}, "is no Neo4j address"),
        ({"NEO4J_URI": "bolt://neo4j:not-the-secret@127.0.0.1"}, "cannot hold a login"),
    ],
)
def test_each_connection_problem_has_its_own_message(cli, cypher, monkeypatch, setting, message):
    for name, value in setting.items():
        monkeypatch.setenv(name, value.format(port=free_port()))
    result = cli("networks")
    assert result.status == 1 and message in result.err and "not-the-secret" not in result.err


def test_help_imports_nothing_heavy():
    code = "import sys, cdsma.cli.main; print({'pandas', 'numpy', 'neo4j', 'fastapi'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_stored_network_needs_no_reader_and_nothing_that_draws_or_serves():
    late = {"cdsma.loader", "networkx", "numba", "fastapi", "graphdatascience", "simpy", "highspy", "scipy.spatial"}
    code = f"import sys, cdsma.inventory; print({late} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_tables_show_a_router_by_its_name(cli, inventory):
    names = {"901": "Rolla", "902": "Paris, TX", "903": "Salem", "904": "Salem", "905": "None"}
    inventory.load(network("901-902 902-903 903-904 902-905", {id: {"name": names[id]} for id in names}), "net")
    assert list(map(inventory.labels("net").__getitem__, names)) == [
        "Rolla",
        "Paris, TX",
        "Salem (903)",
        "Salem (904)",
        "905",
    ]
    for command in (
        "service add net dns --at Rolla --sites 2",
        "place net --start Rolla --routers",
        "place net --sites 2 --pin Rolla",
        "sites net --up-to 5",
        "centrality net --target 904",
        "failures net",
        "inspect net",
        "service list",
        "migrate net dns",
        "service show net dns",
    ):
        said = cli(command).out
        assert "Rolla" in said and "901" not in said and "902" not in said, said


def test_a_dry_run_of_demand_says_what_the_real_one_does_and_changes_nothing(cli, inventory, file, cypher):
    inventory.load(network("a-b b-c"), "net")
    inventory.add_service("net", "dns", "a")
    file("users.csv", "router,users\na,1\nb,7\n")
    everything = "MATCH (node) RETURN properties(node) AS properties ORDER BY elementId(node)"
    before = cypher(everything)
    dry = cli("demand net users.csv --service dns --dry-run --json").json
    assert cypher(everything) == before
    assert dry | {"dry_run": False, "revision": 2} == cli("demand net users.csv --service dns --json").json
    assert (dry["revision"], dry["routers"]["changed"]) == (1, ["a", "b", "c"])


@pytest.mark.parametrize("command", ["", "place", "migrate", "service set", "set link", "db"])
def test_help_shows_no_type_beside_a_flag(cli, command):
    text = cli(f"{command} --help").out
    assert "--help" in text and "bool" not in text


def test_help_shows_the_options_of_the_paper_last(cli):
    text = cli("place --help").out
    assert text.index("--sites") < text.index("--json") < text.index("--candidates") < text.index("--start")
