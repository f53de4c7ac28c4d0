"""Pictures as HTML files that need nothing else."""

import html
from pathlib import Path
from typing import Any

import pandas as pd

from cdsma.drawing.picture import Marks, draw
from cdsma.drawing.site_counts import draw_site_counts
from cdsma.model.keywords.declaration import complete
from cdsma.model.network import Network, with_demand_from
from cdsma.model.options.placement import PlaceOptions, Question
from cdsma.model.placement import Placement
from cdsma.output.files import write_whole
from cdsma.output.wording import headline
from cdsma.placement.from_memory import graph_for


def save_plot(path: Path, network: Network, answer: Placement, demand_property: str, question: Question) -> None:
    routers = with_demand_from(network.routers, demand_property)
    routing = {"metric": answer.metric, "measure": answer.measure}
    graph = graph_for(Network(routers, network.links), complete(PlaceOptions, {**question, **routing}))
    steps = answer.cdsma.steps if answer.cdsma else []
    candidates = [member.id for step in steps[-1:] for member in step.candidates[1:]]
    way = list(dict.fromkeys([*(step.host for step in steps), *answer.hosts])) if steps else []
    figure, remark = draw(graph, routers, Marks(answer.hosts, candidates, way))
    _save(path, answer.network, headline(answer), remark, figure)


def save_site_counts(path: Path, table: pd.DataFrame) -> None:
    reasons = " ".join(table["reason"].dropna())
    _save(path, table.attrs["network"], "How many sites are enough?", reasons, draw_site_counts(table))


def _save(path: Path, network: str | None, heading: str, remark: str, figure: dict[str, Any]) -> None:
    from plotly.io import to_html

    config = {"displaylogo": False, "scrollZoom": True}
    plot = to_html(figure, config, full_html=False, default_height="85vh", validate=False)
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{html.escape(network or "cdsma")}</title>'
        f'<body style="font-family: system-ui, sans-serif"><h3>{html.escape(heading)}</h3>'
        f"<p>{html.escape(remark)}</p>{plot}"
    )
    write_whole(path, page.encode())
