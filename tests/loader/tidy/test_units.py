import io

import openpyxl
import pytest
from pytest import approx

import cdsma
from cdsma.loader import read, read_demand


@pytest.mark.parametrize(
    ("header", "cells", "stored"),
    [
        ("Traffic (Mbps)", ["900", "40"], [900, 40]),
        ("demand_gbps", ["2", "500 Mbps"], [2, 0.5]),
        ("Load [Gbit/s]", ["1,5", "2"], [1.5, 2]),
        ("traffic", ["900 Mbps", "1.5Gbps"], [900, 1500]),
        ("traffic", ["50M", "2 Gbit/s"], [50, 2000]),
        ("traffic", ["1 MB/s", "1 Mb/s"], [8, 1]),
        ("users", ["50M", "3k"], [50e6, 3e3]),
        ("Mbps", ["7", "1G"], [7, 1000]),
    ],
)
def test_demand_is_stored_in_its_headers_unit_or_the_usual_one(file, header, cells, stored):
    users = file("users.csv", f"router;{header}\nrix;{cells[0]}\ntll;{cells[1]}\n")
    assert read_demand(users).tolist() == approx(stored)
    assert read(file("links.csv", "from,to\nrix,tll\n"), users).routers["demand"].tolist() == approx(stored)


@pytest.mark.parametrize(
    ("header", "name", "cells", "stored"),
    [
        ("latency", "latency", ["4 ms", "500us"], [4, 0.5]),
        ("Delay (us)", "delay_us", ["4 ms", "500"], [4000, 500]),
        ("Cost (ms)", "metric", ["4", "1 s"], [4, 1000]),
        ("Cost (ms)", "cost_ms", ["4", "5"], [4, 5]),
        ("km", "km", ["2 mi", "500 m"], [3.218688, 0.5]),
        ("value", "metric", ["4", "5"], [4, 5]),
        ("value", "value", ["4", "5"], [4, 5]),
        ("rack", "rack", ["4M", "5K"], ["4M", "5K"]),
    ],
)
def test_a_links_numbers_may_have_units_and_keep_their_own_name(file, header, name, cells, stored):
    found = read(file("links.csv", f"from,to,{header}\nrix,tll,{cells[0]}\ntll,vno,{cells[1]}\n"))
    assert found.links[name].tolist() == approx(stored)


def test_a_graph_files_values_may_have_units(file):
    text = (
        'graph [ node [ id 0 demand "2 Gbps" ] node [ id 1 demand "5 Mbps" ] edge [ source 0 target 1 delay "4ms" ] ]'
    )
    found = read(file("net.gml", text))
    assert (found.routers["demand"].tolist(), found.links["delay"].tolist()) == ([2000, 5], [4])


@pytest.mark.parametrize(("cell", "message"), [("4 ms", "That is a time"), ("4 pints", '"pints" is no known unit')])
def test_a_unit_that_does_not_fit_is_refused(file, cell, message):
    with pytest.raises(cdsma.CdsmaError, match=f"line 3: .*{message}"):
        read_demand(file("users.csv", f"router,traffic\nrix,9 Mbps\ntll,{cell}\n"))


@pytest.mark.parametrize("separator", [",", ";", "\t", "xlsx"])
def test_nine_point_000_among_whole_numbers_is_doubted_in_every_kind_of_table(file, separator):
    rows = [["router", "users"], ["rix", "9.000"], ["tll", 40]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    path = file(
        "users", saved.getvalue() if separator == "xlsx" else "\n".join(separator.join(map(str, row)) for row in rows)
    )
    with pytest.raises(cdsma.CdsmaError, match=r'"9\.000".*thousands separator'):
        read_demand(path)
    assert (read_demand(path, decimal=",")["rix"], read_demand(path, decimal=".")["rix"]) == (9000, 9)


def test_a_unit_may_stand_in_full_width_brackets(file):
    users = file("users.csv", "router,Traffic \uff08Gbps\uff09\na,2\nb,500 Mbps\n")
    assert read_demand(users).to_dict() == {"a": 2, "b": 0.5}
