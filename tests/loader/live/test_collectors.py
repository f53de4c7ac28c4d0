"""Real nfdump, pmacct, Unbound and Prometheus, on loopback."""

import json
import os
import shutil
import signal
import socket
import struct
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import requests

import cdsma
from cdsma.loader import read_demand
from cdsma.loader.live.command import Command
from tests.hooks import answering
from tests.support import eventually, free_port, logged_notes, network

pytestmark = pytest.mark.system

NETWORK = network(
    "a-b", {"a": {"prefixes": ["127.1.0.0/16"], "addresses": ["127.0.0.1"]}, "b": {"prefixes": ["127.2.0.0/16"]}}
)
FLOWS = [("127.1.0.9", "192.0.2.53", 60), ("127.2.0.9", "192.0.2.53", 70), ("127.2.0.9", "192.0.2.80", 1000)]
# bcrypt's of "sésame".
PASSWORD_HASH = "$2b$04$xxpLvcGa4qOUjy3PcPShXuWSaOGs7Tj01gv3o/.TpWoaeNAq2xOFK"
METRICS = """queries{router="a",kind="x",instance="a:9100"} 3
queries{router="a",kind="y",instance="a:9100"} 4
queries{router="b",kind="x",instance="[2001:db8::2]:9100"} 5
queries{router="c",kind="x",instance="c:9100"} NaN
"""


def installed(program):
    if not (path := shutil.which(program) or shutil.which(program, path="/usr/sbin")):
        pytest.skip(f"{program} is not installed")
    return path


@contextmanager
def running(program, *arguments, stderr=os.devnull, stop=signal.SIGTERM):
    words = [installed(program), *map(str, arguments)]
    with Path(stderr).open("wb") as log, subprocess.Popen(words, stderr=log) as process:
        try:
            yield process
        finally:
            process.send_signal(stop)


def send(packet, port, client="127.0.0.1"):
    """Return the socket, which raises on its next use if nobody listened."""
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.bind((client, 0))
    sender.connect(("127.0.0.1", port))
    sender.settimeout(0.5)
    sender.send(packet)
    return sender


def is_heard(packet, port, client="127.0.0.1"):
    with send(packet, port, client) as sender:
        try:
            with suppress(TimeoutError):
                sender.recv(1000)
        except ConnectionRefusedError:
            return False
    return True


def netflow_v5(flows, sampling):
    header = struct.pack("!HHIIIIBBH", 5, len(flows), 100_000, int(time.time()), 0, 0, 0, 0, 1 << 14 | sampling)
    record = struct.Struct("!4s4s8xIIIIHH2xB5xB3x")
    return header + b"".join(
        record.pack(socket.inet_aton(source), socket.inet_aton(target), 1, size, 90_000, 99_000, 4711, 53, 17, 24)
        for source, target, size in flows
    )


def test_nfdumps_own_output_with_its_sampling(tmp_path):
    with running("nfcapd", "-b", "127.0.0.1", "-p", port := free_port(), "-w", tmp_path):
        eventually(lambda: is_heard(netflow_v5(FLOWS, sampling=100), port))
    for output in ("csv", "json"):
        command = Command(["nfdump", "-R", str(tmp_path), "-o", output], 30)
        assert read_demand(command, network=NETWORK, to="192.0.2.53").to_dict() == {"a": 6000, "b": 7000}
    summed = Command(["nfdump", "-R", str(tmp_path), "-s", "srcip", "-n", "0", "-o", "csv"], 30)
    assert read_demand(summed, network=NETWORK).to_dict() == {"a": 6000, "b": 107_000}


@pytest.mark.parametrize("flags", ["-q", "-s srcip/bytes", "-q -s srcip/bytes", "-A srcip4/24", "-q -A srcip4/24"])
def test_nfdumps_csv_without_its_header_or_added_up(tmp_path, flags):
    with running("nfcapd", "-b", "127.0.0.1", "-p", port := free_port(), "-w", tmp_path):
        eventually(lambda: is_heard(netflow_v5(FLOWS, sampling=100), port))
    command = Command(["nfdump", "-R", str(tmp_path), *flags.split(), "-o", "csv"], 30)
    assert read_demand(command, network=NETWORK).to_dict() == {"a": 6000, "b": 107_000}


