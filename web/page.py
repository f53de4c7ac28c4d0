"""The dashboard's files, and its picture as a file of its own."""

import html
from importlib.resources import files
from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

from cdsma.graph.arrays import Graph
from cdsma.model.network import Network
from cdsma.model.options import Search
from cdsma.model.placement import Placement
from cdsma.output.files import write_whole
from cdsma.output.wording import headline
from cdsma.placement.solve import what_if
from cdsma.web.picture import Marks, draw

router = APIRouter()
STATIC = {file.name: str(file) for file in files("cdsma.web").joinpath("static").iterdir()}
STATIC["plotly.min.js"] = str(files("plotly").joinpath("package_data", "plotly.min.js"))


@router.get("/")
def index() -> FileResponse:
    return static("index.html")


@router.get("/static/{name}")
def static(name: str) -> FileResponse:
    if name not in STATIC:
        raise HTTPException(404)
    return FileResponse(STATIC[name], headers={"Cache-Control": "no-cache"})


def save_plot(path: Path, network: Network, answer: Placement, demand_property: str, **options: Any) -> None:
    from plotly.io import to_html

    routers = network.routers
    if demand_property != "demand":
        routers = routers.assign(demand=routers.reindex(columns=[demand_property])[demand_property].fillna(0))
    graph = what_if(Graph.of(Network(routers, network.links), answer.metric), Search(**options))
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
