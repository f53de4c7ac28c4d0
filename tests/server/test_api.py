import json
import socket
from dataclasses import asdict

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.lsdb import isis, square
from tests.support import eventually, free_port, hostile_network, line

NET = "/api/v1/networks/net"
LINKS = "from,to,cost\nams,fra,10\nfra,par,12\npar,lon,5\n"


def test_a_refusal_of_advice_keeps_its_remedies_when_it_is_remembered(serve, inventory):
    inventory.load(line(4), "net")
    inventory.add_service("net", "dns", at=inventory.network("net").routers["id"].tolist()[:2], capacity="10%")
    http = serve().http
    for _ in range(2):
        refusal = http.get(f"{NET}/services/dns/advice").json()
        assert (refusal["code"], refusal["remedies"]) == (
            "no_fit",
            [{"option": name, "value": None} for name in ("sites", "capacity")],
        )


def test_the_whole_job_over_http(serve, inventory, cypher):
    service = serve()
    http = service.http
    assert http.put(NET, content=LINKS, params={"dry_run": True}).json()["dry_run"] and http.get(NET).status_code == 404
    files = [("file", ("links.csv", LINKS)), ("file", ("routers.csv", "id\nams\nfra\npar\nlon\n"))]
    assert http.put(NET, files=files).json()["revision"] == 1
    assert "not listed: fra" in http.put(f"{NET}/demand", content="id,demand\nams,1\npar,1\nlon,5\n").json()["notes"][0]
    assert [found["name"] for found in http.get("/api/v1/networks").json()] == ["net"]

    answer = http.get(f"{NET}/placement", params={"start": "ams", "candidates": 1}).json()
    assert answer == asdict(inventory.place("net", start="ams", candidates=1)) and answer["hosts"] == ["lon"]
    for failed in ("par,lon", ["par", "lon"]):
        assert http.get(f"{NET}/placement", params={"without_link": failed}).json()["unserved_demand"] == 2
    assert http.get(f"{NET}/centrality", params={"target": "lon", "top": 1}).json()[0]["wcbc"] == 2
    assert http.get(f"{NET}/failures").json()[0]["cut_off"] == 5

    assert http.post(f"{NET}/services", json={"name": "dns", "at": "ams"}).status_code == 201
    assert http.get(f"{NET}/services/dns/advice").json()["best_host"] == "lon"
    assert http.post(f"{NET}/services/dns/migrate", json={"dry_run": True}).status_code == 422
    assert http.post(f"{NET}/services/dns/migrate", params={"min_gain": "2%"}).json()["service"]["host"] == "lon"
    assert [move["target"] for move in http.get(f"{NET}/services/dns/history").json()] == ["lon"]
    assert http.patch(f"{NET}/routers", json={"router": "lon", "drained": True}).json()["stranded"] == ["dns"]

    # A projection is kept between answers, but never used once the graph differs.
    cypher("MATCH (r:Router {id: 'lon'}) SET r.drained = false")
    for cost in (20, 30, 40):
        cypher("MATCH (:Router {id: 'ams'})-[link]-() SET link.metric = $cost", cost=cost)
        assert http.get(f"{NET}/placement").json()["cdsma"]["cost"] == cost + 22
    assert 1 <= len(cypher("CALL gds.graph.list() YIELD graphName RETURN graphName")) <= 4

    for reply, status in [
        (http.get(f"{NET}/placement?start=nowhere"), 404),
        (http.get(f"{NET}/placement?sites=101"), 422),
        (http.get(f"{NET}/placement?time_limit=1e9"), 422),
        (http.get(f"{NET}/placement?metrik=km"), 422),
        (http.get(f"{NET}/placement?metric=km"), 422),
        (http.get("/static/..%2Fpage.py"), 404),
        (http.put(NET, content="from,to\na,b\n"), 409),
        (http.put(NET, content="/etc/hostname"), 422),
        (http.put(NET, content=(bytes(2**20) for _ in range(65))), 413),
        (http.post(f"{NET}/services", json={"name": "dns", "at": "ams"}), 409),
    ]:
        assert (reply.status_code, type(reply.json()["detail"])) == (status, str), reply.url
    assert "Placement" in http.get("/openapi.json").json()["components"]["schemas"]
    assert http.delete(NET).status_code == 204 and inventory.networks() == []
    service.stop()
    assert cypher("CALL gds.graph.list() YIELD graphName RETURN graphName") == []