@pytest.mark.parametrize("output", ["csv", "json"])
@pytest.mark.parametrize(
    ("keys", "sampling"),
    [("src_host", 1), ("src_net,src_mask", 1), ("src_host,dst_host,peer_src_ip,sampling_rate", 100)],
)
def test_pmaccts_own_output(tmp_path, file, keys, sampling, output):
    """It leaves the bytes as they were sampled, and says at what rate only if that is among the keys."""
    port, flows, log = free_port(), tmp_path / "flows", tmp_path / "log"
    settings = ["nfacctd_ip: 127.0.0.1", f"nfacctd_port: {port}", "plugins: print", f"aggregate: {keys}"]
    settings += [f"print_output: {output}", f"print_output_file: {flows}", "print_output_file_append: true"]
    settings += ["print_refresh_time: 1", f"logfile: {log}", ""]
    # It blocks SIGTERM while it waits for a packet.
    with running("nfacctd", "-f", file("nfacctd.conf", "\n".join(settings)), stop=signal.SIGINT):
        # It listens before its plugin runs, and a packet that comes between the two is lost.
        eventually(lambda: log.exists() and "Purging cache - END" in log.read_text())
        eventually(lambda: is_heard(netflow_v5(FLOWS, sampling=100), port))
        eventually(lambda: flows.exists() and "127.2.0." in flows.read_text())
    assert read_demand(flows, network=NETWORK).to_dict() == {"a": 60 * sampling, "b": 1070 * sampling}


def test_unbounds_own_log(tmp_path, file):
    port, log = free_port(), tmp_path / "unbound.log"
    settings = [f"interface: 127.0.0.1@{port}", f'logfile: "{log}"', 'local-zone: "." static', "use-syslog: no"]
    settings += ['username: ""', 'chroot: ""', 'pidfile: ""', "log-queries: yes", "log-replies: yes"]
    query = struct.pack("!6H", 1, 0, 1, 0, 0, 0) + b"\x04test\0\0\1\0\1"
    with running("unbound", "-d", "-c", file("unbound.conf", "\n ".join(["server:", *settings]))):
        for client in ("127.1.0.9", "127.2.0.9", "127.2.7.7"):
            eventually(lambda client=client: is_heard(query, port, client))
    assert read_demand(log, network=NETWORK).to_dict() == {"a": 1, "b": 2}


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    """Its remote store is a port where nothing listens, which makes it warn."""
    home, address = tmp_path_factory.mktemp("prometheus"), f"127.0.0.1:{free_port()}"
    with answering(lambda _: (200, METRICS)) as target:
        job = {
            "job_name": "dns",
            "scrape_interval": "1s",
            "honor_labels": True,
            "static_configs": [{"targets": [target]}],
        }
        remote = {
            "url": f"http://127.0.0.1:{free_port()}/read",
            "read_recent": True,
            "required_matchers": {"kind": "y"},
        }
        (home / "prometheus.yml").write_text(json.dumps({"scrape_configs": [job], "remote_read": [remote]}))
        flags = [
            f"--config.file={home}/prometheus.yml",
            f"--storage.tsdb.path={home}",
            f"--web.listen-address={address}",
        ]

        def has_scraped():
            with suppress(requests.RequestException):
                return '"router"' in requests.get(f"http://{address}/api/v1/query?query=queries", timeout=5).text

        with running("prometheus", *flags):
            eventually(has_scraped)
            yield f"prometheus:http://{address}"


@pytest.mark.slow
def test_a_real_prometheus_gives_the_demand_of_each_service(prometheus, live, cli):
    live.load(network("a-b"), "pair"), live.add_service("pair", "x", "b"), live.add_service("pair", "y", "b")
    query = "sum by (kind, router) (queries)"
    assert cli(f"demand pair {prometheus} --service-label kind --skip-unknown --query", query).status == 0
    assert [live.service("pair", name).cost for name in "xy"] == [3, 4]
    assert "needs --service-label" in cli(f"demand pair --each {prometheus} --query", query).err


