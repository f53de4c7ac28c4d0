import pytest

import cdsma
from cdsma.loader import read, read_demand
from cdsma.model.reports import Delta
from tests.support import line, link_tuples, logged_notes, network


def demand_of(inventory, service=None):
    return inventory.network("net", service).routers.set_index("id")["demand"].to_dict()


def test_demand_is_set_by_id_or_name_and_strangers_are_reported(inventory):
    inventory.load(network("a-b b-c", {"b": {"name": "Bern"}}), "net")
    with pytest.raises(cdsma.CdsmaError, match=r"lacks: z\. .*skip_unknown=True"):
        inventory.set_demand("net", {"a": 5, "z": 1})
    assert demand_of(inventory) == {"a": 1, "b": 1, "c": 1}
    with logged_notes() as notes:
        inventory.set_demand("net", {"a": 5, "Bern": 2, "z": 1}, skip_unknown=True)
    assert demand_of(inventory) == {"a": 5, "b": 2, "c": 0} and "lacks: z" in notes[0] and "not listed: c" in notes[1]
    assert (
        inventory.set_demand("net", {"c": 7}, keep=True).revision
        == inventory.set_demand("net", {"c": 7}, keep=True).revision
    )
    assert demand_of(inventory) == {"a": 5, "b": 2, "c": 7}


def test_a_service_can_have_a_demand_of_its_own(inventory):
    inventory.load(line(5), "net")
    inventory.add_service("net", "dns", "r02")
    inventory.set_demand("net", {"r00": 9}, service="dns", keep=True)
    assert list(demand_of(inventory, "dns").values()) == [9, 1, 1, 1, 1]
    inventory.load(line(6), "net")
    for engine in ("database", "memory"):
        answer = inventory.place("net", service="dns", engine=engine)
        assert (answer.hosts, answer.served_demand, answer.cdsma.cost) == (["r00"], 13, 10)
    assert inventory.place("net").hosts == ["r02"]


def test_a_links_cost_is_set_in_the_direction_given(inventory):
    inventory.load(network("a-b:1 a-b:2"), "net")
    assert inventory.set_link("net", "b", "a", cost=5, cost_back=7, id="a--b#2").links == Delta(changed=["a--b#2"])
    assert link_tuples(inventory.network("net"), "metric", "metric_back") == [("a", "b", 1, None), ("a", "b", 7, 5)]
    inventory.set_link("net", "a", "b", cost=3)
    assert link_tuples(inventory.network("net"), "metric", "metric_back") == [("a", "b", 3, None)] * 2


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda inventory: inventory.set_router("net", "a", demand=-1), "cannot be negative"),
        (lambda inventory: inventory.set_router("net", "a", demand=float("nan")), "must be a number"),
        (lambda inventory: inventory.set_link("net", "a", "b", cost=-1), "cannot be negative"),
        (lambda inventory: inventory.set_link("net", "a", "b", cost=1, metric="hops"), "no cost in hops"),
        (lambda inventory: inventory.set_link("net", "a", "c", down=True), "no link between a and c"),
        (lambda inventory: inventory.set_demand("net", {"a": -1}), "cannot be negative"),
        (lambda inventory: inventory.set_demand("nett", {"a": 1}), "Did you mean net"),
        (lambda inventory: inventory.load(line(2), "a/b"), "cannot name a network"),
    ],
)
def test_a_bad_edit_changes_nothing(inventory, edit, message):
    inventory.load(network("a-b:1 b-c:1"), "net")
    with pytest.raises(cdsma.CdsmaError, match=message):
        edit(inventory)
    assert [found.revision for found in inventory.networks()] == [1]


def test_each_of_a_series_of_matrices_replaces_the_demand(inventory, file):
    inventory.load(read("ring:3"), "net")
    for sent in (5, 8):
        matrix = file("net.demands", f"DEMANDS 2\nlabel src dest bw\nd0 0 1 {sent}\nd1 1 2 1\n")
        inventory.set_demand("net", read_demand(matrix))
        assert inventory.place("net").served_demand == 2 * (sent + 1)
