"""One small network, as common programs write it."""

import io
import json
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xlwt

import cdsma
from cdsma.loader import read, read_demand
from tests.support import link_tuples

LINKS = [("p", "q", 4), ("q", "r", 2.5)]
ROWS = [["From", "To", "Cost"], *map(list, LINKS)]
BY_POSITION = [{"source": 0, "target": 1, "weight": 4}, {"source": 1, "target": 2, "weight": 2.5}]
BY_ID = [{"source": one, "target": other, "value": cost} for one, other, cost in LINKS]
LAB = "name: {{ .name }}\ntopology:\n  nodes:\n    p:\n      image: {{ .registry }}/frr\n%s    q:\n  links:\n%s"
WIRE = "    - endpoints: [p:e1, q:e1]\n"


def graph():
    found = nx.Graph()
    found.add_weighted_edges_from((one, other, np.float64(cost)) for one, other, cost in LINKS)
    return found


def xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Links")
    for line, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(line, column, cell)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def ods(rows, repeats=1):
    def cell(value):
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    row = f'<table:table-row table:number-rows-repeated="{repeats}">{{}}{padding}</table:table-row>'
    body = "".join(row.format("".join(map(cell, cells))) for cells in rows)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Links">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return saved.getvalue()


WRITTEN = {
    "NetworkX's edge list": "\n".join(nx.generate_edgelist(graph())),
    "the same with commas": "\n".join(nx.generate_edgelist(graph(), delimiter=",")),
    "links by position": json.dumps({"nodes": [{"id": name} for name in "pqr"], "links": BY_POSITION}),
    "nodes as an object": json.dumps({"nodes": {"p": {}, "q": None, "r": {"demand": 2}}, "links": BY_ID}),
    "values one level down": json.dumps({"nodes": list("pqr"), "edges": [{"data": link} for link in BY_ID]}),
    "a cost matrix": nx.to_pandas_adjacency(graph()).to_csv(),
    "its upper half": "Cost;p;q;r\np;-;4;\nq;;-;2,5\nr;;;-\n",
    "with no link as inf": ",p,q,r\np,0,4,inf\nq,4,0,2.5\nr,inf,2.5,0\n",
    "as R writes it": '"p" "q" "r"\n"p" 0 4 NA\n"q" 4 0 2.5\n"r" NA 2.5 0\n',
    "xls": xls(ROWS),
    "ods": ods(ROWS),
}


@pytest.mark.parametrize("writer", WRITTEN)
def test_it_is_the_same_network(file, writer):
    found = read(file("net", WRITTEN[writer]))
    assert link_tuples(found, "metric") == LINKS and "2 links, two-way" in found.notes[0]


def test_nodes_as_an_object_keep_their_values(file):
    assert read(file("net", WRITTEN["nodes as an object"])).routers["demand"].tolist()[2] == 2


def test_numbered_nodes_are_ids_unless_the_file_is_of_an_old_networkx(file):
    data = {"nodes": [{"id": number} for number in (1, 0, 2)], "links": BY_POSITION}
    assert link_tuples(read(file("net", json.dumps(data)))) == [("0", "1"), ("1", "2")]
    assert link_tuples(read(file("net", json.dumps(data | {"graph": []})))) == [("0", "1"), ("0", "2")]


def test_networkxs_nan_is_a_missing_value(file):
    placed = nx.Graph([("p", "q")])
    nx.set_node_attributes(placed, {"p": float("nan"), "q": 5.0}, "latitude")
    assert read(file("net", "\n".join(nx.generate_gml(placed)))).routers["latitude"].isna().tolist() == [True, False]


def test_a_cost_matrix_may_differ_by_direction_and_have_no_names(file):
    found = read(file("net", "0 1 0 0\n2 0 3 0\n0 3 0 4\n0 0 0 0\n"))
    assert link_tuples(found, "metric", "metric_back", "oneway") == [
        ("0", "1", 1, 2, False),
        ("1", "2", 3, None, False),
        ("2", "3", 4, None, True),
    ]