def test_a_real_prometheus(prometheus):
    with logged_notes() as notes:
        assert read_demand(prometheus, query="queries", label="router").to_dict() == {"a": 7, "b": 5}
        assert read_demand(prometheus, query="sum by (instance) (queries)").to_dict() == {"a": 7, "2001:db8::2": 5}
        assert read_demand(prometheus, query='sum by (router) (queries{kind="y"})').to_dict() == {"a": 4}
    assert "1 router whose value is NaN: c" in notes[0] and "warns: remote_read" in notes[-1]
    refusals = {
        "sum(": r"refused the query \(bad_data\).*parse error",
        "nothing": "has no series",
        "queries[5m]": "gives a matrix",
        "1": "gives a scalar",
        "sum(queries)": 'not every series has the label "router"',
        'queries{router="c"}': "every value is NaN",
        "queries / 0": 'is "inf"',
        "-queries": "negative",
        "": "needs a query",
    }
    for query, message in refusals.items():
        with pytest.raises(cdsma.CdsmaError, match=message):
            read_demand(prometheus, query=query, label="router")
    with pytest.raises(cdsma.CdsmaError, match="Choose one of instance, job, kind, router"):
        read_demand(prometheus, query="queries")

    # Prometheus checks no bearer token itself. A proxy in front of it does.
    def proxy(request):
        if request.headers["authorization"] != "Bearer sesame":
            return 401, "no"
        return 200, requests.get(prometheus.removeprefix("prometheus:") + request.path, timeout=5).text

    with answering(proxy) as address, pytest.MonkeyPatch.context() as patch:
        with pytest.raises(cdsma.CdsmaError, match=r"answered 401\. Check PROMETHEUS_TOKEN"):
            read_demand(f"prometheus:http://{address}", query="queries", label="router")
        patch.setenv("PROMETHEUS_TOKEN", "sesame")
        assert read_demand(f"prometheus:http://{address}", query="queries", label="router")["b"] == 5


def test_a_real_prometheus_with_a_password(tmp_path, monkeypatch):
    (tmp_path / "web.yml").write_text(json.dumps({"basic_auth_users": {"ops": PASSWORD_HASH}}))
    (tmp_path / "prometheus.yml").touch()
    address, query = f"127.0.0.1:{free_port()}", 'label_replace(vector(7), "router", "a", "", "")'
    flags = [f"--config.file={tmp_path}/prometheus.yml", f"--web.config.file={tmp_path}/web.yml"]

    def answer():
        try:
            return read_demand(f"prometheus:http://{address}", query=query).to_dict()
        except cdsma.CdsmaError as error:
            return str(error)

    with running("prometheus", *flags, f"--storage.tsdb.path={tmp_path}", f"--web.listen-address={address}"):
        eventually(lambda: "answered 401" in answer())
        monkeypatch.setenv("PROMETHEUS_USERNAME", "ops")
        monkeypatch.setenv("PROMETHEUS_PASSWORD", "sésame")
        eventually(lambda: answer() == {"a": 7})


def test_the_tenant_and_the_parameters_of_the_url_are_sent_and_not_stored(live, cli, monkeypatch):
    asked, series = [], {"metric": {"router": "r01"}, "value": [0, "7"]}
    body = json.dumps({"status": "success", "data": {"resultType": "vector", "result": [series]}})
    monkeypatch.setenv("PROMETHEUS_TENANT", "dns-team")
    with answering(lambda request: asked.append(request) or (200, body)) as address:
        assert cli(f"demand net prometheus:http://{address}/prometheus?dedup=false&key=sesame --query up").status == 0
    assert asked[0].path == "/prometheus/api/v1/query?dedup=false&key=sesame&query=up"
    assert asked[0].headers["x-scope-orgid"] == asked[0].headers["thanos-tenant"] == "dns-team"
    assert live.revisions("net")[0].source == f"prometheus:http://{address}/prometheus"


@pytest.mark.parametrize(
    "body", ["<html>", "[]", '{"status": "success", "data": {"resultType": "vector", "result": [1]}}']
)
def test_what_is_no_prometheus_is_said_to_be_none(body):
    with answering(lambda _: (200, body)) as address, pytest.raises(cdsma.CdsmaError, match="does not answer as"):
        read_demand(f"prometheus:http://{address}", query="up")
