"""Options are declared once, and reach Python, the command line and HTTP from there."""

import asyncio
import inspect
import pydoc
import subprocess
import sys
from typing import Annotated, Unpack

import httpx
import pytest
import typer
from fastapi import FastAPI

import cdsma
from cdsma.cli.flags import with_flags
from cdsma.loader import read
from cdsma.model.keywords import Option, complete, keywords
from cdsma.model.question import QuestionOptions
from cdsma.server.api.parameters import from_query
from tests.support import ROOT, eventually, line

METHODS = [method for name, method in vars(cdsma.Inventory).items() if not name.startswith("_")]
LOADERS = [getattr(cdsma.loader, name) for name in cdsma.loader.__all__]


@pytest.mark.parametrize(
    "function", [cdsma.place, cdsma.connect, *METHODS, *LOADERS], ids=lambda found: found.__qualname__
)
def test_a_public_call_shows_all_its_keywords_and_refuses_others(function):
    assert "**" not in str(inspect.signature(function))
    with pytest.raises(cdsma.CdsmaError, match='has no keyword "nonsense"') as raised:
        function(nonsense=1)
    assert isinstance(raised.value, TypeError)


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="Did you mean sites"):
        cdsma.place(line(3), sties=3)


def test_help_explains_each_keyword():
    text = pydoc.render_doc(cdsma, renderer=pydoc.plaintext)
    assert "sites: int = 1" in text and "sites: Choose K sites." in text


@pytest.mark.slow
def test_mypy_knows_the_keywords_and_their_types(tmp_path):
    calls = [
        "cdsma.place(read('a', 'b', decimal=','), sites=3, without_link=[('a', 'b')]).hosts",
        "cdsma.connect().migrate(network='a', name='b', min_gain=0.02).moves",
        "cdsma.place(read('a'), sties=3)",
        "read('a', fromat='csv')",
        "cdsma.connect().place('a', rule='bold')",
    ]
    (program := tmp_path / "program.py").write_text("import cdsma; from cdsma.loader import read\n" + "\n".join(calls))
    report = subprocess.run([sys.executable, "-m", "mypy", program], cwd=ROOT, capture_output=True, text=True).stdout
    assert [found.split(":")[1] for found in report.splitlines() if ": error:" in found] == ["4", "5", "6"], report


class Extended(QuestionOptions, total=False):
    spare_sites: Annotated[int, Option("Keep this many in reserve.", 2, least=0, most=9)]


def test_one_declaration_gives_a_keyword_a_flag_and_a_parameter():
    seen = []

    @keywords
    def call(**options: Unpack[Extended]):
        seen.append(complete(Extended, options)["spare_sites"])

    def forward(options: Extended):
        call(**options)

    commands, api = typer.Typer(), FastAPI()
    commands.command()(with_flags(forward))
    api.get("/")(from_query(forward))
    call(), call(spare_sites=3)
    commands(["--spare-sites", "4"], standalone_mode=False)
    http = httpx.AsyncClient(transport=httpx.ASGITransport(api), base_url="http://localhost")
    assert [asyncio.run(http.get(f"/?spare_sites={number}")).status_code for number in (5, 10)] == [200, 422]
    assert seen == [2, 3, 4, 5]


def test_a_message_spells_an_option_as_its_caller_does(inventory, cli, serve, file):
    inventory.load(line(9), "net")
    http = serve().http
    for text, python, flag, parameter, key in [
        ("from,to\nr00,r01\n", "force=True", "--force", "force=true", "--force"),
        (
            "from,to,cost,igp\nr00,r01,1,2\n",
            'columns={"metric": "NAME"}',
            "--column metric=NAME",
            "column=metric=NAME",
            'columns = { metric = "NAME" }',
        ),
    ]:
        path = file("net.csv", text)
        with pytest.raises(cdsma.CdsmaError, match=f" with {python}"):
            inventory.load(read(path))
        assert f" with {flag}." in cli("load net.csv").err
        assert f" with {parameter}." in http.put("/api/v1/networks/net", content=text).json()["detail"]
        sources = file("sources.toml", '[[source]]\nnetwork = "net"\nload = "net.csv"\nsettle = 0\n')
        watching = serve("--interval", 0.05, "--sources", sources)
        eventually(lambda log=watching.log, said=f" with {key}.": said in log.read_text())
        watching.stop()
