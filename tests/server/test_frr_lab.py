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
ADDRESS, TARGET, ROLLOUT_TIME = "192.0.2.53", 7, 15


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
def test_a_link_goes_down_and_the_loop_sees_the_service_arrive(inventory, serve, file):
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
        flags = "--watch", "--sources", sources, "--interval", 0.2, "--cooldown", 0, "--rollout-time", ROLLOUT_TIME
        print(f"\ncdsma serve {' '.join(map(str, flags))}\n\n{sources.read_text()}")
        service = serve(*flags, CDSMA_WEBHOOK_SECRET=SECRET)
        eventually(lambda: "revision 2" in service.log.read_text())
        best = inventory.place("lab", sites=2)
        for router in best.hosts:
            lab.ip(router, f"address add {ADDRESS}/32 dev lo")
        eventually(lambda: sum(f"{ADDRESS}/32" in row for row in inventory.network("lab").routers["prefixes"]) == 2)
        added = inventory.add_service("lab", "dns", at=best.hosts, address=ADDRESS, automatic=True, target=TARGET)
        assert (added.running, added.alarms) == (best.hosts, [])
        print(f"A query log gives the demand. dns is announced at {' and '.join(best.hosts)}, which is best.")

        def deploy(event):
            if event["type"] == "service.moved":
                before, after = (set(event["data"][when]["hosts"]) for when in ("before", "after"))
                for verb, routers in (("add", after - before), ("del", before - after)):
                    for router in routers:
                        lab.ip(router, f"address {verb} {ADDRESS}/32 dev lo")
            return 204

        def story():
            return [(event["type"], *event["data"].get("new", ())) for event in hooks.events()]

        hooks.answer = deploy
        lab.ip("lon", "link set to-vie down")
        print("The link from lon to vie goes down. The receiver moves the address when it is told to.")
        eventually(lambda: ("service.healthy",) in story())
        assert story() == [("service.alarm", "target"), ("service.moved",), ("service.healthy",)]
        moved = inventory.service("lab", "dns")
        assert moved.running == sorted(moved.hosts) != best.hosts and moved.running_value <= TARGET

        hooks.answer = lambda _: 204
        print("The receiver now does nothing, and the demand shifts twice.")
        inventory.set_demand("lab", {"fra": 10**4}, keep=True)
        eventually(lambda: ("service.alarm", "rollout") in story())
        waiting = inventory.service("lab", "dns")
        inventory.set_demand("lab", {"fra": 0, "par": 10**4}, keep=True)
        assert inventory.advise("lab", "dns").gain > 0.5
        time.sleep(2)
        assert (inventory.service("lab", "dns").hosts, waiting.running) == (waiting.hosts, moved.running)
        assert story().count(("service.moved",)) == 2
        print(f"{service.log.read_text()}\nThe webhooks that came, each with a right signature:")
        for event in hooks.events():
            print(json.dumps(event))
