"""FRR's JSON and BIRD's state, for the network of `lsdb.square`. The distances are worked out by hand."""

import io
import json
import re

import pytest

import cdsma
from cdsma.loader import read
from tests.lsdb import DR, MASK, address, distances, isis, square

BY_HAND = [[0, 10, 9, 7], [20, 0, 20, 25], [14, 24, 0, 5], [9, 19, 2, 0]]
AREA = re.search(r"Area \S+:", isis(square(), "frr"))[0]
SUMMARY = "\n".join(line for line in isis(square(), "frr").splitlines() if not re.match(r"  +[A-Z]\w+[ \w-]*:", line))
ON_LAN = [router for router in square() if router.lan]


def loaded(*texts):
    return read(*(io.BytesIO((text if isinstance(text, str) else json.dumps(text)).encode()) for text in texts))


def as_matrix(network):
    found = distances(network)
    return [[found[address(start), address(end)] for end in range(1, 5)] for start in range(1, 5)]


def bird_state():
    lines = ["BIRD 2.15 ready.", "", "area 0.0.0.0"]
    for router in square():
        lines += ["", f"\trouter {address(router.number)}", f"\t\tdistance {BY_HAND[0][router.number - 1]}"]
        lines += [f"\t\trouter {address(other)} metric {metric}" for other, metric in router.links]
        lines += [f"\t\tnetwork 172.16.0.0/24 metric {router.lan}"] if router.lan else []
    lines += ["", "\tnetwork 172.16.0.0/24", f"\t\tdr {address(1)}", "\t\tdistance 10"]
    return "\n".join([*lines, *(f"\t\trouter {address(router.number)}" for router in ON_LAN), ""])


def frr_lsas():
    def header(kind, link_state_id, router):
        known = {"lsaAge": 5, "lsaSeqNumber": "80000003", "advertisingRouter": address(router)}
        return known | {"lsaType": kind, "linkStateId": link_state_id}

    def router_lsa(router):
        links = [
            {"linkType": "another Router (point-to-point)", "neighborRouterId": address(other), "tos0Metric": metric}
            for other, metric in router.links
        ]
        if router.lan:
            links.append({"linkType": "a Transit Network", "designatedRouterAddress": DR, "tos0Metric": router.lan})
        named = {
            f"link{at}": link | {"routerInterfaceAddress": f"172.17.{router.number}.{at}"}
            for at, link in enumerate(links)
        }
        return header("router-LSA", address(router.number), router.number) | {
            "numOfLinks": len(links),
            "routerLinks": named,
        }

    attached = {address(router.number): {} for router in ON_LAN}
    lan = header("network-LSA", DR, 1) | {"networkMask": MASK, "attchedRouters": attached}
    return (
        {"routerLinkStates": {"areas": {"0.0.0.0": list(map(router_lsa, square()))}}},
        {"networkLinkStates": {"areas": {"0.0.0.0": [lan]}}},
    )


def ted(name="IS-IS", origins=("ISIS_L2",) * 4, **changed):
    """A traffic-engineering database has no pseudonode, so here the LAN is a link for each pair."""
    arcs = [(router.number, other, metric) for router in square() for other, metric in router.links]
    arcs += [(one.number, other.number, one.lan) for one in ON_LAN for other in ON_LAN if one is not other]
    edges = [{"local-vertex-id": one, "remote-vertex-id": other, "metric": metric} for one, other, metric in arcs]
    vertices = [{"vertex-id": at, "name": address(at), "origin": origin} for at, origin in enumerate(origins, 1)]
    return {"ted": {"name": name, "vertices": vertices, "edges": edges} | changed}


@pytest.mark.parametrize("texts", [[bird_state()], frr_lsas(), [ted()]], ids=["bird", "ospf json", "ted"])
def test_the_distances_are_those_worked_out_by_hand(texts):
    assert as_matrix(loaded(*texts)) == BY_HAND


def test_a_traffic_engineering_database_says_what_it_cannot_show():
    assert "does not show the overload bit" in " ".join(loaded(ted()).notes)


def with_a_link_missing():
    routers, lans = frr_lsas()
    del routers["routerLinkStates"]["areas"]["0.0.0.0"][3]["routerLinks"]["link1"]
    return routers, lans


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (frr_lsas()[:1], "lacks the network LSA"),
        (with_a_link_missing(), "2 of its 3 links"),
        ([ted(edges=[])], "link-params"),
        ([ted(origins=["ISIS_L1", "ISIS_L2"] * 2)], "mixes both levels"),
        ([ted("OSPF", edges=[{"local-vertex-id": 1, "metric": 0}])], "is on a LAN, and has no cost"),
        (['{"areas": [{"levels": [{"lsp": {"id": "r1.00-00"}, "att-p-ol": "0/0/0"}]}]}'], "can lose LSPs"),
        (["r1# show isis mpls-te database json\nMPLS-TE is disabled on Area lab\n"], "traffic engineering is off"),
        ([isis(square(), "frr") + isis(square(), "frr").replace(AREA, "Area other:")], "holds the instance"),
        ([SUMMARY], "only a summary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_dump_that_would_mislead_is_refused_for_its_own_reason(texts, cause):
    with pytest.raises(cdsma.CdsmaError, match=cause):
        loaded(*texts)
