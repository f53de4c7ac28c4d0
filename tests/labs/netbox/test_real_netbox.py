"""`make netbox`: our links, from the API, from saved replies and from CSV exports, against a real NetBox's traces."""

import httpx
import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from cdsma.model.column_types import to_records
from tests.labs.netbox import cases
from tests.labs.netbox.server import real_netbox
from tests.support import link_tuples

PASSWORD = "Only-for-this-lab-1"
TRACED = ["costs", "mux", "lag", "shut", "oob", "radio", "fan", *cases.PROFILES]
TABLES = ["dcim/devices", "dcim/cables", "dcim/front-ports", "dcim/rear-ports", "dcim/sites", "dcim/interfaces"]
TABLES += ["circuits/circuits", "wireless/wireless-links"]


@pytest.fixture(scope="module")
def netbox():
    with real_netbox() as (url, token), pytest.MonkeyPatch.context() as patch:
        patch.setenv("NETBOX_TOKEN", token), patch.setenv("no_proxy", "127.0.0.1")
        headers = {"Authorization": f"Bearer {token}"}
        with httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as http:
            cases.build(lab := cases.Lab(http))
            lab.source = f"netbox:{url}"
            yield lab


@pytest.fixture(scope="module")
def sources(netbox, tmp_path_factory):
    """The saved replies lack NetBox's traces, so that ours are what is tested."""
    folder, http = tmp_path_factory.mktemp("exports"), netbox.http
    for path in [*TABLES, "circuits/virtual-circuits", "circuits/virtual-circuit-terminations"]:
        fields = {"fields": "id,name,device,enabled,mgmt_only,lag,custom_fields"} if "interfaces" in path else {}
        reply = http.get(f"/api/{path}/", params={"limit": 1000, **fields})
        (folder / f"{path.replace('/', '-')}.json").write_bytes(reply.content)
    assert http.patch("/api/users/users/1/", json={"password": PASSWORD}).is_success
    with httpx.Client(base_url=http.base_url, timeout=120, trust_env=False) as browser:
        form = {"username": "admin", "password": PASSWORD}
        browser.post("/login/", data=form | {"csrfmiddlewaretoken": browser.get("/login/").cookies["csrftoken"]})
        for path in TABLES:
            (folder / f"{path.replace('/', '-')}.csv").write_bytes(browser.get(f"/{path}/?export").content)
    return {"api": [netbox.source], "json": sorted(folder.glob("*.json")), "csv": sorted(folder.glob("*.csv"))}


def at(site, sources, *columns):
    found = link_tuples(read(*sources, filters={"site": site}), *columns)
    return [(one.removeprefix(f"{site}-"), other.removeprefix(f"{site}-"), *rest) for one, other, *rest in found]


def token_for(netbox, name, models, hidden_circuit=None):
    user = netbox.post("users/users", username=name, password=PASSWORD)
    permission = {"actions": ["view"], "users": [user]}
    netbox.post("users/permissions", name=name, object_types=models, **permission)
    if hidden_circuit:
        others = {"cid__in": ["long", "short", "soon"]}
        others["cid__in"].remove(hidden_circuit)
        netbox.post(
            "users/permissions", name="some", object_types=["circuits.circuit"], constraints=others, **permission
        )
    reply = netbox.http.post("/api/users/tokens/provision/", json={"username": name, "password": PASSWORD}).json()
    return f"nbt_{reply['key']}.{reply['token']}"


@pytest.mark.parametrize("way", ["api", "json", "csv"])
@pytest.mark.parametrize("site", TRACED)
def test_our_links_are_netboxs_own_traces(netbox, sources, site, way):
    ports = netbox.http.get("/api/dcim/interfaces/", params={"site": site, "connected": "true", "limit": 1000}).json()
    usable = {port["id"]: port for port in ports["results"] if port["enabled"] and not port["mgmt_only"]}
    traced = {
        frozenset((end["device"]["name"], end["name"]) for end in (port, far))
        for port in usable.values()
        for far in port["connected_endpoints"]
        if far["id"] in usable
    }
    links = to_records(read(*sources[way], filters={"site": site}).links)
    ours = [frozenset((link[end], link[f"{end}_port"]) for end in ("source", "target")) for link in links]
    assert traced and set(ours) == traced and len(ours) == len(traced)


@pytest.mark.parametrize("way", ["api", "json", "csv"])
def test_lengths_metrics_circuits_and_stacks(sources, way):
    assert at("costs", sources[way], "km", "metric", "metric_back") == [("a", "b", 2, 10, None), ("b", "c", None, 3, 7)]
    assert at("mux", sources[way], "km") == [("a", "b", 11), ("c", "d", 11)]
    assert at("circ", sources[way], "km") == [("a", "b", 400.01), ("b", "c", None)]
    assert at("stack", sources[way]) == [("a", "m1"), ("b", "m2"), ("m1", "m2")]
    assert at("radio", sources[way], "km") == [("a", "b", 3)]
    assert read(*sources[way], filters={"site": "oob"}).routers["id"].tolist() == ["oob-a", "oob-b", "oob-c"]


@pytest.mark.parametrize("way", ["api", "json"])
def test_what_only_the_api_tells(sources, way):
    assert at("cloud", sources[way]) == [("a", "b"), ("a", "b"), ("a", "c"), ("a", "c"), ("b", "c")]
    assert at("lag", sources[way], "metric") == [("a", "b", 5)] * 2


@pytest.mark.parametrize("way", ["api", "json", "csv"])
def test_no_filter_changes_an_id_and_sites_give_coordinates(sources, way):
    one, both = (read(*sources[way], filters={"site": sites}) for sites in (["twin"], ["twin", "twin2"]))
    assert set(one.routers["id"]) < set(both.routers["id"])
    assert sorted(both.links["km"]) == approx([0, 111.195], abs=1e-3)


def test_a_circuit_that_the_token_may_not_see_is_not_active(netbox, monkeypatch):
    models = ["dcim.device", "dcim.cable", "dcim.frontport", "dcim.rearport"]
    monkeypatch.setenv("NETBOX_TOKEN", token_for(netbox, "partial", models, hidden_circuit="soon"))
    found = read(netbox.source, filters={"site": "circ"})
    assert link_tuples(found) == [("circ-a", "circ-b"), ("circ-b", "circ-c")]
    assert all(text in " ".join(found.notes) for text in ("left out 1 circuit", "dcim.view_interface"))


def test_a_refusal_has_netboxs_reason(netbox, monkeypatch):
    with pytest.raises(cdsma.CdsmaError, match="nowhere is not one of the available choices"):
        read(netbox.source, filters={"site": "nowhere"})
    monkeypatch.setenv("NETBOX_TOKEN", token_for(netbox, "narrow", ["dcim.device"]))
    with pytest.raises(cdsma.CdsmaError, match=r"cables: You do not have permission.*dcim\.view_cable\.$"):
        read(netbox.source)
    monkeypatch.setenv("NETBOX_TOKEN", "nbt_wrong.secret")
    with pytest.raises(cdsma.CdsmaError, match=r"Invalid v2 token\. Check NETBOX_TOKEN"):
        read(netbox.source)


@pytest.mark.parametrize("kind", ["api", "json", "csv"])
def test_a_router_keeps_its_primary_addresses(sources, kind):
    routers = read(*sources[kind], filters={"site": "costs"}).routers.set_index("id")
    assert routers["addresses"].dropna().to_dict() == {"costs-a": ["192.0.2.1", "2001:db8::1"]}
