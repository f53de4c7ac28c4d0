import csv
import json
from pathlib import Path

from pytest import approx

import cdsma
from cdsma.loader import read
from cdsma.model.column_types import to_rows
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.placement.site_counts import SiteCounts
from cdsma.questions import instance_of

GOAL = {"measure": "km", "survive": True, "capacity": "60%"}
FLAGS = "--measure km --survive --capacity 60% --up-to 4"


def test_each_row_is_what_place_gives_or_why_it_refuses():
    geant = read("topohub:sndlib/geant")
    one, two, three, four = to_rows(cdsma.sites(geant, up_to=4, **GOAL))
    assert "its own loss" in one["reason"] and "cannot keep within" in two["reason"]
    assert (two["hosts"], two["value"], two["optimal"], three["gain"]) == ([], None, False, None)
    for row in (three, four):
        answer = cdsma.place(geant, sites=row["sites"], **GOAL)
        assert (row["hosts"], row["value"], row["bound"], row["optimal"]) == (
            answer.hosts,
            answer.value,
            answer.value,
            True,
        )
    assert four["gain"] == approx(1 - four["value"] / three["value"])


def test_a_gain_in_coverage_is_the_share_that_is_won():
    assert cdsma.sites(read("ring:9"), objective="coverage", within=1, up_to=4)["gain"][1:].tolist() == approx(
        [1 / 3, 1 / 3, 0]
    )


def test_every_way_of_asking_gives_the_same_rows(cli, inventory, serve):
    inventory.load(geant := read("topohub:sndlib/geant"), "geant")
    rows = to_rows(cdsma.sites(geant, up_to=4, **GOAL))
    assert to_rows(inventory.sites("geant", up_to=4, **GOAL)) == rows
    assert cli(f"sites geant {FLAGS} --json").json == rows
    assert cli(f"sites --file topohub:sndlib/geant {FLAGS} --json").json == rows
    assert serve().http.get("/api/v1/networks/geant/sites", params=GOAL | {"up_to": 4}).json() == rows
    table = csv.DictReader(cli(f"sites geant {FLAGS} --csv").out.splitlines())
    assert [json.loads(row["hosts"]) for row in table] == [row["hosts"] for row in rows]
    text = cli(f"sites geant {FLAGS} --plot curve.html").out
    assert "Mean distance after a loss" in text and "1,013 km" in text and "cannot keep" in text
    assert "How many sites are enough?" in Path("curve.html").read_text()


def test_no_count_is_worse_than_an_answer_that_is_known():
    found = read("ba:600")
    known = cdsma.place(found, sites=4)
    counts = SiteCounts(instance_of(found, Question.of({})))
    hurried = counts.search(SearchSettings.of({"time_limit": 0}), 5)["value"]
    counts.keep(known)
    improved = counts.search(SearchSettings.of({"time_limit": 0}), 5)["value"]
    assert hurried[3] > improved[3] == known.value >= improved[4]
