"""Servers that are misaddressed, new, behind TLS, in a cluster, or frozen."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import neo4j
import pytest

import cdsma
from cdsma.cli.main import main
from cdsma.store.gds.database_engine import DatabaseEngine
from tests import processes
from tests.store.routing_stand_in import cluster
from tests.support import eventually, line, throwaway_server

PROJECTIONS = "CALL gds.graph.list() YIELD graphName RETURN graphName"


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_wrong_port_or_protocol_is_named(local_server, scheme):
    ports = local_server.ports
    with pytest.raises(cdsma.UnavailableError, match=f"does not speak TLS on that port. Use {scheme}://"):
        cdsma.connect(f"{scheme}+s://127.0.0.1:{ports.bolt}")
    with pytest.raises(cdsma.UnavailableError, match="That port speaks HTTP"):
        cdsma.connect(f"{scheme}://127.0.0.1:{ports.http}")


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("http://127.0.0.1:7474", "try neo4j://127.0.0.1:7687"),
        ("bolt://127.0.0.1:port", "is no Neo4j address"),
        ("bolt://[::1", "is no Neo4j address"),
        ("bolt://a..b", "is no Neo4j address"),
        ("127.0.0.1:7687", "is no Neo4j address"),
    ],
)
def test_an_address_that_cannot_be_right_is_refused_unused(cli, monkeypatch, uri, message):
    monkeypatch.setenv("NEO4J_URI", uri)
    result = cli("networks")
    assert result.status == 1 and message in result.err


def test_a_command_says_that_it_waits_for_another_writer(inventory, login, caplog):
    caplog.set_level("INFO", "cdsma")
    inventory.load(line(3), "net")
    with neo4j.GraphDatabase.driver(login[0], auth=("neo4j", login[1])) as driver, ThreadPoolExecutor() as pool:
        with driver.session() as session, session.begin_transaction() as transaction:
            transaction.run("MATCH (network:Network) SET network.note = 'busy'").consume()
            edit = pool.submit(inventory.set_router, "net", "r00", demand=5)
            eventually(lambda: 'Waiting for another writer of the network "net"' in caplog.text)
        assert edit.result().revision == 2


@pytest.mark.system
def test_a_second_server_that_is_new_then_in_a_cluster_then_frozen(
    local_server, inventory, cypher, serve, tmp_path, monkeypatch
):
    """One test, since each start takes a quarter of a minute."""
    with throwaway_server(tmp_path) as second:
        certificate = with_own_certificate(second)
        second.password_file.write_text(local_server.password)
        set_password, second._set_password = second._set_password, lambda: None
        second.start()
        with pytest.raises(cdsma.UnavailableError, match="still has its factory password"):
            cdsma.connect(second.ports.uri, password="neo4j")
        set_password()
        check_tls(second, certificate, monkeypatch)
        check_cluster(local_server, second, inventory, cypher, monkeypatch)
        check_frozen(second, serve, tmp_path)


def with_own_certificate(server):
    folder = server.home / "certificates" / "bolt"
    folder.mkdir(parents=True)
    request = "openssl req -x509 -newkey rsa:2048 -nodes -keyout private.key -out public.crt -subj /CN=localhost"
    subprocess.run([*request.split(), "-addext", "subjectAltName=DNS:localhost"], cwd=folder, check=True)
    policy = ["enabled=true", "base_directory=certificates/bolt", "client_auth=NONE"]
    server.settings = [
        *server.settings,
        "server.bolt.tls_level=OPTIONAL",
        *(f"dbms.ssl.policy.bolt.{x}" for x in policy),
    ]
    return folder / "public.crt"


def check_tls(server, certificate, monkeypatch):
    uri = f"neo4j+s://localhost:{server.ports.bolt}"
    with pytest.raises(cdsma.UnavailableError, match=r"certificate is not trusted: self.signed.*neo4j\+ssc://"):
        cdsma.connect(uri)
    cdsma.connect(uri.replace("+s", "+ssc")).close()
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    with cdsma.connect(uri) as trusted:
        # The leader is reached by the name on its certificate, which only a private field of the driver has.
        assert trusted._database.leader().address.uri == uri.replace("neo4j+s", "bolt+s")
        trusted.load(line(5), "net")
        assert trusted.place("net", engine="database").hosts == ["r02"]


def check_cluster(leader, reader, inventory, cypher, monkeypatch):
    inventory.load(line(5), "net")
    with cluster(leader.ports.bolt, reader.ports.bolt) as (uri, ports), cdsma.connect(uri) as routed:
        assert routed.place("net", engine="database").hosts == ["r02"]
        assert routed.inspect("net").betweenness[0].id == "r02"
        subgraph = DatabaseEngine.subgraph

        def after_an_election(*arguments):
            ports["WRITE"], ports["READ"] = reader.ports.bolt, leader.ports.bolt
            return subgraph(*arguments)

        monkeypatch.setattr(DatabaseEngine, "subgraph", after_an_election)
        assert routed.place("net", engine="database").hosts == ["r02"]
    with neo4j.GraphDatabase.driver(reader.ports.uri, auth=("neo4j", reader.password)) as driver:
        assert cypher(PROJECTIONS) == driver.execute_query(PROJECTIONS).records == []


def check_frozen(server, serve, folder):
    http = serve(NEO4J_URI=server.ports.uri).http
    ask = partial(http.get, timeout=30)
    assert "cdsma_database_up 1.0" in ask("/metrics").text
    server.process().suspend()
    try:
        command = processes.start(folder / "said", main, ["networks"], NEO4J_URI=server.ports.uri)
        with ThreadPoolExecutor() as pool:
            ready, metrics = pool.map(ask, ["/readyz", "/metrics"])
        assert ready.status_code == 503 and "cdsma_database_up 0.0" in metrics.text
        eventually(lambda: f"Waiting for Neo4j at {server.ports.uri}" in (folder / "said").read_text())
    finally:
        server.process().resume()
    command.join()
    eventually(lambda: ask("/readyz").status_code == 200)
