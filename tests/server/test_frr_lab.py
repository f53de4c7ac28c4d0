"""The whole story on real routers. `make lab` prints it."""

import io
import json
import time

import pytest

import cdsma
from cdsma.loader import read
from cdsma.output.notes import collecting_notes
from tests.frr import DATABASES, OVERLOADED, ROUTERS, customer, loopback, running_lab
from tests.hooks import SECRET, Hooks
from tests.lsdb import distances
from tests.support import eventually

# By hand: from par, vie is 5 + 8 away. From fra, mil is no way to vie, which leaves 20 + 5 + 8.
SETTLED = {("par", "vie"): 13, ("fra", "vie"): 33, ("vie", "fra"): 25}
QUERIES = {"fra": 20, "lon": 30, "vie": 40, "ams": 10, "par": 10}


def compared(lab, name):
    """Return the distances to each possible host by the product, and by the routers."""
    protocol = name.split()[0]
    ids = {router if protocol == "isis" else loopback(router): router for router in ROUTERS}
    own = 10 if protocol == "isis" else 0
    theirs = {pair: metric - own for pair, metric in lab.metrics(protocol).items() if pair[1] != OVERLOADED}
    try:
        with collecting_notes():
            network = read(io.BytesIO(lab.ask("ams", *DATABASES[name])))
    except cdsma.CdsmaError:  # They are still meeting.
        return {}, theirs
    return {
        (ids[start], ids[host]): cost for (start, host), cost in distances(network).items() if start != host
    }, theirs


def agree(lab, name):
    ours, theirs = compared(lab, name)
    return ours == theirs and len(ours) == (len(ROUTERS) - 1) ** 2 and SETTLED.items() <= ours.items()


@pytest.mark.system
def test_a_link_goes_down_and_the_service_moves(inventory, serve, file):
    with running_lab() as lab, Hooks() as hooks:
        print(f"\nStarted {len(ROUTERS)} FRR routers, with a LAN, unequal directions, and {OVERLOADED} overloaded.")
        for name in DATABASES:
            eventually(lambda name=name: agree(lab, name) or time.sleep(1), 120)
            print(f"By {name}, each distance to a possible host is the metric in the router's own table.")

        lines = [f"[1] unbound[9:0] info: {customer(router)} x.test. A IN\n" * n for router, n in QUERIES.items()]
        sources = file(
            "sources.toml",
            f'[[source]]\nnetwork = "lab"\nevery = 1\ncommand = {json.dumps(lab.command("ams", *DATABASES["isis"]))}\n'
            f'[[source]]\nnetwork = "lab"\nevery = 600\ndemand = "{file("unbound.log", "".join(lines))}"\n'
            f'[[webhook]]\nurl = "{hooks.url}"\n',
        )
        print(f"\ncdsma serve --watch --sources sources.toml\n\n{sources.read_text()}")
        service = serve(
            "--watch", "--sources", sources, "--interval", 0.2, "--cooldown", 0, CDSMA_WEBHOOK_SECRET=SECRET
        )
        eventually(lambda: "revision 2" in service.log.read_text())
        assert inventory.place("lab").hosts == ["lon"]
        inventory.add_service("lab", "dns", at="lon", automatic=True)
        print("The lab is polled, a query log gives the demand, and dns runs at lon, which is best.")

        lab.ip("lon", "link set to-vie down")
        print("The link from lon to vie goes down.")
        eventually(
            lambda: [event for event in hooks.events("service.moved") if event["data"]["after"]["hosts"] == ["fra"]]
        )
        assert [found.hosts for found in inventory.services()] == [["fra"]] == [inventory.place("lab").hosts]
        print(f"{service.log.read_text()}\nA webhook came, and its signature is right:")
        print(json.dumps(hooks.events("service.moved")[-1], indent=2))
