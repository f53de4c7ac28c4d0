"""The examples in the README and the docs are run, in the order in which they stand."""

import doctest
import random
import re
import shlex
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from typer.main import get_command

import cdsma
from cdsma.cli.main import app
from cdsma.loader import read, read_demand
from cdsma.loader.formats.recognise import FORMATS
from cdsma.server.watch.sources_file import read_sources_file
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language=r"\w+"):
    """Return the file name, if any, and the text of each block."""
    return re.findall(rf"(?ms)^```(?:{language}) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"))


def save_files(page):
    for name, text in blocks(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_the_commands_run_and_print_what_their_comments_say(page, cli, cypher):
    save_files(page)
    cli("demo")
    for _, text in blocks(page, "sh"):
        for line in text.splitlines():
            command, _, comment = line.partition(" # ")
            result = cli(shlex.join(shlex.split(command)[1:]))
            assert result.status == 0, (line, result.err)
            assert comment.endswith("?") or comment in result.out


def test_the_python_examples_run(cypher):
    names = {}
    for _, text in blocks(ROOT / "docs/python.md", "python"):
        exec(text, names)
    assert "inventory" in names


@pytest.mark.parametrize("module", ["model.network", "questions", "loader.sources", "loader.objects"])
def test_the_docstring_examples_run(module):
    result = doctest.testmod(import_module(f"cdsma.{module}"))
    assert result.attempted and not result.failed


def test_the_cookbook_runs(cli, cypher, inventory):
    page = ROOT / "docs/cypher.md"
    cli("demo")
    assert cli(blocks(page, "sh")[0][1].removeprefix("cdsma ")).status == 0
    queries = [text for _, text in blocks(page, "cypher")]
    assert all(cypher(text, network="geant", target="fr1.fr") for text in queries)
    inventory.set_demand("geant", {"uk1.uk": 5}, service="resolver")
    assert cypher(next(text for text in queries if "demand_routers" in text)) == [{"router": "uk1.uk", "demand": 5}]


@pytest.mark.parametrize("metric", ["metric", "hops"])
@pytest.mark.slow
def test_the_cookbooks_wcbc_is_the_products(cypher, inventory, metric):
    (query,) = (text for _, text in blocks(ROOT / "docs/cypher.md", "cypher") if "AS wcbc" in text)
    for seed in range(12):
        rng, ids = random.Random(seed), list("abcdefghijkl")
        routers = [{"id": id, "demand": rng.choice([None, 0, 2.5]), "drained": rng.random() < 0.1} for id in ids]
        links = [
            dict(zip(["source", "target"], rng.sample(ids, 2), strict=True))
            | {"metric": rng.choice([0, 0.1, 0.2, 0.3]), "metric_back": rng.choice([None, None, 0.1])}
            | {"down": rng.random() < 0.1, "oneway": rng.random() < 0.2}
            for _ in range(24)
        ]
        inventory.load(cdsma.Network(pd.DataFrame(routers), pd.DataFrame(links)), name := f"n{seed}", metric=metric)
        expected = inventory.centrality(name, "a").set_index("id")
        found = cypher(query, network=name, target="a")
        for column in ("paths", "wcbc"):
            assert {row["id"]: row[column] for row in found} == approx(expected[column].to_dict()), seed
    assert cypher("CALL gds.graph.list() YIELD graphName WHERE graphName STARTS WITH 'wcbc-' RETURN graphName") == []


def test_the_service_examples_run(cli, serve):
    page = ROOT / "docs/service.md"
    save_files(page)
    assert len(read_sources_file(Path("sources.toml")).sources) == 2
    cli("demo")
    http = serve().http
    assert {http.request(*line.split()).status_code for line in blocks(page, "http")[0][1].splitlines()} == {200}


def test_each_format_example_is_the_same_three_routers(cli):
    save_files(ROOT / "docs/formats.md")
    for path in Path().iterdir():
        if path.name in ("routers.csv", "matrix.csv", "traffic.csv"):
            assert set(read_demand(path).index) == set(read("links.csv", path).routers["id"])
        else:
            found = read(path)
            assert (len(found.routers), len(found.links), cdsma.place(found).unserved_demand) == (3, 2, 0), path


def test_every_command_format_and_public_name_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)

    def leaves(command, words):
        inner = getattr(command, "commands", {})
        return [leaf for name, sub in inner.items() for leaf in leaves(sub, f"{words} {name}")] or [(words, command)]

    for words, command in leaves(get_command(app), "cdsma"):
        assert words in text and f"Example: {words}" in command.help
    methods = [name for name in vars(cdsma.Inventory) if not name.startswith("_")]
    for name in [*set(FORMATS) - {"json"}, *cdsma.__all__, *cdsma.loader.__all__, *methods]:
        assert re.search(rf"`(cdsma\.)?{name}\b", text), name


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_files_that_a_page_names_exist(page):
    folders = ("cdsma", "cli", "cypher", "loader", "scripts", "server", "tests")
    paths = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    named = re.findall(r"`([\w/]+\.(?:py|js|cypher|txt))`", (ROOT / page).read_text(encoding="utf-8"))
    assert named and [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor
