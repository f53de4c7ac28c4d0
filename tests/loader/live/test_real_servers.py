"""The logs of real resolvers and web servers, on loopback. No resolver has anyone else to ask."""

import socket
import struct
import subprocess
from contextlib import suppress

import pytest

from cdsma.loader import read_demand
from tests.loader.live.test_collectors import installed, running
from tests.support import eventually, free_port

pytestmark = pytest.mark.system

PREFIXES = "prefix,router\n127.1.0.0/16,a\n127.2.0.0/16,b\n::1/128,c\n198.51.100.0/24,far\n"
UDP, TCP = socket.SOCK_DGRAM, socket.SOCK_STREAM
QUERY = struct.pack("!6H", 1, 0x100, 1, 0, 0, 0) + b"\x04test\0\0\1\0\1"
GET = b'GET /?a=1,2 HTTP/1.0\r\nHost: test\r\nUser-Agent: one "two", three\r\n'
# Each is sent twice, so that a resolver also answers from its cache.
QUERIES = 2 * [
    ("127.1.0.9", UDP, QUERY),
    ("127.2.0.9", UDP, QUERY),
    ("127.2.7.7", TCP, struct.pack("!H", len(QUERY)) + QUERY),
    ("::1", UDP, QUERY),
]
REQUESTS = [
    *((client, TCP, GET + b"\r\n") for client in ("127.1.0.9", "127.2.0.9", "127.2.7.7", "::1")),
    ("127.1.0.9", TCP, GET + b"X-Forwarded-For: 198.51.100.7, 203.0.113.1\r\n\r\n"),
]
OF_QUERIES = {"a": 2, "b": 4, "c": 2}
OF_PEERS = {"a": 2, "b": 2, "c": 1}
OF_FORWARDED = {"a": 1, "b": 2, "c": 1, "far": 1}
COMBINED = (
    '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"'
)
VARIABLES = ["time_local", "remote_addr", "request", "status", "body_bytes_sent", "http_user_agent"]


@pytest.fixture
def port():
    """One that is free on ::1 too, where an earlier client may have left it waiting to close."""
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("loopback has no IPv6 address")

    def if_free_on_both():
        with suppress(OSError), socket.create_server(("::1", free_port()), family=socket.AF_INET6) as probe:
            return probe.getsockname()[1]

    return eventually(if_free_on_both)


@pytest.fixture
def demand(file):
    return lambda log: read_demand(log, prefixes=file("prefixes.csv", PREFIXES)).to_dict()


def ask(port, messages):
    """Have each answered exactly once: it is sent again only if nobody listened."""

    def is_answered(client, kind, message):
        family, server = (socket.AF_INET6, "::1") if ":" in client else (socket.AF_INET, "127.0.0.1")
        with socket.socket(family, kind) as sender:
            sender.settimeout(30)
            sender.bind((client, 0))
            try:
                sender.connect((server, port))
                sender.sendall(message)
                assert sender.recv(4096)
            except ConnectionRefusedError:
                return False
        return True

    for message in messages:
        eventually(lambda message=message: is_answered(*message))


def as_json(variables):
    return "escape=json '{" + ",".join(f'"{name}":"${name}"' for name in variables) + "}'"


@pytest.mark.parametrize("flag", ["--log-queries", "--log-queries=extra"])
def test_dnsmasq(tmp_path, port, demand, flag):
    log = tmp_path / "log"
    flags = ["--keep-in-foreground", "--conf-file=/dev/null", "--pid-file=", "--no-resolv", "--no-hosts"]
    flags += [f"--port={port}", "--bind-interfaces", "--listen-address=127.0.0.1,::1", "--host-record=test,192.0.2.1"]
    with running("dnsmasq", *flags, flag, f"--log-facility={log}"):
        ask(port, QUERIES)
    assert demand(log) == OF_QUERIES


