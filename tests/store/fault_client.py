"""A client for the fault tests. It repeats one kind of work, and prints a line for each result."""

import itertools
import json
import random
import sys
from contextlib import suppress
from dataclasses import asdict

import pandas as pd

import cdsma
from cdsma.output.notes import collecting_notes

ROUTERS = 301


def snapshot(number):
    """A line on which every router and link tells which snapshot it came from."""
    ids = [f"r{row:03}" for row in range(ROUTERS + 2 * (number % 5))]
    links = pd.DataFrame({"source": ids[:-1], "target": ids[1:], "metric": number, "snapshot": number})
    return cdsma.Network(pd.DataFrame({"id": ids, "snapshot": number}), links, source=f"snapshot {number}")


def load(inventory, number):
    inventory.load(snapshot(number), "net")
    return {"snapshot": number}


def first_load(inventory, number):
    inventory.load(snapshot(number), f"net {number}")
    return {"snapshot": number}


def demand(inventory, _):
    peak = random.randrange(ROUTERS)
    weights = {f"r{row:03}": 1000 if row == peak else 1 for row in range(ROUTERS)}
    return {"revision": inventory.set_demand("net", weights, keep=True, source=f"peak {peak}").revision}


def place(inventory, _):
    answer = inventory.place("net", start=f"r{random.randrange(ROUTERS):03}", candidates=60)
    return asdict(answer)


def migrate(inventory, _):
    migration = inventory.migrate("net", "dns", candidates=10, steps=3)
    return {"hops": [move.hop for move in migration.moves]}


def wander(inventory, number):
    return migrate(inventory, number) if number % 4 else demand(inventory, number)


def repeat(work, first):
    with cdsma.connect() as opened, suppress(cdsma.UnavailableError), collecting_notes():
        for count in itertools.count(first):
            print(json.dumps(globals()[work](opened, count)), flush=True)
    sys.exit(1)
