"""A small site for each hard case, made through NetBox's REST API. A device is named `site-letter`."""

from itertools import count, pairwise

PROFILES = {  # The connectors and positions of each end.
    "trunk-2c4p-shuffle": ((2, 4), (2, 4)),
    "trunk-4c4p-shuffle": ((4, 4), (4, 4)),
    "breakout-2c4p-8c1p-shuffle": ((2, 4), (8, 1)),
    "breakout-1c2p-2c1p": ((1, 2), (2, 1)),
    "trunk-2c2p": ((2, 2), (2, 2)),
    "trunk-2c1p": ((2, 1), (2, 1)),
    "single-1c2p": ((1, 2), (1, 2)),
}


class Lab:
    def __init__(self, http):
        self.http, self.numbers = http, count(1)
        maker = self.named("dcim/manufacturers", "lab")
        self.kind = self.post("dcim/device-types", manufacturer=maker, model="box", slug="box")
        self.roles = {role: self.named("dcim/device-roles", role) for role in ("router", "passive", "switch")}
        self.provider, self.line = self.named("circuits/providers", "lab"), self.named("circuits/circuit-types", "lab")
        self.post("extras/custom-fields", name="metric", type="integer", object_types=["dcim.cable", "dcim.interface"])

    def post(self, path, **values):
        reply = self.http.post(f"/api/{path}/", json=values)
        assert reply.is_success, reply.text
        return reply.json()["id"]

    def named(self, path, name, **values):
        return self.post(path, name=name, slug=name, **values)

    def open_site(self, name, **values):
        self.case, self.site = name, self.named("dcim/sites", name, **values)

    def devices(self, letters, role="router", **values):
        given = {"device_type": self.kind, "role": self.roles[role], "site": self.site} | values
        return [self.post("dcim/devices", name=f"{self.case}-{letter}", **given) for letter in letters]

    def port(self, device, **values):
        given = {"device": device, "name": f"et{next(self.numbers)}", "type": "10gbase-x-sfpp"} | values
        return "dcim.interface", self.post("dcim/interfaces", **given)

    def cable(self, one, other, **values):
        ends = (
            [{"object_type": kind, "object_id": number} for kind, number in (end if isinstance(end, list) else [end])]
            for end in (one, other)
        )
        self.post("dcim/cables", a_terminations=next(ends), b_terminations=next(ends), **values)

    def link(self, one, other, **values):
        self.cable(self.port(one), self.port(other), **values)

    def cassette(self, panel, positions):
        """Return a rear port, and the front port at each of its positions."""
        number = next(self.numbers)
        rear = self.post("dcim/rear-ports", device=panel, name=f"T{number}", type="mpo", positions=positions)
        fronts = []
        for position in range(1, positions + 1):
            way = {"position": 1, "rear_port": rear, "rear_port_position": position}
            name = f"J{number}/{position}"
            fronts.append(self.post("dcim/front-ports", device=panel, name=name, type="lc", rear_ports=[way]))
        return ("dcim.rearport", rear), [("dcim.frontport", front) for front in fronts]

    def circuit(self, name, one, other, **values):
        circuit = self.post("circuits/circuits", cid=name, provider=self.provider, type=self.line, **values)
        for side, end in zip("AZ", (one, other), strict=True):
            kind, at = end if end[0] == "circuits.providernetwork" else ("dcim.site", self.site)
            place = {"termination_type": kind, "termination_id": at}
            termination = self.post("circuits/circuit-terminations", circuit=circuit, term_side=side, **place)
            if kind == "dcim.site":
                self.cable(end, ("circuits.circuittermination", termination), length=5, length_unit="m")


def build(lab):
    for case in (costs, mux, lag, circ, cloud, stack, shut, oob, twin, radio, fan):
        lab.open_site(case.__name__, latitude=52, longitude=5) if case is twin else lab.open_site(case.__name__)
        case(lab)
    for profile, shapes in PROFILES.items():
        lab.open_site(profile)
        ends = [_fanned_out(lab, letter, *shape) for letter, shape in zip("ab", shapes, strict=True)]
        lab.cable(ends[0], ends[1][::-1], profile=profile)


