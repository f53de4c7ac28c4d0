"""Tables as people save them."""

import bz2
import gzip
import io
import unicodedata

import openpyxl
import pytest

import cdsma
from cdsma.loader import read, read_demand
from tests.support import content, link_tuples, logged_notes

CLEAN = "source,target,metric\nZürich,007,1500.5\n007,NA,10\nNA,1e5,2.25\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1500", "1.500"),
    "spaced thousands": SEMICOLONS.replace("1500", "1\xa0500"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "other names": CLEAN.replace("source,target,metric", "A-End,Z End,IGP"),
    "capitals": CLEAN.replace("source,target,metric", "FROM,To,Cost"),
    "padding": CLEAN.replace(",", " ,\xa0 "),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "title": "Backbone links, March\nExported by,ops\n\n" + CLEAN,
    "comment": "# source,target\n" + CLEAN,
    "repeated header": CLEAN.replace("007,NA", "source,target,metric\n007,NA"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "quotes": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "spaces": CLEAN.replace(",", "   "),
    "no header": CLEAN.partition("\n")[2].replace(",", " "),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_table_gives_the_clean_result(file, way):
    found = read(file("links.txt", SAVED[way]))
    assert link_tuples(found, "metric") == [("007", "NA", 10), ("007", "Zürich", 1500.5), ("1e5", "NA", 2.25)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,metric\na,b,1\n\nams1,fra2,-5\n", 'line 4: the metric of ams1 - fra2 is "-5". .* negative'),
        ('source,target,metric\na,b,"1,234"\n', r'line 2: .*"1,234".*decimal="\." if .* or decimal=","'),
        ("source;target;metric\na;b;1.234\n", r'line 2: .*"1.234".*decimal="\." if .* or decimal=","'),
        ("source;target;metric\na;b;1,5\nb;c;2.5\n", "line 3: .*other decimal mark"),
        ("source,target,metric\na,b,1,5\n", "line 2: there are 4 cells"),
        ("source,target,metric\na,b,#REF!\n", "line 2: .*must be a number"),
        ("source,target,metric\na,b,NaN\n", "line 2: .*must be a number"),
        ("source,target,metric\na,b,1e11\n", "line 2: .*cannot be above"),
        ("source,target,metric\na,b,1\nTotal,,1\n", "line 3: a link has no target"),
        ('source,target\na,b\n"b,c\nc,d\n', "line 3: a quote opens here"),
        ("source,target,down\na,b,maybe\n", "line 2: .*true or false"),
        ("source,target,cost,weight\na,b,1,2\n", 'both "cost" and "weight".*columns={"metric"'),
        ("left,right\na,b\nc,d\n", 'line 1: .*columns={"source"'),
        ("source,target,Target\na,b,c\n", "two columns"),
        ("from,to\nx,y\n\nRouter,Users\nx,5\n", "line 4: a second table"),
        ("id,demand\na,1\n", "no links"),
        ("source,target\nKöln,Zürich\n".encode() + b"Gen\xe8ve,Bern\n", "line 3: this is not utf-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged or cut short"),
        ("", "empty"),
    ],
)
def test_bad_input_is_refused_with_its_line_and_cause(file, text, message):
    with pytest.raises(cdsma.CdsmaError, match=rf"links\.csv.*{message}"):
        read(file("links.csv", text))


def test_options_settle_what_is_ambiguous(file):
    path = file("links.csv", 'Left,Right,ms,cost\na,b,"1,234",7\n')
    columns = {"source": "left", "target": "Right", "metric": "ms"}
    assert link_tuples(read(path, columns=columns, decimal=","), "metric", "cost") == [("a", "b", 1.234, 7)]
    assert link_tuples(read(path, columns=columns, decimal="."), "metric") == [("a", "b", 1234)]
    with pytest.raises(cdsma.CdsmaError, match='no column "delay"'):
        read(path, columns=columns | {"metric": "delay"})


def test_a_guessed_code_page_is_never_silent(file):
    text = "from,to\nМосква,Новосибирск\nНовосибирск,Екатеринбург\n"  # noqa: RUF001
    with logged_notes() as notes:
        read(path := file("links.csv", text.encode("cp1251")))
    assert "`encoding`" in notes[0]
    assert "Москва" in read(path, encoding="cp1251").routers["id"].tolist()


def test_routers_called_a_and_b_are_not_a_header(file):
    assert len(read(file("links.txt", "a b\nb c\n")).links) == 2
    assert len(read(file("links.csv", "A,B,Cost\nx,y,1\n")).links) == 1


def test_a_row_for_each_direction_is_pointed_out_and_can_be_paired(file):
    path = file("links.csv", "from,to,cost\na,b,1\nb,a,5\nb,c,2\n")
    with logged_notes() as notes:
        read(path)
    assert "directed=True" in notes[0]
    paired = link_tuples(read(path, directed=True), "metric", "metric_back", "oneway")
    assert paired == [("a", "b", 1, 5, False), ("b", "c", 2, None, True)]


@pytest.mark.parametrize(
    ("links", "routers", "remark"),
    [
        ("from,to\nZürich,b\nzurich,b\n", None, "spelt almost alike"),
        ("from,to\na1,TBD\n", None, "a router called TBD"),
        ("from,to,Kosten\na1,b1,5\n", None, 'columns={"metric": "kosten"}'),
        ("from,to\na1,b1\n", "router,No. of users\na1,5\nb1,7\n", 'columns={"demand": "no_of_users"}'),
        ("from,to\na1,b1\n", "router\na1\nb1\nc1\n", "no link leads to c1"),
        ("from,to,state\na1,b1,odd\n", None, "is odd is taken as up"),
        ("from,to\na1,b1\n", "from,to\nb1,c1\n", "all taken as one network"),
    ],
)
def test_a_likely_mistake_is_pointed_out(file, links, routers, remark):
    with logged_notes() as notes:
        read(file("links.csv", links), *([file("more.csv", routers)] if routers else []))
    assert len(notes) == 1 and remark in notes[0]


def test_a_status_column_takes_links_down(file):
    found = read(file("links.csv", "from,to,Status\na,b,Up\nb,c,Out of service\n"))
    assert link_tuples(found, "down") == [("a", "b", False), ("b", "c", True)]


def test_a_router_table_adds_demand_flags_and_lengths(file):
    routers = file("routers.csv", "Router,Users,Lat,Lng,Can host,Rack,Network\na,5,0,0,,007,core\nb,0,0,1,no,8,edge\n")
    found = read(routers, file("links.csv", "from,to\na,b\n"))
    first = {
        "id": "a",
        "demand": 5,
        "latitude": 0,
        "longitude": 0,
        "can_host": True,
        "rack": "007",
        "source_network": "core",
    }
    assert first in content(found)[0]
    assert found.links["km"][0] == pytest.approx(111.195, abs=1e-3) and found.default_metric == "hops"
    with pytest.raises(cdsma.CdsmaError, match=r'links.csv, line 3: .*"c", which is not among the routers'):
        read(routers, file("links.csv", "from,to\na,b\nb,c\n"))
    with pytest.raises(cdsma.CdsmaError, match=r"line 4: .*totals"):
        read(file("routers.csv", "id,demand\na,1\nb,2\nAll sites,3\n"), file("links.csv", "from,to\na,b\n"))


def test_a_workbook_may_hold_both_tables(file):
    book = openpyxl.Workbook()
    for row in (["Our links"], [], ["From", "To", "Cost"], ["007", 12, 1.234]):
        book.active.append(row)
    routers = book.create_sheet("Routers")
    for row in (["Name", "Demand", "Drained"], ["007", 3, False], [12, 4.5, True]):
        routers.append(row)
    book.save(saved := io.BytesIO())
    assert content(read(file("net.xlsx", saved.getvalue()))) == [
        [{"id": "007", "demand": 3, "drained": False}, {"id": "12", "demand": 4.5, "drained": True}],
        [{"source": "007", "target": "12", "metric": 1.234}],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "router,demand\na,4\nb,7\nc,5\n",
        "a;4\nb;7,0\nc;5\n",
        "src,dst,mbps\na,b,1\nb,a,2\nb,c,4\nc,a,1\n",
        "a b 3\nb c 4\nc a 1\n",
        "From/To,A,B,C,Total\na,0,1,0,1\nb,2,0,4,6\nc,1,0,0,1\nTotal,3,1,4,8\n",
        "Peak traffic\n,a,b,c\na,-,1,0\nb,2,-,4\nc,1,,-\n",
    ],
)
def test_demand_is_a_router_table_or_what_each_sends_and_receives(file, text):
    assert read_demand(file("demand.csv", text)).to_dict() == {"a": 4, "b": 7, "c": 5}


def test_a_traffic_table_can_be_loaded_with_the_links(file):
    found = read(file("links.csv", "from,to\na,b\nb,c\n"), file("traffic.csv", "from,to,traffic\na,b,3\n"))
    assert found.routers.set_index("id")["demand"].to_dict() == {"a": 3, "b": 3, "c": 0}
