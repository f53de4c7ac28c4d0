import math

import pandas as pd
import pytest
from pytest import approx

import cdsma
from cdsma.model import limits
from tests.isp import isp_with_tenants
from tests.support import line, network
from tests.tenants import Tenants, table

ROOMY = network("a-b b-c c-d", {"a": {"slots": 1}, "b": {"slots": 1}, "d": {"slots": 2}})


def hosts_of(answer):
    return {row.name: row.hosts[0] for row in answer.services}


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_it_agrees_with_an_enumeration(first):
    refused = 0
    for seed in range(first, first + 40):
        case = Tenants(seed)
        if (least := case.least_cost()) == math.inf:
            refused += 1
            with pytest.raises(cdsma.NoFitError, match=r"cannot all fit|No host has room"):
                cdsma.place(case.network, each=case.table, room="slots")
            continue
        answer = cdsma.place(case.network, each=case.table, room="slots")
        assert answer.optimal and answer.cost == answer.lower_bound == approx(least), seed
        assert case.cost(hosts_of(answer)) == approx(least) and not case.overfull(hosts_of(answer)), seed
    assert refused < 20


@pytest.mark.slow
def test_the_worked_costs_of_ten_thousand_services():
    isp, tenants = isp_with_tenants(2000, 10_000)
    for room, cost in ((None, 344_025_532), ("slots", 346_484_859)):
        answer = cdsma.place(isp, each=tenants, among={"role": "core"}, room=room)
        assert (answer.cost, answer.lower_bound, answer.optimal) == (cost, cost, True)
    assert sum(row.cost_alone for row in answer.services) == 344_025_532


@pytest.mark.parametrize("goal", [{}, {"sites": 2}, {"objective": "max"}, {"without": ["r3"]}, {"growth": 2}])
def test_with_no_room_each_gets_its_own_answer(goal):
    case = Tenants(3, services=4)
    for row in cdsma.place(case.network, each=case.table, **goal).services:
        own = case.network
        own.routers["demand"] = own.routers["id"].map(case.demand[row.name]).fillna(0)
        alone = cdsma.place(own, **goal)
        assert (row.hosts, row.cost, row.value, row.unserved_demand) == (
            alone.hosts,
            approx(alone.cost),
            approx(alone.value),
            alone.unserved_demand,
        )


def test_others_follow_by_falling_demand_and_claim_no_proof_once_room_costs():
    answer = cdsma.place(ROOMY, each=table("small:a=1 large:a=9"), room="slots", objective="max")
    assert hosts_of(answer) == {"large": "a", "small": "b"} and not answer.optimal and answer.lower_bound is None
    assert cdsma.place(ROOMY, each=table("one:a=1 other:d=9"), room="slots", objective="max").optimal


def test_a_refusal_says_by_how_much():
    with pytest.raises(
        cdsma.NoFitError, match=r"at least 2 too much. Their sizes add up to 6, and the hosts' slots leave 4"
    ):
        cdsma.place(ROOMY, each=table(" ".join(f"s{n}:a=1" for n in range(6))), room="slots")
    with pytest.raises(cdsma.NoFitError, match=r"size of 3.*has 2 left, which is 1 too little"):
        cdsma.place(ROOMY, room="slots", size=3)
    assert cdsma.place(ROOMY, room="Slots", size=2).hosts == ["d"]
    assert "a has room for 1" in cdsma.evaluate(ROOMY, at="a", room="slots", size=2).unmet


def test_users_who_are_cut_off_are_named_and_no_service_flees_to_an_island():
    islands = network("a-b x-y", {router: {"slots": 1} for router in "abxy"})
    answer = cdsma.place(islands, each=table("one:a=5,x=1 other:a=3"), room="slots")
    assert hosts_of(answer) == {"one": "a", "other": "b"} and answer.unserved_demand == 1
    assert "It is of 1 service: one" in answer.warnings[0]
    with pytest.raises(cdsma.NoFitError, match="out of their reach"):
        cdsma.place(islands, each=table("one:a=1 two:a=1 three:a=1"), room="slots")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("dns,r00,1,\ndns,r0,1,", 'line 3: there is no router "r0". Did you mean'),
        ("dns,r00,-1,", 'line 2: the demand is "-1"'),
        ("dns,r00,,", "line 2: the demand"),
        ("dns,r00,many,", 'line 2: the demand is "many"'),
        ("dns,r00,1,-2", 'line 2: the size is "-2"'),
        ("dns,r00,1,2\nntp,r00,1,\ndns,r01,1,3", "line 4: the size is .3.. An earlier row"),
        ("dns,r00,1,\ndns,r00,2,", "line 3: dns has demand at r00 in line 2 already"),
        ("dns,r00,1,\n,r01,1,", "line 3: the service"),
        ("a/b,r00,1,", "line 2: .*cannot name a service"),
        ("dns,r00,0,", "line 2: the service dns has no demand"),
        ("", "names no service"),
    ],
)
def test_a_wrong_row_is_named(file, rows, message):
    with pytest.raises(cdsma.CdsmaError, match=f"t.csv.*{message}"):
        cdsma.place(line(3), each=file("t.csv", f"service,router,demand,size\n{rows}\n"))


def test_a_misspelt_column_and_too_many_services_are_refused(file):
    for header, message in (("service,router,demand,siez", "is the column .siez. the size"), ("a,b,c,d", "needs the")):
        with pytest.raises(cdsma.CdsmaError, match=message):
            cdsma.place(line(3), each=file("t.csv", f"{header}\ndns,r00,1,2\n"))
    with pytest.raises(cdsma.TooLargeError, match="more than 100,000 services"):
        cdsma.place(
            line(3), each=pd.DataFrame({"service": range(limits.MAX_SERVICES + 1), "router": "r00", "demand": 1})
        )


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffService;Router;Demand;Size\r\n007;a;1,5;2\r\n007;b;2;\r\n;;;\r\nTotal;;3,5;\r\n".encode(),
        "Tenants\n\nsize\tusers\thostname\ttenant\n2\t1.5\t a \t007\n2\t2\tb\t007\n".encode("utf-16"),
        b'sep=,\n"service","router","demand","size",\n"007","a","1.5","2",\n"007","b","2","2",',
    ],
)
def test_the_table_is_read_however_it_was_saved(file, content):
    (row,) = cdsma.place(ROOMY, each=file("t.csv", content), room="slots").services
    assert (row.name, row.hosts, row.cost, row.size) == ("007", ["d"], 8.5, 2)


def test_a_workbook_is_read(tmp_path):
    table("dns*2:a=1.5,b=2").to_excel(tmp_path / "t.xlsx", index=False)
    assert cdsma.place(ROOMY, each=tmp_path / "t.xlsx", room="slots").cost == 8.5


def test_a_name_in_two_spellings_gets_a_warning(caplog):
    assert len(cdsma.place(ROOMY, each=table("shop:a=1 Shop:b=1")).services) == 2
    assert '"Shop" and "shop" are taken as two services' in caplog.text
