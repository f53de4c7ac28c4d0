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


def shifted(barred):
    """A line with three peaks of demand, on which one router cannot host."""
    ids = [f"r{row:03}" for row in range(40)]
    peaks = random.sample(ids, 3)
    routers = pd.DataFrame({"id": ids, "demand": [50 if id in peaks else 1 for id in ids]})
    links = pd.DataFrame({"source": ids[:-1], "target": ids[1:]})
    return cdsma.Network(routers.assign(can_host=routers["id"] != barred), links, source=f"barred {barred}")


def stir(inventory, number):
    """Shift the demand and bar a site, change a count of sites, or migrate for a while."""
    name, work = random.choice(["dns", "ntp", "manual"]), random.random()
    if work < 0.15:
        inventory.load(shifted(random.choice([*inventory.service("net", name).hosts, "none"])), "net")
    elif work < 0.2:
        inventory.set_service("net", name, sites=random.randint(2, 4))
    else:
        options = {"steps": random.choice([2, None]), "max_moves": random.choice([1, None]), "candidates": 3}
        moves = inventory.migrate("net", name, engine=random.choice(["memory", "database"]), **options).moves
        return {"service": name, "hops": [move.hop for move in moves]}
    return {}


def tenants(services):
    """Each has its users at one of twenty routers, and few routers have most."""
    routers = [f"r{int(20 * random.random() ** 2 + number % 2 * 10) % 20:03}" for number in range(services)]
    return pd.DataFrame({"service": [f"t{number:04}" for number in range(services)], "router": routers, "demand": 1})


def crowd(inventory, _):
    """Shift the services' demand, move them all or one, or add one. Those that find no room are refused."""
    name, work = f"t{random.randrange(100):04}", random.random()
    with suppress(cdsma.NoFitError, cdsma.ConflictError):
        if work < 0.2:
            inventory.set_demand("net", each=tenants(inventory.count_services("net", search="t")))
        elif work < 0.5:
            moves = inventory.migrate_all("net", max_moves=random.choice([None, 50])).moves
            return {"hops": [(name, move.hop) for name, found in moves.items() for move in found]}
        elif work < 0.7:
            return {"hops": [(name, move.hop) for move in inventory.migrate("net", name, engine="memory").moves]}
        elif work < 0.9:
            inventory.set_service("net", name, at=f"r{random.randrange(20):03}")
        else:
            return {"added": inventory.add_service("net", f"new{random.getrandbits(40)}", room="slots").name}
    return {}


def repeat(work, first):
    with cdsma.connect() as opened, suppress(cdsma.UnavailableError), collecting_notes():
        for count in itertools.count(first):
            print(json.dumps(globals()[work](opened, count)), flush=True)
    sys.exit(1)