def test_a_matrix_that_is_called_traffic_is_never_links(file):
    traffic = file("traffic.csv", ",p,q,r\np,0,5,0\nq,0,0,0\nr,1,0,0\n")
    with pytest.raises(cdsma.CdsmaError, match="no links"):
        read(traffic)
    found = read(traffic, file("net.csv", WRITTEN["a cost matrix"]))
    assert (link_tuples(found, "metric"), found.routers["demand"].tolist()) == (LINKS, [6, 5, 1])


FLOWS = pd.DataFrame({"Sender": list("pqr"), "Receiver": list("qrp"), "Mbps": [1, 2, 4]})


@pytest.mark.parametrize(
    "text",
    [
        ",p,q,r,Remarks\np,0,1,0,checked\nq,0,0,2,\nr,4,0,0,ask again\n",
        ",City,p,q,r\np,Riga,0,1,0\nq,Tartu,0,0,2\nr,Oulu,4,0,0\n",
        "Sum of Mbps,Column Labels\nRow Labels,p,q,r,Grand Total\np,,1,,1\nq,,,2,2\nr,4,,,4\nGrand Total,4,1,2,7\n",
        FLOWS.pivot_table(index="Sender", columns="Receiver", aggfunc="sum").to_csv(),
        FLOWS.pivot_table("Mbps", "Sender", "Receiver", aggfunc="sum", margins=True).to_csv(),
        "from,to,Traffic (Mbps)\np,q,1\nq,r,2\nr,p,4\n",
    ],
)
def test_traffic_may_have_remarks_or_a_pivot_tables_header(file, text):
    found = read(file("links.csv", "from,to\np,q\nq,r\n"), flows := file("flows.csv", text))
    assert found.routers["demand"].tolist() == [5, 3, 6] and len(found.links) == 2
    assert read_demand(flows).to_dict() == {"p": 5, "q": 3, "r": 6}


def test_a_template_may_fill_in_anything_but_the_network(file):
    config = "      startup-config: |\n        {{ if .Mgmt }}\n        x\n        {{ end }}\n"
    found = read(file("lab.clab.yml", LAB % (config, WIRE)))
    assert (found.name, link_tuples(found)) == ("lab", [("p", "q")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAB % ("", "{{- range .links }}\n" + WIRE + "{{- end }}\n"), "works out its nodes or links"),
        (LAB % ("    r{{ .n }}:\n", WIRE), "works out its nodes or links"),
        ("topology:\n  nodes: {[a]: 1}\n", "line 2: .*a key that is no plain text"),
        ("topology:\n  nodes: [a, b]\n", r'not laid out as containerlab is\. Its "topology" has'),
        ("a b {'w': 1}\nNew York b {}\n", "line 2: two names should come first"),
        ("a b {'w': 1}\nb c {'w': __import__('os').x}\n", "line 2: a line should be like"),
        ('{"nodes": ["a", "b"], "links": []}', "2 routers but no usable link"),
        ("from,to,status\np,q,down\n", "no usable link: every link is down"),
        ("from,to\np,q\n\nNODES\nname,lon,lat\np,1,2\n", "line 5: a second table"),
        ("router,users\np,1\nq,2\n\nfrom,to\np,q\n", "line 5: a second table"),
        (",".join(f"c{number}" for number in range(100_000)), "100,000 columns. The limit is 500"),
        ("from,to," + ",".join(f"c{number}" for number in range(600)), "602 columns. The limit is 500"),
        (ods(ROWS, repeats=10**9), "50,000,000 cells"),
        (xls(ROWS)[:600], "not a workbook that can be read"),
    ],
    # An archive has the time in it, and every worker must give its tests the same names.
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_true_cause(file, text, message):
    with pytest.raises(cdsma.CdsmaError, match=message):
        read(file("net", text))
