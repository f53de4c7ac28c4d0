"""A real NetBox on loopback, with a PostgreSQL and a Redis of its own. Its install and migrated database are kept."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest
from platformdirs import user_cache_path

from tests.support import eventually, free_port

VERSION = "4.7.3"
KEPT = user_cache_path("cdsma") / f"netbox-{VERSION}"
BIN = KEPT / "venv/bin"
ADMIN = """
from users.models import Token, User
token = Token(user=User.objects.create_user("admin", is_superuser=True))
token.save()
print(f"nbt_{token.key}.{token.token}")
"""


@contextmanager
def real_netbox():
    """Yield its address, and the token of a superuser."""
    postgres = _found("PostgreSQL", shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    redis = _found("Redis", shutil.which("redis-server"))
    _install()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        folder, ports = Path(folder), {name: free_port() for name in ("postgres", "redis", "http")}
        stack.enter_context(_running([redis, "--bind", "127.0.0.1", "--port", ports["redis"], "--save", ""]))
        client = stack.enter_context(_postgres(postgres.resolve().parent, folder, ports["postgres"]))
        environment = _configure(folder, ports)
        if (KEPT / "migrated.sql").exists():
            _run(*client("psql"), "--file", KEPT / "migrated.sql")
        else:  # This takes several minutes.
            _run(BIN / "netbox", "migrate", env=environment)
            (KEPT / "migrated.sql").write_text(_run(*client("pg_dump")))
        token = _run(BIN / "netbox", "shell", "--command", ADMIN, env=environment).split()[-1]
        address = f"127.0.0.1:{ports['http']}"
        stack.enter_context(
            _running([BIN / "gunicorn", "--bind", address, "--threads", 2, "netbox.wsgi"], env=environment)
        )
        eventually(lambda: _answers(f"http://{address}/api/"), 120)
        yield f"http://{address}", token


def _install():
    if (KEPT / "installed").exists():
        return
    pyenv = sorted(Path.home().glob(".pyenv/versions/3.1[2-9]*/bin/python"))
    python = _found("Python 3.12 or later", *pyenv, *(shutil.which(f"python3.{minor}") for minor in (12, 13, 14)))
    _run(python, "-m", "venv", "--clear", KEPT / "venv")
    _run(BIN / "pip", "install", "--no-deps", f"netbox=={VERSION}")
    needs = _run(BIN / "python", "-c", "import importlib.metadata as m; print(*m.requires('netbox'), sep='\\n')")
    # The database driver that NetBox names takes minutes to compile.
    needs = [need.replace("psycopg[c,", "psycopg[binary,") for need in needs.splitlines() if "extra ==" not in need]
    _run(BIN / "pip", "install", *needs)
    (KEPT / "installed").touch()


@contextmanager
def _postgres(programs, folder, port):
    """Yield a function that gives the command line of one of its clients."""
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL does not run as root.
    folder.chmod(0o755), (data := folder / "postgres").mkdir()
    if user:
        shutil.chown(data, user)
    _run(programs / "initdb", "--auth=trust", "--encoding=UTF8", "--username=netbox", data, user=user, cwd=data)

    def client(name):
        return programs / name, "--host=127.0.0.1", f"--port={port}", "--username=netbox", "--dbname=postgres"

    with _running(
        [programs / "postgres", "-D", data, "-F", "-h", "127.0.0.1", "-p", port, "-k", data], user=user, cwd=data
    ):
        eventually(lambda: subprocess.run([*client("pg_isready"), "--quiet"]).returncode == 0)
        yield client


def _configure(folder, ports):
    redis = {"HOST": "127.0.0.1", "PORT": ports["redis"]}
    database = {"NAME": "postgres", "USER": "netbox", "HOST": "127.0.0.1", "PORT": ports["postgres"]}
    settings = {
        "ALLOWED_HOSTS": ["127.0.0.1"],
        "DATABASES": {"default": {"ENGINE": "django.db.backends.postgresql", "CONN_MAX_AGE": 300, **database}},
        "REDIS": {"tasks": redis | {"DATABASE": 0}, "caching": redis | {"DATABASE": 1}},
        "SECRET_KEY": secrets.token_hex(32),
        "API_TOKEN_PEPPERS": {1: secrets.token_hex(32)},
        "ISOLATED_DEPLOYMENT": True,
        "CENSUS_REPORTING_ENABLED": False,
    }
    (folder / "conf").mkdir()
    (folder / "conf/configuration.py").write_text("".join(f"{name} = {value!r}\n" for name, value in settings.items()))
    return os.environ | {"NETBOX_ROOT": str(folder)}


def _found(name, *paths):
    return Path(next(filter(None, paths), None) or pytest.fail(f"A real NetBox needs {name}, which is not installed."))


def _run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


@contextmanager
def _running(command, **options):
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield
        finally:
            process.terminate()


def _answers(url):
    with suppress(httpx.TransportError):
        return httpx.get(url, trust_env=False, timeout=60).status_code < 500
    return False
