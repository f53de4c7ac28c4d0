"""The picture of an answer as an HTML file that needs nothing else."""

import html
from pathlib import Path

from cdsma.drawing.picture import Marks, draw
from cdsma.graph.arrays import Graph
from cdsma.model.keywords.declaration import complete
from cdsma.model.network import Network, with_demand_from
from cdsma.model.options.placement import Question
from cdsma.model.placement import Placement
from cdsma.output.files import write_whole
from cdsma.output.wording import headline
from cdsma.placement.solve import what_if


def save_plot(path: Path, network: Network, answer: Placement, demand_property: str, question: Question) -> None:
    from plotly.io import to_html

    routers = with_demand_from(network.routers, demand_property)
    graph = what_if(Graph.of(Network(routers, network.links), answer.metric), complete(Question, question))
    steps = answer.cdsma.steps if answer.cdsma else []
    candidates = [member.id for step in steps[-1:] for member in step.candidates[1:]]
    way = list(dict.fromkeys([*(step.host for step in steps), *answer.hosts])) if steps else []
    figure, remark = draw(graph, routers, Marks(answer.hosts, candidates, way))
    config = {"displaylogo": False, "scrollZoom": True}
    plot = to_html(figure, config, full_html=False, default_height="85vh", validate=False)
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{html.escape(answer.network or "cdsma")}</title>'
        f'<body style="font-family: system-ui, sans-serif"><h3>{html.escape(headline(answer))}</h3>'
        f"<p>{remark}</p>{plot}"
    )
    write_whole(path, page.encode())
