"""A goal gives the same answer from a file, from Neo4j, on the command line and over HTTP."""

import json
from dataclasses import asdict, replace

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from tests.goal_oracle import random_goal
from tests.support import line, network


def test_a_stored_network_gives_the_answers_of_its_file(inventory):
    for seed in range(30):
        case, goal = random_goal(seed)
        inventory.load(found := case.network(), f"case{seed}")
        try:
            expected = cdsma.place(found, **goal)
        except cdsma.CdsmaError as error:
            with pytest.raises(type(error)):
                inventory.place(f"case{seed}", **goal)
            continue
        stored = inventory.place(f"case{seed}", **goal)
        assert (stored.hosts, stored.value, stored.worst_loss) == (expected.hosts, expected.value, expected.worst_loss)


def test_both_engines_walk_among_the_allowed_hosts(inventory):
    found = line(30)
    found.routers["tier"] = [1 if number % 4 == 0 else 2 for number in range(30)]
    inventory.load(found, "net")
    question = {"among": {"tier": "1"}, "exclude": "r16", "start": "r28", "candidates": 2}
    database, memory = (inventory.place("net", engine=engine, **question) for engine in ("database", "memory"))
    assert database == memory and database.hosts == ["r12"]
    assert [step.host for step in database.cdsma.steps] == ["r28", "r20"]


def test_lengths_that_are_not_stored_are_worked_out(inventory):
    places = {"a": {"latitude": 0, "longitude": 0}, "c": {"latitude": 0, "longitude": 18}}
    inventory.load(found := network("a-b b-c", places), "net")
    with pytest.raises(cdsma.CdsmaError, match="estimate_km=True"):
        inventory.place("net", metric="km")
    answer = inventory.place("net", metric="ms", estimate_km=True)
    assert replace(answer, network=None, revision=None) == cdsma.place(found, metric="ms", estimate_km=True)
    assert answer.max_distance == approx(1000.754 / 200) and "km of 2 links is estimated" in answer.notes[0]


def test_the_flags_and_the_parameters_are_the_keywords(inventory, cli, serve):
    geant = read("topohub:sndlib/geant")
    geant.routers["side"] = ["west" if degrees < 10 else "east" for degrees in geant.routers["longitude"]]
    geant.routers["zone"] = (geant.routers["latitude"] // 3).astype(int)
    inventory.load(geant, "geant")
    goal = {"measure": "ms", "objective": "coverage", "within": 5, "capacity": "80%", "spread": "zone", "sites": 3}
    goal |= {"exclude": "fr1.fr", "pin": "uk1.uk"}
    expected = json.loads(json.dumps(asdict(inventory.place("geant", survive=True, among={"side": "west"}, **goal))))
    flags = " ".join(f"--{name} {value}" for name, value in goal.items())
    assert cli(f"place geant {flags} --survive --among Side=West --json").json == expected
    asked = serve().http.get("/api/v1/networks/geant/placement", params=goal | {"survive": True, "among": "side=west"})
    assert asked.json() == expected
    text = cli(f"place geant {flags} --survive").out
    assert (
        "within 5 ms even with a site lost" in text
        and "95th percentile" in text
        and "ost " not in text.replace("Host ", "")
    )
