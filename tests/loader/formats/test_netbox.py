import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest

import cdsma
from cdsma.loader import read
from tests.hooks import answering
from tests.support import link_tuples

TOKEN = "0123456789abcdef"
CABLE_IDS = count(1)
NAMES = ["", "r1", "r2", "r3", "r4", "pp1", "pp2", "spare"]


def device(number, role="router", site="ams", status="active"):
    labels = {"role": {"slug": role}, "site": {"slug": site, "name": site.upper()}, "status": {"value": status}}
    return {"id": number, "name": NAMES[number], "device_type": {"id": 1}, "tags": [], **labels}


def port(kind, owner, number):
    found = {"id": number, "name": f"p{number}", "device": {"id": owner, "name": NAMES[owner]}}
    return {"object_type": f"dcim.{kind}", "object_id": number, "object": found}


def circuit(number, side):
    return {"object_type": "circuits.circuittermination", "object": {"circuit": {"id": number}, "term_side": side}}


def records(mappings_as_list=False):
    """r1 and r3 each reach one of r2 and r4 through a two-position trunk between panels."""
    ends = [
        ([port("interface", 1, 1)], [port("frontport", 5, 51)]),
        ([port("interface", 3, 2)], [port("frontport", 5, 52)]),
        ([port("rearport", 5, 50)], [port("rearport", 6, 60)]),
        ([port("frontport", 6, 61)], [port("interface", 2, 3)]),
        ([port("frontport", 6, 62)], [port("interface", 4, 4)]),
        ([port("interface", 1, 5)], [circuit(1, "A")]),
        ([circuit(1, "Z")], [port("interface", 3, 6)]),
        ([port("interface", 1, 7)], [circuit(2, "A")]),
        ([circuit(2, "Z")], [port("interface", 4, 8)]),
        ([port("interface", 2, 9)], [port("interface", 3, 10), port("interface", 4, 11)]),
        ([port("consoleport", 1, 12)], [port("consoleserverport", 4, 13)]),
        ([port("interface", 1, 14)], [port("interface", 7, 15)]),
        ([port("interface", 1, 16)], [port("interface", 4, 17)]),
    ]
    length = {"length": 500, "length_unit": {"value": "m"}, "status": {"value": "connected"}}
    cables = [{"id": number, "a_terminations": a, "b_terminations": b, **length} for number, (a, b) in enumerate(ends)]
    cables[-1]["status"] = {"value": "planned"}
    fronts = []
    for number in (51, 52, 61, 62):
        rear, position = number // 10 * 10, number % 10
        old = {"rear_port": {"id": rear}, "rear_port_position": position}
        new = {"rear_ports": [{"position": 1, "rear_port": rear, "rear_port_position": position}]}
        fronts.append(port("frontport", number // 10, number)["object"] | (new if mappings_as_list else old))
    return {
        "dcim/devices": [
            *map(device, (1, 2, 3)),
            device(4, site="fra"),
            device(5, "panel"),
            device(6, "panel"),
            device(7, status="planned"),
        ],
        "dcim/cables": cables,
        "dcim/front-ports": fronts,
        "dcim/rear-ports": [port("rearport", owner, 10 * owner)["object"] | {"positions": 2} for owner in (5, 6)],
        "circuits/circuits": [
            {"id": 1, "cid": "x", "status": {"value": "active"}},
            {"id": 2, "cid": "y", "status": {"value": "planned"}},
        ],
    }


LINKS = [("r1", "r2", 1.5), ("r1", "r3", None), ("r2", "r3", 0.5), ("r2", "r4", 0.5), ("r3", "r4", 1.5)]


class NetBox(BaseHTTPRequestHandler):
    """Pages of three, as with MAX_PAGE_SIZE = 3. The server's `trouble` may spoil a reply."""

    def do_GET(self):
        address = urlsplit(self.path)
        query = parse_qs(address.query)
        offset = int(query.get("offset", [0])[0])
        rows = self.server.records.get(address.path.removeprefix("/api/").strip("/"))
        if rows is None:
            self.send_error(404)
            return
        rows = [row for row in rows if "site" not in query or "site" not in row or row["site"]["slug"] in query["site"]]
        following = (
            f"{self.server.url}{address.path}?{urlencode(query | {'limit': 3, 'offset': offset + 3}, doseq=True)}"
        )
        page = {
            "count": len(rows),
            "next": following if offset + 3 < len(rows) else None,
            "results": rows[offset : offset + 3],
        }
        status, body = self.server.trouble(address.path, offset, page) or (200, json.dumps(page))
        if self.headers.get("Authorization") != f"Token {TOKEN}":
            status, body = 403, '{"detail": "Invalid token"}'
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def netbox(monkeypatch):
    monkeypatch.setenv("NETBOX_TOKEN", TOKEN)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), NetBox) as server:
        server.url, server.trouble = f"http://127.0.0.1:{server.server_port}", lambda *_: None
        server.handle_error, server.records = lambda *_: None, records()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_the_live_api_is_paged_and_traced(netbox):
    found = read(f"netbox:{netbox.url}/")
    assert link_tuples(found, "km") == LINKS
    assert found.routers["id"].tolist() == ["r1", "r2", "r3", "r4"]


