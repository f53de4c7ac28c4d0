"""Options are declared once, and reach Python, the command line and HTTP from there."""

import asyncio
import inspect
import pydoc
import subprocess
import sys
from dataclasses import asdict
from typing import Annotated, Unpack

import httpx
import numpy as np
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


@pytest.mark.parametrize(
    "wrong",
    [
        {"prove": "no"},
        {"survive": "false"},
        {"pin": 3.5},
        {"without": 2.5},
        {"without_link": [3]},
        {"among": 1},
        {"sites": "3"},
        {"sites": True},
        {"sites": 2.5},
        {"time_limit": "5"},
        {"metric": 1},
        {"spread": ["city"]},
        {"objective": ["max"]},
        {"capacity": [1]},
        {"start": ["r00"]},
    ],
    ids=str,
)
def test_a_keyword_of_the_wrong_type_is_refused_by_name(wrong):
    with pytest.raises(cdsma.CdsmaError, match=next(iter(wrong))):
        cdsma.place(line(3), **wrong)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: cdsma.place({"a": "b"}), "network"),
        (lambda: cdsma.connect(password=1234), "password"),
        (lambda: read("ring:3", directed="no"), "directed"),
        (lambda: read("ring:3", columns=["source"]), "columns"),
    ],
)
def test_so_is_any_other_argument(call, name):
    with pytest.raises(cdsma.CdsmaError, match=f"The {name} of "):
        call()


def test_whatever_can_stand_in_for_a_type_still_does():
    ring = read("ring:6")
    plain = cdsma.place(ring, sites=2, pin=["0"], exclude=["3"], survive=True, time_limit=5)
    others = {"sites": np.float64(2), "pin": [0], "exclude": {"3"}, "survive": np.True_, "time_limit": np.int32(5)}
    assert cdsma.place(ring, **others, routers=0, capacity=None, serve_all=None) == plain
    assert cdsma.place(ring, start=4).cdsma.start == "4"


def test_a_default_that_is_given_overrides_a_services_goal(inventory, cli, serve):
    inventory.load(line(9), "net")
    inventory.add_service("net", "dns", ["r00", "r08"], objective="max", survive=True, pin=["r00"])
    http = serve().http

    def asked(flags, **options):
        parameters = {name: str(value).lower() for name, value in options.items()}
        answers = [
            asdict(inventory.place("net", service="dns", **options)),
            cli(f"place net --service dns --json {flags}").json,
            http.get("/api/v1/networks/net/placement", params={"service": "dns", **parameters}).json(),
        ]
        (found,) = {(answer["objective"], answer["survive"], len(answer["hosts"])) for answer in answers}
        return found

    assert asked("") == ("max", True, 2)
    assert asked("--objective mean", objective="mean") == ("mean", True, 2)
    assert asked("--no-survive --sites 1", survive=False, sites=1) == ("max", False, 1)
    assert "r00" not in inventory.place("net", service="dns", pin=[]).hosts
    assert inventory.place("net", service="dns", objective=None).objective == "max"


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
    assert {found.split(":")[1] for found in report.splitlines() if ": error:" in found} == {"4", "5", "6"}, report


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