def test_a_dump_and_flows_can_be_uploaded_but_no_route_names_a_file_or_a_command(serve, inventory):
    http = serve().http
    assert http.put(NET, content=isis(square()), params={"filter": "level=2"}).status_code == 200
    flows = "sa,da,ibyt\n100.64.2.9,192.0.2.53,70\n100.64.3.9,192.0.2.80,900\n"
    assert http.put(f"{NET}/demand", content=flows, params={"to": "192.0.2.53"}).status_code == 200
    assert inventory.network("net").routers["demand"].tolist() == [0, 70, 0, 0]
    paths = http.get("/openapi.json").json()["paths"].values()
    names = {found["name"] for path in paths for route in path.values() for found in route.get("parameters", [])}
    assert "to" in names and not names & {"prefixes", "query", "command"}


def test_other_origins_and_host_names_get_nothing(serve, inventory):
    inventory.load(line(3), "net")
    service = serve()
    for headers in (
        {"Origin": "http://elsewhere.test"},
        {"Origin": "null"},
        {"Host": "elsewhere.test"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        for reply in (service.http.get(NET, headers=headers), service.http.delete(NET, headers=headers)):
            assert reply.status_code == 403 and "access-control-allow-origin" not in reply.headers
    assert service.http.get(NET, headers={"Origin": service.url}).json()["routers"] == 3

    with socket.create_connection(("127.0.0.1", service.http.base_url.port), timeout=30) as connection:
        connection.sendall(f"PUT {NET} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999999999\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)


def test_with_a_token_all_data_needs_it_and_names_stay_text_in_metrics(serve, inventory, login):
    inventory.load(hostile_network(), "net")
    inventory.add_service("net", 'a"b\\', "a\nb")
    service = serve("--watch", CDSMA_TOKEN="open-sesame")
    for path in (NET, "/metrics", "/dashboard/token", "/dashboard/state?network=net"):
        assert (
            service.http.get(path).status_code
            == service.http.get(path, headers={"Authorization": "Bearer no"}).status_code
            == 401
        )
    assert {service.http.get(path).status_code for path in ("/", "/healthz", "/readyz")} == {200}

    eventually(lambda: inventory.watch_status().last_round)
    text = service.http.get("/metrics", headers={"Authorization": "Bearer open-sesame"}).text
    samples = {sample.name: sample for family in text_string_to_metric_families(text) for sample in family.samples}
    assert samples["cdsma_service_info"].labels == {
        "network": "net",
        "service": 'a"b\\',
        "host": "a\nb",
        "metric": "hops",
    }
    assert [samples[f"cdsma_service_{name}"].value for name in ("cost", "gain_ratio", "moves")] == [31, 6 / 31, 0]
    assert "open-sesame" not in service.log.read_text() and login[1] not in service.log.read_text()


def test_invalid_nodes_break_no_route_of_the_rest(serve, inventory, cypher):
    for name in ("net", "odd"):
        inventory.load(line(5), name), inventory.add_service(name, "dns", "r00"), inventory.migrate(name, "dns")
    inventory.add_service("net", "typo", "r00")
    cypher("MATCH (s:Service {name: 'typo'}) SET s.hops = '3', s.cost_history = 1, s.gain = date(), s.cost = 0.0 / 0.0")
    cypher("MATCH (r:Router {network: 'odd', id: 'r01'})-[link]->() SET r.drained = 1, link.down = 'no'")
    http = serve().http
    assert [found["name"] for found in http.get("/api/v1/services").json()] == ["dns", "dns"]
    assert [found["kind"] for found in http.get("/api/v1/problems").json()] == ["service", "router", "link", "pricing"]
    assert 'cdsma_service_problem{kind="service",network="net",service="typo"} 1.0' in http.get("/metrics").text
    for network in ("net", "odd"):
        assert "problem" in http.get("/dashboard/state", params={"network": network}).json()["services"][-1]
    assert http.get(f"{NET}/services/typo").status_code == 409
    assert http.patch(f"{NET}/services/typo", json={}).json()["hops"] == 0

    http.patch("/api/v1/networks/odd/routers", json={"router": "r02", "can_host": False})
    assert http.post("/api/v1/networks/odd/services/dns/migrate").json()["moves"][0]["reason"] == "rescue"
    document = http.get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert document["paths"]["/api/v1/services"]["get"]["security"] == [{"token": []}]


def test_neodashs_reports_stay_under_its_limit_and_keep_the_newest_costs(inventory, cypher, cli, tmp_path):
    inventory.load(line(3), "net")
    for name in "abc":
        inventory.add_service("net", name, "r00")
    cypher(
        "MATCH (s:Service) SET s.cost_history = range(1, 500), s.cost_history_at = [n IN range(1, 500) | datetime()]"
    )
    cli("dashboard --out .")
    reports = json.loads((tmp_path / "neodash.json").read_text())["pages"][0]["reports"]
    rows = {report["title"]: cypher(report["query"]) for report in reports}
    assert max(map(len, rows.values())) == 999
    assert {row["service"] for row in rows["Cost over time"] if row["cost"] == 500} == set("abc")


def test_another_address_needs_a_token(cli):
    result = cli("serve --host 0.0.0.0 --port 0")
    assert result.status == 1 and "CDSMA_TOKEN" in result.err


def test_it_starts_while_the_database_is_down(serve):
    http = serve(NEO4J_URI=f"bolt://127.0.0.1:{free_port()}").http
    assert [http.get(path).status_code for path in ("/healthz", "/readyz", NET)] == [200, 503, 503]
    assert "cdsma_database_up 0.0" in http.get("/metrics").text


def test_two_watching_copies_make_each_move_once(serve, inventory, cypher, file):
    links = file("links.csv", "from,to\n" + "".join(f"r{n:02},r{n + 1:02}\n" for n in range(59)))
    sources = file(
        "sources.toml", f'[[source]]\nnetwork = "net"\nload = {json.dumps(str(links))}\nevery = 0.5\nsettle = 0\n'
    )
    copies = [serve("--watch", "--interval", 0.05, "--cooldown", 0, "--sources", sources) for _ in range(2)]
    eventually(inventory.networks)
    inventory.add_service("net", "dns", "r00", automatic=True)
    eventually(lambda: inventory.service("net", "dns").status == "converged")
    cypher("MATCH (r:Router {id: 'r59'}) SET r.demand = 1000")
    eventually(lambda: inventory.service("net", "dns").host == "r59")
    moves = inventory.history("net", "dns")
    assert [move.hop for move in moves] == list(range(1, len(moves) + 1)) and len(moves) > 3
    eventually(lambda: sum(copy.log.read_text().count("Moved dns") for copy in copies) == len(moves))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[source]\n", "not valid TOML"),
        ('[[source]]\nnetwork = "a"\n', "either load or demand"),
        ('[[source]]\nnetwork = "a"\nlode = "x"\n', "lode"),
        ('[[source]]\nnetwork = "a"\ncommand = "ssh core1"\n', "command: Input should be a valid list"),
        ('[[source]]\nnetwork = "a"\ncommand = ["ssh"]\nhalf_life = 60\n', "half_life smooths demand"),
    ],
)
def test_a_bad_sources_file_is_refused(cli, file, text, message):
    result = cli("serve --port 0 --sources", file("sources.toml", text))
    assert result.status == 1 and message in result.err
