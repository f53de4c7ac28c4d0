"""Real FRR routers in network namespaces of their own. It needs root."""

import json
import os
import shutil
import subprocess
import tempfile
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from itertools import permutations
from pathlib import Path

import pytest

from tests.support import eventually

DAEMONS = Path("/usr/lib/frr")
ROUTERS = ["ams", "fra", "par", "lon", "vie", "mil"]
LAN = {"ams": 10, "fra": 20, "par": 30}
# Two routers, and the cost from each.
LINKS = [("ams", "lon", 7, 9), ("par", "lon", 5, 40), ("fra", "vie", 300, 25), ("lon", "vie", 8, 6)]
LINKS += [("ams", "mil", 1, 1), ("mil", "vie", 1, 1)]
OVERLOADED = "mil"
BOTH = ["ip ospf area 0", "ip router isis core"]
DATABASES = {
    "ospf": ["show ip ospf database router", "show ip ospf database network"],
    "ospf json": ["show ip ospf database router json", "show ip ospf database network json"],
    "isis": ["show isis hostname", "show isis database detail"],
}


def loopback(router):
    return f"10.0.0.{ROUTERS.index(router) + 1}"


def customer(router):
    return f"100.64.{ROUTERS.index(router) + 1}.1"


class Namespaces:
    """Routers and their wires. `settings` gathers each one's configuration until it is started."""

    def __init__(self, home, stack):
        self.home, self._stack, self.settings = home, stack, defaultdict(list)

    def command(self, router, *lines):
        place = str(self.home / router)
        return [
            "vtysh",
            "--vty_socket",
            place,
            "--config_dir",
            place,
            *(word for line in lines for word in ("-c", line)),
        ]

    def ask(self, router, *lines):
        return subprocess.run(self.command(router, *lines), capture_output=True, check=True).stdout

    def ip(self, router, words):
        subprocess.run(["ip", "-n", self._namespace(router), *words.split()], check=True)

    def add(self, *names):
        for name in names:
            subprocess.run(["ip", "netns", "add", self._namespace(name)], check=True)
            self._stack.callback(subprocess.run, ["ip", "netns", "del", self._namespace(name)])

    def wire(self, one, its_port, other, other_port):
        self.ip(one, f"link add name {its_port} type veth peer name {other_port} netns {self._namespace(other)}")

    def lan(self, name, routers):
        """Each router gets a port of this name."""
        self.add(name)
        self.ip(name, "link add name bridge0 up type bridge")
        for router in routers:
            self.wire(router, name, name, f"to-{router}")
            self.ip(name, f"link set to-{router} master bridge0 up")

    def interface(self, router, name, address, *settings):
        self.ip(router, f"address add {address} dev {name}")
        self.ip(router, f"link set {name} up")
        self.settings[router] += [f"interface {name}", *settings, "exit"]

    def run(self, router, daemons, settings):
        place = self.home / router
        place.mkdir()
        (place / "vtysh.conf").touch()
        shutil.chown(place, "frr", "frr")
        for daemon in ("zebra", *daemons):
            flags = f"-P 0 -f /dev/null -i {place}/{daemon}.pid -z {place}/zserv.api --vty_socket {place}"
            script = f"hostname {router}; exec {DAEMONS / daemon} {flags}"
            words = ["ip", "netns", "exec", self._namespace(router), "unshare", "--uts", "sh", "-c", script]
            process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            self._stack.callback(process.wait)
            self._stack.callback(process.kill)
            eventually((place / f"{daemon}.vty").exists)
        (place / "frr.conf").write_text("\n".join([*settings, *self.settings[router], ""]))
        subprocess.run([*self.command(router), "-f", str(place / "frr.conf")], capture_output=True, check=True)

    def _namespace(self, name):
        return f"{self.home.name}-{name}"


class Lab(Namespaces):
    """Six routers in one area, with both protocols on the same wires."""

    def metrics(self, protocol):
        """Return what each router's own table says of each other's loopback."""
        found = {}
        for router in ROUTERS:
            table = json.loads(self.ask(router, "show ip route json"))
            for other in ROUTERS:
                for route in table.get(f"{loopback(other)}/32", []):
                    if route["protocol"] == protocol and other != router:
                        found[router, other] = route["metric"]
        return found

    def start(self):
        self.add(*ROUTERS)
        self.lan("lan", LAN)
        for number, (router, cost) in enumerate(LAN.items(), 1):
            self.interface(router, "lan", f"10.2.0.{number}/24", *self._core(cost))
        for number, (one, other, forth, back) in enumerate(LINKS, 1):
            self.wire(one, f"to-{other}", other, f"to-{one}")
            point = ["ip ospf network point-to-point", "isis network point-to-point"]
            self.interface(one, f"to-{other}", f"10.1.{number}.1/30", *point, *self._core(forth))
            self.interface(other, f"to-{one}", f"10.1.{number}.2/30", *point, *self._core(back))
        for router in ROUTERS:
            self.ip(router, "link add name users type veth peer name far")
            self.ip(router, "link set far up")
            self.interface(router, "users", f"{customer(router)}/24", "ip ospf passive", "isis passive", *BOTH)
            self.interface(router, "lo", f"{loopback(router)}/32", "ip ospf passive", "isis passive", *BOTH)
            self.run(router, ["ospfd", "isisd"], self._protocols(router))

    def _core(self, cost):
        timers = ["ip ospf hello-interval 1", "ip ospf dead-interval 8", "isis hello-interval 1"]
        return [f"ip ospf cost {cost}", f"isis metric {cost}", *timers, *BOTH]

    def _protocols(self, router):
        is_overloaded = router == OVERLOADED
        ospf = ["router ospf", f"ospf router-id {loopback(router)}"]
        isis = ["router isis core", f"net 49.0001.0000.0000.000{ROUTERS.index(router) + 1}.00", "is-type level-2-only"]
        isis += ["metric-style wide", "lsp-gen-interval 1", *["set-overload-bit"] * is_overloaded, "exit"]
        return [*ospf, *["max-metric router-lsa administrative"] * is_overloaded, "exit", *isis]


class Ipv6Lab(Namespaces):
    """The same routers with no IPv4 at all. IS-IS has IPv6 in a topology of its own."""

    def metrics(self, protocol):
        tables = {router: json.loads(self.ask(router, "show ipv6 route json")) for router in ROUTERS}
        return {
            (router, other): route["metric"]
            for router, other in permutations(ROUTERS, 2)
            for route in tables[router].get(f"2001:db8:{ROUTERS.index(other) + 1}::/64", [])
            if route["protocol"] == protocol
        }

    def start(self):
        self.add(*ROUTERS)
        self.lan("lan", LAN)
        for number, (router, cost) in enumerate(LAN.items(), 1):
            self.interface(router, "lan", f"2001:db8:a::{number}/64", *self._port(cost))
        for one, other, forth, back in LINKS:
            self.wire(one, f"to-{other}", other, f"to-{one}")
            point = ["ipv6 ospf6 network point-to-point", "isis network point-to-point"]
            self.interface(one, f"to-{other}", "fe80::1/64", *point, *self._port(forth))
            self.interface(other, f"to-{one}", "fe80::2/64", *point, *self._port(back))
        for number, router in enumerate(ROUTERS, 1):
            self.ip(router, "link add name users type veth peer name far")
            self.ip(router, "link set far up")
            passive = ["ipv6 ospf6 passive", "isis passive", *self._port(10)]
            self.interface(router, "users", f"2001:db8:{number}::1/64", *passive)
            ospf = ["router ospf6", f"ospf6 router-id {loopback(router)}"]
            isis = ["router isis core", f"net 49.0001.0000.0000.000{number}.00", "is-type level-2-only"]
            isis += ["lsp-gen-interval 1", "topology ipv6-unicast" + " overload" * (router == OVERLOADED)]
            stub = ["stub-router administrative"] * (router == OVERLOADED)
            self.run(router, ["ospf6d", "isisd"], ["ipv6 forwarding", *ospf, *stub, "exit", *isis, "exit"])

    def _port(self, cost):
        timers = ["ipv6 ospf6 hello-interval 1", "ipv6 ospf6 dead-interval 8", "isis hello-interval 1"]
        return [f"ipv6 ospf6 cost {cost}", f"isis metric {cost}", *timers, "ipv6 ospf6 area 0", "ipv6 router isis core"]


@contextmanager
def running_lab(kind=Lab):
    if not (DAEMONS / "isisd").exists() or not shutil.which("ip") or os.geteuid():
        pytest.skip("the lab needs Debian's frr and iproute2, and root")
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("this machine allows no network namespaces")
    # The daemons run as frr, which may not enter pytest's own folders.
    with tempfile.TemporaryDirectory(prefix="cdsma-") as folder, ExitStack() as stack:
        Path(folder).chmod(0o755)
        (lab := kind(Path(folder), stack)).start()
        yield lab
