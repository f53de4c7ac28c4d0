"""Each Cypher panel's rows, in the operator's words and units."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from itertools import groupby
from pathlib import PureWindowsPath
from typing import Any

from cdsma.drawing.figures import Chart, Dot, Line, Table
from cdsma.model.names import Labels
from cdsma.model.objective import OBJECTIVES
from cdsma.model.service import Move
from cdsma.model.units import amount, distance, in_unit, percent
from cdsma.output.wording import after_move, gain_of_move
from cdsma.server.dashboard.panels import panels
from cdsma.server.inventory import ServerInventory
from cdsma.store.database import Row
from cdsma.store.node_properties import from_node, wrong_properties

BY_SERVICE = ["services", "value_history", "cost_history", "catchments", "moves", "goal_changes"]
REASONS = {
    "cdsma": "It is a step to a closer host.",
    "rescue": "Rescue: its host was lost, drained, ineligible or cut off.",
    "add": "It should have more sites.",
    "retire": "It should have fewer sites.",
    "proof": "It is part of the best plan.",
    "manual": "It was moved by hand.",
}


def panel_bodies(inventory: ServerInventory, network: str, services: list[str], labels: Labels) -> dict[str, Any]:
    """Return each panel by its name. Those that go by service are about these alone, and have no body without any."""
    words, shown = _Words(services, labels), {}
    for panel in panels():
        only, body = services if panel.name in BY_SERVICE else None, None
        if panel.name != "services" and only != []:
            body = words.body(panel.name, inventory.panel(f"dashboard/{panel.name}", network, only))
        shown[panel.name] = vars(panel) | {"body": body}
    return shown


@dataclass(frozen=True)
class _Words:
    """Plain Cypher can leave any value in a row, so none is trusted to be a number or a time."""

    services: list[str]
    labels: Labels

    def body(self, panel: str, rows: list[Row]) -> dict[str, Any]:
        """A table, or for a history each service's charts."""
        if (figure := panel.removesuffix("_history")) != panel:
            charts = {name: _histories(name, figure, rows) for name in self.services}
            return {name: list(map(asdict, found)) for name, found in charts.items() if found}
        header, cells, empty = self._tables()[panel]
        return asdict(Table(header, [list(map(str, cells(row))) for row in rows], empty))

    def _tables(self) -> dict[str, tuple[list[str], Callable[[Row], list[object]], str]]:
        return {
            "catchments": (
                ["Service", "Site", ">Routers", ">Farthest", ""],
                self._catchment,
                "That is not stored. `cdsma evaluate --service NAME --write` stores it.",
            ),
            "moves": (
                ["@Time", "Service", ">Hop", "Move", ">Afterwards", ">Gain", "Why"],
                self._move,
                "No service has moved yet.",
            ),
            "goal_changes": (
                ["@Time", "Service", "From", "To"],
                lambda row: [row[key] for key in ("at", "service", "before", "after")],
                "No goal has changed.",
            ),
            "demand": (
                ["Router", ">Demand"],
                lambda row: [self._label(row["router"]), amount(_number(row["demand"]))],
                "No routers.",
            ),
            "out_of_service": (
                ["Router or link", "State"],
                lambda row: [" - ".join(map(self._label, row["routers"])), row["state"]],
                "No router is drained, and no link is down.",
            ),
            "revisions": ([">Revision", "@Time", ">Routers", ">Links", "Source"], _revision, "No revisions."),
            "events": (["@Time", "Event", "About", "Waits for", ">Waiting in all"], _event, "No event waits."),
            "failing_sources": (
                ["Source", "@Since", "Error"],
                lambda row: [row["source"], row["since"], row["error"]],
                "No source is failing.",
            ),
            "watch": (
                ["", "@Last success", "@Last failure", "Its error"],
                lambda row: [row["what"], *(row[key] or "-" for key in ("last_success", "last_failure", "error"))],
                "No watch loop has run. `cdsma serve --watch` starts one.",
            ),
        }

    def _catchment(self, row: Row) -> list[object]:
        cut_off = f"Cut off: {self.labels.some(map(str, row['cut_off']), 25)}"
        return [
            row["service"],
            cut_off if row["site"] is None else self._label(row["site"]),
            amount(row["routers"]),
            distance(_number(row["farthest"]), str(row["measure"])),
            "" if row["is_current"] else "out of date",
        ]

    def _move(self, row: Row) -> list[object]:
        move = None if wrong_properties(Move, row) else from_node(Move, row | {"at": None})
        candidates = row["candidates"] if isinstance(row["candidates"], list) else []
        return [
            row["at"],
            row["service"],
            row["hop"],
            " → ".join("" if row[end] is None else self._label(row[end]) for end in ("source", "target")).strip(),
            after_move(move) if move else "-",
            percent(gain_of_move(move) if move else None),
            f"cDSMA: the cheapest of {self.labels.some(map(str, candidates), 4)}."
            if candidates and row["reason"] == "cdsma"
            else REASONS.get(str(row["reason"]), "-"),
        ]

    def _label(self, router: object) -> str:
        return self.labels[str(router)]


def _histories(name: str, figure: str, rows: list[Row]) -> list[Chart]:
    """Return a chart for each stretch of time in one unit, the newest first."""
    own = [row for row in rows if row["service"] == name and isinstance(row["at"], datetime)]
    points = [row for row in own if _number(row[figure]) is not None]
    charts, end = [], datetime.now(UTC)
    for _, found in groupby(points, lambda row: (row["measure"] or None, row.get("objective"))):
        stretch = list(found)[::-1]
        charts.append(_history(figure, stretch, end))
        end = stretch[0]["at"]
    return charts


def _history(figure: str, rows: list[Row], end: datetime) -> Chart:
    measure, objective = str(rows[0]["measure"] or ""), OBJECTIVES.get(str(rows[0].get("objective")))
    title, factor = "Demand times distance" if figure == "cost" else "Value", 1.0
    if objective and objective.counts_coverage:
        title, factor = "Demand covered (%)", 100.0
    elif measure:
        title = objective.axis(measure, None)[0] if objective else in_unit(title, measure)

    def dot(row: Row) -> Dot:
        unserved = _number(row.get("unserved_share")) or 0.0
        value = factor * (objective.of_all_demand(row[figure], unserved) if objective else row[figure])
        text = amount(value) + f", with {percent(unserved)} of the demand unserved" * bool(unserved)
        return Dot(1000 * row["at"].timestamp(), value, text, is_hollow=bool(unserved))

    dots = list(map(dot, rows))
    steps = [*((found.x, found.y) for found in dots), (max(1000 * end.timestamp(), dots[-1].x), dots[-1].y)]
    remark = "At a hollow point, some demand was unserved." * any(found.is_hollow for found in dots)
    return Chart("Time", title, [Line("", steps, is_stepped=True)], dots, remark=remark)


def _revision(row: Row) -> list[object]:
    """A file is shown without its folder."""
    sources = str(row["source"]).split(", ")
    names = (PureWindowsPath(source).name if source.startswith((".", "/", "\\")) else source for source in sources)
    return [row["revision"], row["at"], *(amount(_number(row[key])) for key in ("routers", "links")), ", ".join(names)]


def _event(row: Row) -> list[object]:
    return [
        row["at"],
        row["type"],
        row["about"],
        "; ".join(row["waits_for"]) or "a receiver: none is set up yet",
        row["waiting"],
    ]


def _number(value: object) -> float | None:
    return value if isinstance(value, int | float) else None
