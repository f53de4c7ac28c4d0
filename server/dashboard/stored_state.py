"""The view of services: their cards, and each panel's rows in the operator's words and units."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import PureWindowsPath
from typing import Any

from cdsma.drawing.figures import Chart, Dot, Line, Table
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.names import Labels
from cdsma.model.objective import MEAN
from cdsma.model.service import Service
from cdsma.model.units import amount, in_unit, percent
from cdsma.output.wording import cases_in_words
from cdsma.server.dashboard.panels import panels
from cdsma.server.inventory import ServerInventory
from cdsma.store.database import Row

REASONS = {
    "rescue": "Rescue: its host was lost, drained, ineligible or cut off.",
    "add": "It should have more sites.",
    "retire": "It should have fewer sites.",
    "proof": "It is part of the best plan.",
}


def of_network(inventory: ServerInventory, network: str) -> dict[str, Any]:
    services, labels = {service.name: service for service in inventory.services(network)}, inventory.labels(network)
    cards = {name: _card(inventory, service, labels) for name, service in services.items()}
    for found in inventory.service_problems():
        if (found.kind, found.network) == ("service", network):
            cards[str(found.name)] = {"name": found.name, "status": "invalid", "facts": {}, "problem": found.message}
    words, shown = _Words(services, labels), {}
    for panel in panels():
        rows = [row for row in inventory.panel(f"dashboard/{panel.name}") if row["network"] == network]
        shown[panel.name] = vars(panel) | {"body": words.body(panel.name, rows)}
    return {"services": list(cards.values()), "panels": shown, "labels": labels}


def _card(inventory: ServerInventory, service: Service, labels: Labels) -> dict[str, Any]:
    objective, measure = service.question.objective, service.measure
    cases = cases_in_words(service.question.survive, service.question.survive_any)
    heading = objective.heading(measure, service.within) + (f", {cases}" if cases else "")
    facts = {"Host" if len(service.hosts) == 1 else "Sites": labels.all(service.hosts)}
    facts |= {"Lost": labels.all(service.lost)} if service.lost else {}
    facts |= {"Goal not met": service.unmet} if service.unmet else {}
    facts |= {heading: objective.figure(service.value, measure)}
    card = {"name": service.name, "status": service.status, "automatic": service.automatic, "facts": facts}
    try:
        advice = inventory.advise(service.network, service.name)
    except UnavailableError:
        raise
    except CdsmaError as error:
        return card | {"problem": str(error)}
    is_best, proof = advice.best_hosts == service.hosts, "proved" if advice.optimal else "not proved"
    facts["Best"] = f"{'As it is' if is_best else labels.all(advice.best_hosts)}, {proof}"
    if not is_best:
        gain = f", a gain of {percent(advice.gain)}" if (advice.gain or 0) > 0 else ""
        facts["If moved"] = objective.figure(advice.best_value, measure) + gain
    if advice.warnings:
        facts["Warning"] = " ".join(advice.warnings)
    return card | {"can_move": not is_best}


@dataclass(frozen=True)
class _Words:
    """Plain Cypher can leave any value in a row, so none is trusted to be a number or a time."""

    services: dict[str, Service]
    labels: Labels

    def body(self, panel: str, rows: list[Row]) -> dict[str, Any] | None:
        """A table, or for a history a chart for each service. The services' own panel shows their cards."""
        if panel == "services":
            return None
        if (figure := panel.removesuffix("_history")) != panel:
            charts = {name: _history(service, figure, rows) for name, service in self.services.items()}
            return {name: asdict(chart) for name, chart in charts.items() if chart.dots}
        header, cells, empty = self._tables()[panel]
        return asdict(Table(header, [list(map(str, cells(row))) for row in rows], empty))

    def _tables(self) -> dict[str, tuple[list[str], Callable[[Row], list[object]], str]]:
        return {
            "moves": (
                ["@Time", "Service", ">Hop", "Move", ">Afterwards", ">Gain", "Why"],
                self._move,
                "No service has moved yet.",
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

    def _move(self, row: Row) -> list[object]:
        service, has_values = self.services.get(row["service"]), row["value_after"] is not None
        before, after = (_number(row[f"{'value' if has_values else 'cost'}_{when}"]) for when in ("before", "after"))
        objective = service.question.objective if service and has_values else MEAN
        gain = None if before is None or after is None else objective.gain(before, after)
        if service and not has_values:
            after = _as_mean(after, service) if row["revision"] == service.revision else None
        candidates = row["candidates"] if isinstance(row["candidates"], list) else []
        return [
            row["at"],
            row["service"],
            row["hop"],
            " → ".join("" if row[end] is None else self._label(row[end]) for end in ("source", "target")).strip(),
            objective.figure(after, service.measure) if service else "-",
            percent(gain),
            REASONS.get(str(row["reason"]), f"cDSMA: the cheapest of {self.labels.some(map(str, candidates), 4)}."),
        ]

    def _label(self, router: object) -> str:
        return self.labels[str(router)]


def _history(service: Service, figure: str, rows: list[Row]) -> Chart:
    title, factor = service.question.objective.axis(service.measure, service.within)
    if figure == "cost":
        title, factor = in_unit("Demand times distance", service.measure), 1.0
    dots = [
        Dot(1000 * row["at"].timestamp(), factor * value, amount(factor * value))
        for row in reversed(rows)
        if row["service"] == service.name and isinstance(row["at"], datetime)
        if (value := _number(row[figure])) is not None
    ]
    now = [(max(1000 * datetime.now(UTC).timestamp(), last.x), last.y) for last in dots[-1:]]
    return Chart("Time", title, [Line("", [*((dot.x, dot.y) for dot in dots), *now], is_stepped=True)], dots)


def _as_mean(cost: float | None, service: Service) -> float | None:
    """A plain service's move has only its cost, which today's demand turns into a distance."""
    return cost * service.value / service.cost if cost is not None and service.value and service.cost else None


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