@pytest.mark.parametrize("base", ["http://{}/api", "https://{}/netbox/api"])
def test_the_token_goes_only_to_the_address_that_was_given(netbox, base):
    asked = []
    with answering(lambda request: asked.append(request) or (404, "")) as elsewhere:
        given = netbox.url
        netbox.trouble = lambda path, offset, page: (
            200,
            json.dumps(page).replace(f"{given}/api", base.format(elsewhere)),
        )
        assert link_tuples(read(f"netbox:{given}"), "km") == LINKS and not asked


def test_filters_choose_devices(netbox):
    assert link_tuples(read(f"netbox:{netbox.url}", filters={"site": "ams"}), "km") == LINKS[:3]


def test_a_passing_fault_is_retried(netbox):
    faults = [(503, "busy")] * 2
    netbox.trouble = lambda path, offset, page: faults.pop() if offset and faults else None
    assert link_tuples(read(f"netbox:{netbox.url}"), "km") == LINKS


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (lambda page: (500, "oops"), "answered 500"),
        (lambda page: (200, "<html>Log in</html>"), "does not answer as NetBox"),
        (lambda page: (200, json.dumps(page | {"next": None})), "has 6 of NetBox's 13 cables"),
        (lambda page: (200, json.dumps(page | {"next": "/?limit=3&offset=3"})), "does not answer as NetBox"),
        (lambda page: threading.Event().wait(1) or None, "did not answer within 0.3 s"),
    ],
)
def test_a_fetch_that_fails_halfway_gives_no_network(netbox, monkeypatch, reply, message):
    monkeypatch.setenv("NETBOX_TIMEOUT", "0.3" if "0.3" in message else "30")
    netbox.trouble = lambda path, offset, page: reply(page) if "cables" in path and offset else None
    with pytest.raises(cdsma.CdsmaError, match=message):
        read(f"netbox:{netbox.url}")


def test_a_wrong_token_is_named_but_not_shown(netbox, monkeypatch):
    monkeypatch.setenv("NETBOX_TOKEN", "wrong-secret")
    with pytest.raises(cdsma.CdsmaError, match=r"403 for its devices: Invalid token\. Check NETBOX_TOKEN\.$"):
        read(f"netbox:{netbox.url}")


@pytest.mark.parametrize("mappings_as_list", [False, True])
def test_saved_replies_give_the_same_links(file, mappings_as_list):
    replies = [json.dumps({"count": len(rows), "results": rows}) for rows in records(mappings_as_list).values()]
    paths = [file(f"{number}.json", reply) for number, reply in enumerate(replies)]
    assert link_tuples(read(*paths), "km") == LINKS
    assert link_tuples(read(*paths, filters={"site": "AMS", "role": "router"}), "km") == LINKS[:3]


def test_one_saved_page_of_several_is_refused(file):
    with pytest.raises(cdsma.CdsmaError, match="Every page is needed"):
        read(file("cables.json", json.dumps({"count": 99, "results": records()["dcim/cables"]})))


def test_csv_panels_are_traced_by_port_name_or_by_their_mapping(file):
    cables = file(
        "cables.csv",
        "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,status\n"
        "r1,dcim.interface,e1,pp,dcim.frontport,Front 1,connected\n"
        "pp,dcim.rearport,Rear 1,r2,dcim.interface,e1,connected\n"
        "pp,dcim.rearport,Rear 2,r3,dcim.interface,e1,\n"
        "r2,dcim.interface,e2,r3,dcim.interface,e2,Planned\n",
    )
    assert link_tuples(read(cables), "id") == [("r1", "r2", "r1:e1--r2:e1")]
    assert link_tuples(read(cables, file("fronts.csv", "device,name,rear_port\npp,Front 1,Rear 2\n"))) == [("r1", "r3")]


def test_a_cable_lists_export_is_read(file):
    text = "ID,Device A,Termination A,Device B,Termination B,Status,Length\n"
    text += '1,r1,e1,"r2,r3","e1,e1",Connected,2 Kilometers\n'
    assert link_tuples(read(file("cables.csv", text + "2,r1,Console,r3,e9,Connected,\n")), "km") == [
        ("r1", "r2", 2),
        ("r1", "r3", 2),
    ]


def interface(owner, number, *ends, **values):
    found = port("interface", owner, number)["object"] | {"enabled": True, "mgmt_only": False, "lag": None}
    traced = {"connected_endpoints": [port("interface", *end)["object"] for end in ends]}
    return (
        found | traced | {"connected_endpoints_type": "dcim.interface", "connected_endpoints_reachable": True} | values
    )