def _fanned_out(lab, letter, connectors, positions):
    """Return the ports for one end of a cable. Each of their positions leads to an interface of one router."""
    (router,) = lab.devices(letter)
    if positions == 1:
        return [lab.port(router) for _ in range(connectors)]
    (panel,) = lab.devices([f"{letter}x"], "passive")
    cassettes = [lab.cassette(panel, positions) for _ in range(connectors)]
    for front in (front for _, fronts in cassettes for front in fronts):
        lab.cable(lab.port(router), front)
    return [rear for rear, _ in cassettes]


def costs(lab):
    a, b, c, _ = lab.devices("abcd")
    lab.link(a, b, length=2, length_unit="km", custom_fields={"metric": 10})
    lab.cable(lab.port(b, custom_fields={"metric": 3}), lab.port(c), custom_fields={"metric": 7})
    lab.link(a, c, status="planned")
    on = {"assigned_object_type": "dcim.interface", "assigned_object_id": lab.port(a, type="virtual")[1]}
    addresses = {"primary_ip4": "192.0.2.1/32", "primary_ip6": "2001:db8::1/128"}
    primary = {key: lab.post("ipam/ip-addresses", address=address, **on) for key, address in addresses.items()}
    assert lab.http.patch(f"/api/dcim/devices/{a}/", json=primary).is_success


def mux(lab):
    (one, near), (other, far) = (lab.cassette(panel, 2) for panel in lab.devices("xy", "passive"))
    lab.cable(one, other, length=10, length_unit="km")
    for router, front in zip(lab.devices("acbd"), near + far, strict=True):
        lab.cable(lab.port(router), front, length=500, length_unit="m")


def lag(lab):
    bundles = [(router, lab.port(router, type="lag", custom_fields={"metric": 5})[1]) for router in lab.devices("ab")]
    for _ in range(2):
        lab.cable(*(lab.port(router, lag=bundle) for router, bundle in bundles))


def circ(lab):
    a, b, c = lab.devices("abc")
    lab.circuit("long", lab.port(a), lab.port(b), distance=400, distance_unit="km")
    lab.circuit("short", lab.port(b), lab.port(c))
    lab.circuit("soon", lab.port(a), lab.port(c), status="planned")


def cloud(lab):
    network, units = lab.post("circuits/provider-networks", name="vpls", provider=lab.provider), []
    for letter, router in zip("abc", lab.devices("abc"), strict=True):
        lab.circuit(f"access-{letter}", port := lab.port(router), ("circuits.providernetwork", network))
        units.append(lab.port(router, type="virtual", parent=port[1])[1])
    kind = lab.named("circuits/virtual-circuit-types", "tree")
    circuit = lab.post("circuits/virtual-circuits", cid="tree", provider_network=network, type=kind)
    for unit, role in zip(units, ("hub", "spoke", "spoke"), strict=True):
        lab.post("circuits/virtual-circuit-terminations", virtual_circuit=circuit, interface=unit, role=role)


def stack(lab):
    chassis = lab.post("dcim/virtual-chassis", name="stack")
    for router, position in zip(lab.devices("ab"), (1, 2), strict=True):
        lab.link(router, *lab.devices([f"m{position}"], virtual_chassis=chassis, vc_position=position))


def shut(lab):
    a, b, c = lab.devices("abc")
    lab.link(a, b), lab.link(b, c), lab.cable(lab.port(a, enabled=False), lab.port(c))


def oob(lab):
    routers, (switch,) = lab.devices("abc"), lab.devices("s", "switch")
    for one, other in pairwise(routers):
        lab.link(one, other)
    for router in routers:
        lab.cable(lab.port(router, mgmt_only=True), lab.port(switch))


def twin(lab):
    a, b = lab.devices("ab")
    lab.link(a, b), lab.link(a, *lab.devices("a", site=lab.named("dcim/sites", "twin2", latitude=53, longitude=5)))


def radio(lab):
    one, other = (lab.port(router, type="other-wireless")[1] for router in lab.devices("ab"))
    lab.post("wireless/wireless-links", interface_a=one, interface_b=other, distance=3, distance_unit="km")


def fan(lab):
    hub, *leaves = lab.devices("habcd")
    lab.cable(lab.port(hub), [lab.port(leaf) for leaf in leaves], profile="breakout-1c4p-4c1p")
