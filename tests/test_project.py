"""The shape of the code, and what gets installed."""

import ast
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

MAY_IMPORT = {
    "cypher": [],
    "model": [],
    "placement": ["model"],
    "localdb": ["model", "cypher"],
    "experiments": ["model", "placement"],
    "store": ["model", "placement", "localdb", "cypher"],
    "loader": ["model", "placement", "store", "experiments"],
    "web": ["model", "placement", "store", "loader", "cypher"],
    "cli": ["model", "placement", "store", "localdb", "experiments", "loader", "web"],
}


def sources(layer):
    return list((ROOT / layer if (ROOT / layer).exists() else ROOT / "cdsma" / layer).rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((prefix + alias.name).split(".") for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    found = [name for path in sources(layer) for name in imports(path)]
    assert found
    assert {name[1] for name in found if name[0] == "cdsma" and name[1:]} <= {layer, *MAY_IMPORT[layer]}
    assert layer in ("store", "localdb") or not {name[0] for name in found} & {"neo4j", "graphdatascience"}


def test_every_statement_is_used():
    code = "".join(path.read_text(encoding="utf-8") for layer in MAY_IMPORT for path in sources(layer))
    for path in (ROOT / "cypher").glob("*/*.cypher"):
        name = path.stem if path.parent.name == "dashboard" else f"{path.parent.name}/{path.stem}"
        assert f'"{name}"' in code or name.startswith("edit/update_"), name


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
    for folder in ("cdsma", "cli", "cypher", "loader", "web"):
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
    assert re.search(r"(?m)^USER (?!root)", (ROOT / "Dockerfile").read_text())


def test_a_routing_address_works(login, cypher):
    with cdsma.connect(login[0].replace("bolt:", "neo4j:"), password=login[1]) as inventory:
        inventory.load(line(5), "net")
        assert inventory.place("net", engine="database").hosts == ["r02"]