def saved(file, **lists):
    return read(*(file(f"{kind}.json", json.dumps(rows)) for kind, rows in lists.items()))


def cable(one, other, **values):
    return {"id": next(CABLE_IDS), "a_terminations": one, "b_terminations": other, **values}


def test_netboxs_own_traces_overrule_ours_and_interfaces_may_carry_nothing(netbox):
    netbox.records["dcim/interfaces"] = [
        interface(1, 1, (4, 4), custom_fields={"metric": 5}),
        interface(4, 4, (1, 1), custom_fields={"metric": 6}),
        interface(1, 5, (3, 6), mgmt_only=True),
        interface(3, 10, (2, 9), enabled=False),
        interface(2, 9, (3, 10)),
    ]
    found = read(f"netbox:{netbox.url}")
    assert link_tuples(found, "metric", "metric_back") == [("r1", "r4", 5, 6)]
    assert "left out 4 devices with no data link: pp1, pp2, r2, r3." in " ".join(found.notes)


def test_a_circuit_that_is_not_listed_is_not_active_and_a_listed_one_has_a_length(netbox):
    netbox.records["circuits/circuits"] = [{"id": 1, "cid": "x", "distance": 90, "distance_unit": {"value": "km"}}]
    assert link_tuples(read(f"netbox:{netbox.url}"), "km") == [LINKS[0], ("r1", "r3", 91), *LINKS[2:]]


@pytest.mark.parametrize(("path", "is_needed"), [("cables", True), ("sites", False)])
def test_a_missing_permission_is_named(netbox, path, is_needed):
    netbox.records["dcim/sites"] = []
    denied = 403, '{"detail": "You do not have permission to perform this action."}'
    netbox.trouble = lambda asked, *_: denied if path in asked else None
    try:
        said = " ".join(read(f"netbox:{netbox.url}").notes)
    except cdsma.CdsmaError as error:
        said = f"Refused: {error}"
    assert f"perform this action. The token's user needs dcim.view_{path[:-1]}." in said
    assert said.startswith("Refused") == is_needed


def test_an_id_is_the_same_under_any_filter_and_sites_give_coordinates(netbox, cli):
    netbox.records["dcim/devices"][3]["name"] = "r1"
    netbox.records["dcim/cables"] = netbox.records["dcim/cables"][5:7]
    netbox.records["dcim/sites"] = [{"id": 1, "name": "AMS", "slug": "ams", "latitude": 52.4, "longitude": 4.9}]
    for filters in ({}, {"site": "ams"}):
        routers = read(f"netbox:{netbox.url}", filters=filters).routers
        assert (routers["id"].tolist(), routers["latitude"].tolist()) == (["r1#1", "r3"], [52.4, 52.4])
    assert cli(f"place --file netbox:{netbox.url} --filter site=ams --json").json["hosts"] == ["r1#1"]


def test_provider_networks_virtual_circuits_stacks_and_radios_are_links(file):
    cloud = {"termination_type": "circuits.providernetwork", "termination": {"id": 1, "name": "vpls"}}
    ends = [{"id": n, "virtual_circuit": {"id": 1}, "role": "peer", "interface": interface(n, 20 + n)} for n in (1, 3)]
    stacked = {"virtual_chassis": {"id": 1}}
    found = saved(
        file,
        devices=[device(1), device(2), device(3), device(4) | stacked, device(7) | stacked],
        cables=[cable([port("interface", number, number)], [circuit(number, "A")]) for number in (1, 2)],
        circuits=[{"id": number, "cid": "x", "termination_a": {}, "termination_z": cloud} for number in (1, 2)],
        ends=ends,
        radios=[{"id": 1, "interface_a": interface(3, 30), "interface_b": interface(4, 40), "status": "connected"}],
    )
    assert link_tuples(found) == [("r1", "r2"), ("r1", "r3"), ("r3", "r4"), ("r4", "spare")]


def test_a_metric_is_the_default_only_where_every_link_has_one(file):
    cables = [cable([port("interface", 1, n)], [port("interface", n, 9)], custom_fields={"metric": n}) for n in (2, 3)]
    assert saved(file, cables=cables).default_metric == "metric"
    cables[0]["custom_fields"]["metric"] = None
    assert saved(file, cables=cables).default_metric == "hops"


def test_a_reply_of_another_shape_is_refused_by_its_entry(file):
    with pytest.raises(cdsma.CdsmaError, match=r"cables\.json: entry 1 of its cables is not laid out"):
        saved(file, cables=[cable(5, 6)])


def test_cables_that_carry_no_data_are_refused_for_that(file):
    cables = [cable for cable in records()["dcim/cables"] if "console" in cable["a_terminations"][0]["object_type"]]
    with pytest.raises(cdsma.CdsmaError, match="Console and power cables are not links"):
        read(file("cables.json", json.dumps(cables)))
