import json
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

import neo4j
import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect

import cdsma
from cdsma.cli.main import main
from cdsma.server.inventory import ServerInventory
from cdsma.store.address import Address
from cdsma.store.database import Database
from tests.browser import CHROMIUM, chromium, new_page
from tests.labs import neo4j_2026
from tests.processes import Service
from tests.support import ROOT, line, throwaway_server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--neo4j", choices=["local", "2026", "container"], default="local", help="the tests' Neo4j")
    parser.addoption("--rounds", type=int, default=3, help="how often each fault is injected")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"login", "local_server"} & set(item.fixturenames):
            item.add_marker("database")
        if {"serve", "browser"} & set(item.fixturenames):
            item.add_marker("system")


@pytest.fixture(scope="session", autouse=True)
def _no_real_server(request, tmp_path_factory):
    """Whatever the environment names, no test may reach it."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("NEO4J_", "SOURCE_NEO4J_", "NETBOX_", "PROMETHEUS_", "CDSMA_TOKEN", "CDSMA_WEBHOOK_")):
                patch.delenv(name)
        patch.setenv("CDSMA_HOME", str(tmp_path_factory.mktemp("unused")))
        patch.setenv("CDSMA_HEAP_MB", "1536")
        # A server that lives for minutes spends more on Java's optimising compiler and collector than it gains.
        patch.setenv("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        if request.config.getoption("--neo4j") == "2026":
            neo4j_2026.use(patch)
        yield


@pytest.fixture(scope="session")
def local_server(request, tmp_path_factory):
    if request.config.getoption("--neo4j") == "container":
        pytest.skip("needs the local Neo4j")
    with throwaway_server(tmp_path_factory.mktemp("a home with spaces")) as server:
        server.start()
        yield server


@pytest.fixture(scope="session")
def login(request):
    """The address and password of the throw-away Neo4j."""
    if request.config.getoption("--neo4j") != "container":
        server = request.getfixturevalue("local_server")
        yield server.ports.uri, server.password
        return
    from testcontainers.community.neo4j import Neo4jContainer

    with Neo4jContainer("neo4j:5.26").with_env("NEO4J_PLUGINS", '["graph-data-science"]') as container:
        yield container.get_connection_url(), container.password


@pytest.fixture
def cypher(login, monkeypatch):
    """Runs plain Cypher on an emptied database, which the environment now names."""
    uri, password = login
    monkeypatch.setenv("NEO4J_URI", uri)
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    with neo4j.GraphDatabase.driver(uri, auth=("neo4j", password), notifications_min_severity="OFF") as driver:

        def run(query, **parameters):
            return [record.data() for record in driver.execute_query(query, parameters).records]

        run("MATCH (node) DETACH DELETE node")
        yield run


@pytest.fixture
def inventory(cypher):
    with cdsma.connect() as opened:
        yield opened


@pytest.fixture
def live(cypher):
    """The inventory of a server, with a line of ten routers as `net`."""
    with ServerInventory(Database(Address.chosen())) as inventory:
        inventory.load(line(10), "net")
        yield inventory


@pytest.fixture
def serve(cypher, tmp_path):
    """Starts `cdsma serve` as a process of its own."""
    started = []

    def start(*flags, **environment):
        started.append(Service(tmp_path / f"serve-{len(started)}.log", flags, environment))
        return started[-1]

    yield start
    for service in started:
        service.stop()


@pytest.fixture
def browser():
    if CHROMIUM is None:
        pytest.skip("Chromium is not on PATH")
    expect.set_options(timeout=60_000)
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    """The browser itself logs each refused request. Any other error in the console fails the test."""
    opened = new_page(browser)
    yield opened
    assert [error for error in opened.errors if not error.startswith("Failed to load resource")] == []


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([*shlex.split(line), *map(str, more)])
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("CDSMA_DATA") or ROOT.parent / "shared" / "data")
    if not (folder / "expected.tsv").exists():
        pytest.skip("CDSMA_DATA does not name the folder of public topologies")
    return folder
