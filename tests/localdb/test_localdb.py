import hashlib
import os
import socket
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest

import cdsma
from cdsma.localdb import jars
from cdsma.localdb.server import LocalServer
from tests.support import eventually, line, throwaway_server

JAR = jars.Jar("org.example", "thing", "1.0", "", hashlib.sha256(b"right").hexdigest())


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The file that a stand-in Maven repository serves."""
    served = tmp_path / "mirror" / JAR.repository_path
    served.parent.mkdir(parents=True)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("CDSMA_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield served
        server.shutdown()


def test_a_jar_with_the_wrong_sum_is_never_kept_and_a_damaged_one_heals(mirror, tmp_path):
    mirror.write_bytes(b"wrong")
    with pytest.raises(cdsma.UnavailableError, match="SHA-256"):
        jars.fetch([JAR], tmp_path)
    assert not JAR.path_in(tmp_path).exists()
    mirror.write_bytes(b"right")
    jars.fetch([JAR], tmp_path)
    JAR.path_in(tmp_path).write_bytes(b"rig")
    jars.fetch([JAR], tmp_path)
    assert JAR.path_in(tmp_path).read_bytes() == b"right"


def test_a_download_that_is_killed_carries_on(mirror, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as stalling:
        code = f"from pathlib import Path; from cdsma.localdb.jars import *; fetch([{JAR!r}], Path({str(tmp_path)!r}))"
        address = {"CDSMA_MAVEN_MIRROR": f"http://127.0.0.1:{stalling.getsockname()[1]}"}
        with subprocess.Popen([sys.executable, "-c", code], env=os.environ | address) as download:
            stalling.settimeout(60)
            with stalling.accept()[0] as connection:
                connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nri")
                download.kill()
    assert not JAR.path_in(tmp_path).exists()
    mirror.write_bytes(b"right")
    jars.fetch([JAR], tmp_path)
    assert JAR.path_in(tmp_path).read_bytes() == b"right"


def test_the_server_is_private(local_server):
    listening = [found.laddr for found in local_server.process().net_connections() if found.status == "LISTEN"]
    assert {address.ip.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"} and len(listening) == 2
    assert os.name == "nt" or stat.S_IMODE(local_server.password_file.stat().st_mode) == 0o600


def test_status_shows_the_browser_but_not_the_password(local_server, cli, monkeypatch):
    monkeypatch.setenv("CDSMA_HOME", str(local_server.home.parent))
    out = cli("db status").out
    assert local_server.ports.browser in out and local_server.password not in out


def test_stop_signals_no_other_server(local_server, tmp_path):
    assert LocalServer(tmp_path).stop() is False
    assert local_server.process().is_running()


@pytest.mark.system
def test_a_second_server_through_its_whole_life(local_server, inventory, tmp_path, monkeypatch):
    """One test, since each start takes a quarter of a minute. This server has no GDS."""
    inventory.load(line(5), "net")
    inventory.add_service("net", "dns", "r00")
    inventory.backup(tmp_path / "backup")
    bare = tmp_path / "bare"
    (bare / "plugins").mkdir(parents=True)
    (bare / "lib").symlink_to(jars.install() / "lib")
    monkeypatch.setattr(jars, "install", lambda: bare)
    monkeypatch.delenv("NEO4J_URI")
    monkeypatch.setenv("CDSMA_HOME", str(tmp_path))

    with throwaway_server(tmp_path) as server, socket.create_server(("127.0.0.1", taken := server.ports.bolt)):
        with ThreadPoolExecutor() as pool:
            racers = list(pool.map(lambda _: cdsma.connect(), range(2)))
        mark = f"--home-dir={server.home}"
        assert sum(mark in (found.info["cmdline"] or []) for found in psutil.process_iter(["cmdline"])) == 1
        assert server.ports.bolt != taken
        with racers[0] as other, racers[1]:
            other.restore(tmp_path / "backup")
            answer = other.place("net")
            assert answer.hosts == ["r02"] and "no Graph Data Science" in answer.notes[0]
            with pytest.raises(cdsma.UnavailableError, match="no Graph Data Science"):
                other.place("net", engine="database")
            other.migrate("net", "dns")

        assert server.stop() is True
        eventually(lambda: server.process() is None)
        server.password_file.unlink()
        with cdsma.connect() as other:
            assert other.service("net", "dns").host == "r02"