@pytest.mark.parametrize("structured", ["yes", "no"])
def test_powerdns_recursor(tmp_path, file, port, demand, structured):
    root = file("root.zone", "@ 60 IN SOA ns. admin. 1 60 60 60 60\n@ 60 IN NS ns.\ntest. 60 IN A 192.0.2.1\n")
    settings = ["local-address=127.0.0.1,::1", f"local-port={port}", f"socket-dir={tmp_path}", "threads=1"]
    settings += [f"auth-zones=.={root}", "hint-file=no", "security-poll-suffix=", "dont-query=0.0.0.0/0,::/0"]
    settings += ["dnssec=off", "quiet=no", "disable-syslog=yes", f"structured-logging={structured}"]
    file("recursor.conf", "\n".join(settings))
    with running("pdns_recursor", f"--config-dir={tmp_path}", stderr=tmp_path / "log"):
        ask(port, QUERIES)
    assert demand(tmp_path / "log") == OF_QUERIES


@pytest.mark.parametrize("printer", ["dnstap -q -r", "dnstap -j -r", "dnstap-ldns -q -r", "dnstap-read"])
def test_unbounds_dnstap(file, port, demand, printer):
    program, *flags = printer.split()
    program = installed(program)
    with socket.create_server(("127.0.0.1", 0)) as collector:
        collector.settimeout(30)
        settings = ["server:", f"interface: 127.0.0.1@{port}", f"interface: ::1@{port}", 'local-zone: "." static']
        settings += ['username: ""', 'chroot: ""', 'pidfile: ""', "use-syslog: no"]
        settings += ["dnstap:", "dnstap-enable: yes", f"dnstap-ip: 127.0.0.1@{collector.getsockname()[1]}"]
        # With no handshake, the stream is what a file of dnstap holds.
        settings += ["dnstap-tls: no", "dnstap-bidirectional: no"]
        settings += ["dnstap-log-client-query-messages: yes", "dnstap-log-client-response-messages: yes"]
        with running("unbound", "-d", "-c", file("unbound.conf", "\n".join(settings))):
            connection, _ = collector.accept()
            connection.settimeout(30)
            ask(port, QUERIES)
            # Unbound drops what it still holds when it stops, so wait for each query and each reply.
            eventually(lambda: connection.recv(65536, socket.MSG_PEEK).count(b"\x04test\0") == 2 * len(QUERIES))
    with connection, connection.makefile("rb") as stream:
        frames = file("frames", stream.read())
    printed = subprocess.run([program, *flags, frames], capture_output=True, check=True)
    assert demand(file("log", printed.stdout)) == OF_QUERIES


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        pytest.param(f"'{COMBINED}'", OF_PEERS, id="combined"),
        pytest.param(f"'{COMBINED} \"$http_x_forwarded_for\"'", OF_FORWARDED, id="forwarded"),
        pytest.param(as_json(VARIABLES), OF_PEERS, id="json"),
        pytest.param(as_json([*VARIABLES, "http_x_forwarded_for"]), OF_FORWARDED, id="json forwarded"),
    ],
)
def test_nginx(tmp_path, file, port, demand, layout, expected):
    folders = " ".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    settings = f"""
        daemon off; master_process off; pid nginx.pid; events {{}}
        http {{
            {folders}
            log_format ours {layout};
            access_log log ours;
            server {{ listen 127.0.0.1:{port}; listen [::1]:{port}; return 200 hello; }}
        }}"""
    with running("nginx", "-p", tmp_path, "-e", "stderr", "-c", file("nginx.conf", settings)):
        ask(port, REQUESTS)
    assert demand(tmp_path / "log") == expected


@pytest.mark.parametrize("layout", ["json", "console"])
def test_caddy_whose_other_messages_are_in_the_same_log(tmp_path, file, monkeypatch, port, demand, layout):
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    settings = ["{", "admin off", "auto_https off", "}"]
    settings += [f":{port} {{", "bind 127.0.0.1 [::1]", "respond hello", "log {", f"format {layout}", "}", "}"]
    with running("caddy", "run", "--config", file("Caddyfile", "\n".join(settings)), stderr=tmp_path / "log"):
        ask(port, REQUESTS)
    assert demand(tmp_path / "log") == OF_FORWARDED
