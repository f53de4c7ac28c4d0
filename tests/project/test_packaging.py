"""The shape of the code, and what gets installed."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from functools import partial

import pytest
import yaml

import cdsma
from tests.support import ROOT, line

FOLDERS = ["cdsma", "cli", "cypher", "loader", "server"]


def test_every_statement_is_used():
    code = "".join(path.read_text(encoding="utf-8") for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    stored = {f"{path.parent.name}/{path.stem}" for path in (ROOT / "cypher").glob("*/*.cypher")}
    folders = "|".join({name.partition("/")[0] for name in stored})
    assert set(re.findall(rf'"((?:{folders})/\w+)"', code)) == stored


@pytest.mark.system
def test_the_wheel_runs_the_demo_away_from_the_checkout(tmp_path, cypher):
    """It is built from the files that the Docker image gets, and installed under a path with spaces."""
    context, place = tmp_path / "context", tmp_path / "a new place"
    context.mkdir()
    for name in re.findall(r"(?m)^!(.*)", (ROOT / ".dockerignore").read_text()):
        (partial(shutil.copytree, symlinks=True) if (ROOT / name).is_dir() else shutil.copy)(
            ROOT / name, context / name
        )
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, context], check=True)
    with zipfile.ZipFile(next(tmp_path.glob("cdsma-*.whl"))) as wheel:
        wheel.extractall(place)
    for folder in FOLDERS:
        files = [path for path in (ROOT / folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts]
        installed = place if folder == "cdsma" else place / "cdsma"
        assert [path for path in files if not (installed / path.relative_to(ROOT)).exists()] == []

    # Without `site`, the checkout's editable install is out of reach, while the dependencies are not.
    path = {"PYTHONPATH": os.pathsep.join([str(place), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])}
    demo = subprocess.run(
        [sys.executable, "-S", "-m", "cdsma", "demo"], cwd=place, env=os.environ | path, capture_output=True
    )
    assert b"to fr1.fr" in demo.stdout, demo.stderr


def test_the_compose_file_exposes_nothing_and_has_no_default_secret():
    neo4j, service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values()
    assert all(port.startswith("127.0.0.1:") for port in neo4j["ports"] + service["ports"])
    secrets = (
        neo4j["environment"]["NEO4J_AUTH"],
        service["environment"]["NEO4J_PASSWORD"],
        service["environment"]["CDSMA_TOKEN"],
    )
    assert all(re.search(r"\$\{\w+:\?", secret) for secret in secrets)
    assert "gds.version()" in neo4j["healthcheck"]["test"][1] and neo4j["volumes"]
    assert neo4j["stop_grace_period"] and service["stop_grace_period"]
    assert re.search(r"(?m)^USER (?!root)", (ROOT / "Dockerfile").read_text())


def test_the_image_of_neo4j_has_the_versions_that_the_tests_run_on():
    lock, image = ((ROOT / name).read_text() for name in ("cdsma/localdb/jars.lock", "neo4j.Dockerfile"))
    neo4j, gds = (re.search(rf":{name}:(\S+)", lock)[1] for name in ("neo4j-server", "algo"))
    assert f"FROM neo4j:{neo4j}\n" in image and f"graph-data-science-{gds}.jar" in image


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_docker_compose_takes_the_file_only_with_its_secrets(file):
    def config(**secrets):
        words = ["docker-compose", "--env-file", str(file("empty.env", "")), "config"]
        return subprocess.run(
            words, cwd=ROOT, env={"PATH": os.environ["PATH"], **secrets}, capture_output=True, text=True
        )

    assert "dockerfile: neo4j.Dockerfile" in config(NEO4J_PASSWORD="12345678", CDSMA_TOKEN="sesame").stdout
    assert "Choose a secret" in config(NEO4J_PASSWORD="12345678").stderr


WARM_UP = """
import contextlib, gc, shlex, sys
from numba.core.dispatcher import Dispatcher
from cdsma.cli.main import main
exec(sys.argv[1])
for line in sys.argv[2:]:
    with contextlib.suppress(SystemExit):
        main(shlex.split(line))
print(*(found.__name__ for found in gc.get_objects() if issubclass(type(found), Dispatcher) and found.signatures))
"""


@pytest.mark.system
def test_the_image_compiles_every_kernel(tmp_path):
    image = (ROOT / "Dockerfile").read_text()
    commands = [*re.findall(r'&& python -c "(.*)"', image), *re.findall(r"cdsma (place [^\\\n]*)", image)]
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", WARM_UP, *commands], env=cold, text=True)
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "cdsma").rglob("*.py"))
    assert set(re.findall(r"@kernel\ndef (\w+)", code)) - set(said.splitlines()[-1].split()) == set()


def test_a_routing_address_works(login, cypher):
    with cdsma.connect(login[0].replace("bolt:", "neo4j:"), password=login[1]) as inventory:
        inventory.load(line(5), "net")
        assert inventory.place("net", engine="database").hosts == ["r02"]
