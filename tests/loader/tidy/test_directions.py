import pytest

from cdsma.loader import read
from cdsma.model.network import with_default


def ways(found):
    links = found.links
    return sorted(
        links["source"] + [">" if is_so else "-" for is_so in with_default(links, "oneway")] + links["target"]
    )


def graphml(nodes, edges):
    def line(source, target, *heads):
        arrows = '<y:Arrows source="{}" target="{}"/>'.format(*heads)
        drawn = f'<data key="g"><y:PolyLineEdge>{arrows}</y:PolyLineEdge></data>'
        return f'<edge source="{source}" target="{target}">{drawn}</edge>'

    return f"""<graphml xmlns:y="y"><key id="g" for="edge"/><graph edgedefault="directed">{nodes}
    {"".join(line(*edge) for edge in edges)}</graph></graphml>"""


NODES = 'node [ id "p" ] node [ id "q" ] node [ id "r" ]'
PQR = '<node id="p"/><node id="q"/><node id="r"/>'
BOXED = '<node id="box" yfiles.foldertype="group"><graph edgedefault="directed">' + PQR + "</graph></node>"
ONE_OF_TWO = {
    "Gephi": "Source,Target,Type\np,q,Undirected\nq,r,Directed\n",
    "a flag": "from,to,directed\np,q,no\nq,r,yes\n",
    "GML": f'graph [ {NODES} edge [ source "p" target "q" ] edge [ source "q" target "r" directed 1 ] ]',
    "directed GML": f'graph [ directed 1 {NODES} edge [ source "p" target "q" directed 0 ]'
    ' edge [ source "q" target "r" ] ]',
    "node-link": '{"nodes": ["p", "q", "r"], "links": [{"source": "p", "target": "q"}, '
    '{"source": "q", "target": "r", "directed": true}]}',
    "yEd": graphml(PQR, [("p", "q", "none", "none"), ("q", "r", "none", "standard")]),
    "yEd, drawn backwards": graphml(PQR, [("p", "q", "delta", "delta"), ("r", "q", "standard", "none")]),
    "yEd, in a box": graphml(BOXED, [("p", "q", "none", "none"), ("q", "r", "none", "standard")]),
    "yEd's GML": f'Creator "yFiles"\nVersion "2.18"\ngraph [ directed 1 {NODES} node [ id "box" isGroup 1 ]'
    ' edge [ source "p" target "q" ] edge [ source "q" target "r" graphics [ targetArrow "standard" ] ] ]',
}


@pytest.mark.parametrize("writer", ONE_OF_TWO)
def test_each_edge_has_its_own_direction(file, writer):
    found = read(file("net", ONE_OF_TWO[writer]))
    assert (ways(found), len(found.routers)) == (["p-q", "q>r"], 3)
    assert "2 links, 1 of them one-way" in found.notes[0]


def test_a_type_that_is_no_direction_is_an_ordinary_column(file):
    assert ways(read(file("links.csv", "from,to,type\np,q,fibre\nq,r,directed\n"))) == ["p-q", "q-r"]


def test_a_box_at_which_a_line_ends_is_pointed_out(file):
    found = read(file("net", graphml(BOXED + '<node id="s"/>', [("s", "box", "none", "none")])))
    assert "a link ends at the group box" in found.notes[1]
