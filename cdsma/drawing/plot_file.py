"""`--plot`: a report with the dashboard's picture and charts, as one HTML file that needs nothing else."""

import base64
import html
import json
from collections.abc import Hashable, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from cdsma.drawing.curves import SECONDS_EACH, curve, curve_around, over_time
from cdsma.drawing.handover import handover_tables
from cdsma.drawing.report import PlanReport
from cdsma.drawing.scene import scene
from cdsma.drawing.traffic import traffic
from cdsma.evaluation.changes import changed
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.migration.state import usable_options
from cdsma.model.names import Labels
from cdsma.model.network import Network
from cdsma.model.options import PlaceOptions
from cdsma.model.placement import Assessment, Placement
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.model.service import Service
from cdsma.model.simulation import Simulation
from cdsma.output.files import write_whole
from cdsma.output.wording import ending, expense
from cdsma.placement.answer import NO_DETAILS, describe
from cdsma.placement.site_counts import SiteCounts

STATIC = files("cdsma.drawing").joinpath("static")
PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><link rel="icon" href="data:,"><style>{style}</style>
<script type="importmap">{modules}</script>
<script type="application/json" id="data">{data}</script>
<script type="module">import "plot.js";</script>
<body class="plot"><p class="quiet">{question}</p><h1>{headline}</h1>
"""


def save_plot(path: Path, network: Network, given: PlaceOptions, answer: Placement, of: Service | None) -> None:
    """`of` is the service that lent the network its demand, and the question its goal.

    An assessment has today's sites, and must have the best ones too, which are then the plan.
    """
    network, instance = _asked(network, given, answer, of)
    settings = SearchSettings.of(given)
    today = of.hosts if of else _ids(instance.graph, [settings.start] if settings.start else [])
    if isinstance(answer, Assessment):
        today, answer = answer.hosts, _best_of(answer, instance)
    plan = PlanReport(instance.with_sites(len(answer.hosts)), answer, today)
    report = plan.as_data()
    (counts := SiteCounts(plan.instance)).keep(answer)
    data = _map_data(network, instance, report) | {
        "curve": asdict(curve_around(counts, len(answer.hosts), min(settings.time_limit, SECONDS_EACH))),
        "tables": {title: asdict(table) for title, table in handover_tables(plan).items()},
        "made": _provenance(answer),
    }
    _save(path, answer.network, report["question"], report["headline"], data)


def map_page(network: Network, given: PlaceOptions, answer: Placement, of: Service | None) -> str:
    """Return a page with nothing but the map of an answer's sites."""
    network, instance = _asked(network, given, answer, of)
    up = Evaluation(instance, (instance.graph.number(site.id) for site in answer.sites if site.id in instance.graph))
    return _page(answer.network, "", "", _map_data(network, instance, traffic(up, up.all_up)))


def _asked(network: Network, given: PlaceOptions, answer: Placement, of: Service | None) -> tuple[Network, Instance]:
    """Return the network with the question's what-ifs, and the question on it."""
    asked = Question.of({**(of.goal if of else {}), **given})
    network = changed(network, asked)
    graph = Graph.of(network, answer.metric, answer.measure, asked.estimate_km, asked.routing)
    question = Question.of({**(usable_options(of, graph) if of else {}), **given})
    return network, Instance.with_full_hosts(graph, question)


def _ids(graph: Graph, typed: Sequence[Hashable]) -> list[str]:
    return [graph.ids[graph.find(router)] for router in typed]


def _map_data(network: Network, instance: Instance, report: dict[str, Any]) -> dict[str, Any]:
    graph, question = instance.graph, instance.question
    marks = {name: _ids(graph, getattr(question, name)) for name in ("pin", "exclude", "without")}
    marks["without_link"] = [end for ends in question.without_link for end in _ids(graph, ends)]
    return {"scene": scene(network), "report": report, "marks": marks}


def _best_of(given: Assessment, instance: Instance) -> Placement:
    assert given.best_hosts is not None
    best = describe(Evaluation(instance, map(instance.graph.number, given.best_hosts)), NO_DETAILS)
    return replace(best, network=given.network, revision=given.revision, optimal=bool(given.best_optimal))


def _provenance(answer: Placement) -> str:
    revision = "" if answer.revision is None else f", from revision {answer.revision} of the network"
    return f"Made by cdsma on {datetime.now().astimezone():%Y-%m-%d}{revision}."


def save_site_counts(path: Path, table: pd.DataFrame, labels: Labels) -> None:
    reasons = " ".join(table["reason"].dropna())
    _save(path, table.attrs["network"], reasons, "How many sites are enough?", {"curve": asdict(curve(table, labels))})


def save_simulation(path: Path, run: Simulation, labels: Labels) -> None:
    chart = {"curve": asdict(over_time(run, labels))}
    _save(path, run.network, expense(run, labels), ending(run, labels), chart)


def _save(path: Path, network: str | None, question: str, headline: str, data: dict[str, Any]) -> None:
    write_whole(path, _page(network, question, headline, data).encode())


def _page(network: str | None, question: str, headline: str, data: dict[str, Any]) -> str:
    return PAGE.format(
        title=html.escape(network or "cdsma"),
        question=html.escape(": ".join(filter(None, [network, question]))),
        headline=html.escape(headline),
        style=STATIC.joinpath("drawing.css").read_text(encoding="utf-8"),
        modules=json.dumps({"imports": _modules()}),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _modules() -> dict[str, str]:
    """A module in a data: address has no folder, so it imports the others by their bare names."""
    scripts = {file.name: file.read_bytes() for file in STATIC.iterdir() if file.name.endswith(".js")}
    return {
        name: "data:text/javascript;base64," + base64.b64encode(text.replace(b'from "./', b'from "')).decode()
        for name, text in sorted(scripts.items())
    }
