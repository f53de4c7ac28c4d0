"""The picture of a network and its hosts, as a Plotly figure. The page and `--plot` both show it."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cdsma.drawing.layout import positions
from cdsma.graph.arrays import Graph
from cdsma.graph.paths import PathsTo
from cdsma.method.wcbc import count_paths, wcbc
from cdsma.output.wording import amount, distance, labelled, percent

MAX_ROUTERS, MAX_OTHER_LINKS, NAMED_UP_TO = 350, 1000, 40
INK, BLUE, ORANGE, GREEN, RED = "#1b2733", "#2f6fb5", "#d9730d", "#1e8e5a", "#c0392b"
WIDTHS = [(0.0, 1.0), (0.02, 2.0), (0.08, 3.5), (0.25, 5.5)]

Trace = dict[str, Any]


@dataclass(frozen=True)
class Marks:
    """Routers to point out, by id. `path` is the way that the service came."""

    hosts: Sequence[str]
    candidates: Sequence[str] = ()
    path: Sequence[str] = ()
    best: Sequence[str] = ()


class Flows:
    """Each router's demand, followed along its shortest paths to the nearest host."""

    def __init__(self, graph: Graph, hosts: list[int]) -> None:
        searches = [PathsTo(graph, host) for host in hosts]
        nearest = np.argmin([paths.distance for paths in searches], axis=0)
        self.distance = np.min([paths.distance for paths in searches], axis=0)
        self.served = graph.demand[np.isfinite(self.distance)].sum() or 1.0
        self.wcbc = np.zeros(len(graph.ids))
        arcs = []
        for site, paths in enumerate(searches):
            counted = count_paths(paths)
            gathered = wcbc(counted, np.where((nearest == site) & np.isfinite(self.distance), graph.demand, 0.0))
            counts, far, near = counted
            self.wcbc += gathered
            found = pd.DataFrame({"far": far, "near": near, "flow": gathered[far] * counts[near] / counts[far]})
            arcs.append(found[nearest[far] == site])
        self.arcs = pd.concat(arcs, ignore_index=True)

    def on_the_way(self, routers: set[int]) -> set[int]:
        """Add one shortest path from each, so that none hangs in the air."""
        busiest = self.arcs.sort_values("flow").drop_duplicates("far", keep="last")
        next_hop = dict(zip(busiest["far"], busiest["near"], strict=True))
        found: set[int] = set()
        for router in routers:
            while router not in found and len(found) < 2 * MAX_ROUTERS:
                found.add(router)
                router = next_hop.get(router, router)
        return found | routers


def draw(graph: Graph, routers: pd.DataFrame, marks: Marks) -> tuple[dict[str, Any], str]:
    """Return the figure, and a remark on what it leaves out. `routers` may have coordinates."""

    def numbers(ids: Sequence[str]) -> list[int]:
        return [graph.number(router) for router in ids if router in graph]

    hosts, candidates, path, best = map(numbers, (marks.hosts, marks.candidates, marks.path, marks.best))
    flows = Flows(graph, hosts or best or [0])
    shown, remark = np.arange(len(graph.ids)), "Not to scale."
    if len(shown) > MAX_ROUTERS:
        busiest = np.lexsort((-np.diff(graph.inward.start), -flows.wcbc))[:MAX_ROUTERS].tolist()
        shown = np.array(sorted(flows.on_the_way({*busiest, *hosts, *candidates, *path, *best})))
        remark = f"Drawn: the {len(shown):,} of {len(graph.ids):,} routers that carry the most demand to the host."
    scene = _Scene(graph, flows, shown, routers)
    named = shown if len(shown) <= NAMED_UP_TO else [*hosts, *best, *path[-6:]]
    data = [
        *scene.links(),
        scene.routers(),
        scene.marked("Candidate", candidates, "circle-open", ORANGE, extra=8),
        scene.marked("Best host", best, "diamond-open", GREEN, extra=14),
        scene.marked("Drained", shown[graph.drained[shown]].tolist(), "x-thin-open", RED, extra=2),
        scene.marked("Host", hosts, "star", INK, extra=8),
        scene.names(named, bold={*hosts, *best}),
        {
            "name": "Migration",
            "x": [None] * bool(path[1:]),
            "y": [None],
            "mode": "lines",
            "line": {"color": ORANGE, "width": 2.5},
        },
    ]
    axis = {"visible": False}
    layout = {
        "xaxis": axis,
        "yaxis": axis,
        "annotations": scene.arrows(path[-12:]),
        "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "font": {"size": 12}},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"family": "system-ui, sans-serif", "color": INK},
        "hoverlabel": {"bgcolor": "white", "align": "left"},
        "hovermode": "closest",
        "dragmode": "pan",
        "plot_bgcolor": "white",
        "paper_bgcolor": "white",
    }
    return {
        "data": [{"type": "scatter", "hoverinfo": "skip"} | trace for trace in data if trace["x"]],
        "layout": layout,
    }, remark


class _Scene:
    def __init__(self, graph: Graph, flows: Flows, shown: np.ndarray, routers: pd.DataFrame) -> None:
        self.graph, self.flows, self.shown = graph, flows, shown
        self.pairs = np.unique(graph.linked[np.isin(graph.linked, shown).all(axis=1)], axis=0)
        table = routers.set_index("id").reindex([graph.ids[router] for router in shown])
        self.place = np.zeros((len(graph.ids), 2))
        self.place[shown] = positions(table, np.searchsorted(shown, self.pairs)).round(5)
        smallest, largest = (7, 26) if len(shown) <= NAMED_UP_TO else (4, 18)
        share = (
            graph.demand / (graph.demand[shown].max() or 1.0) if np.ptp(graph.demand) else np.full(len(graph.ids), 0.06)
        )
        self.size = (smallest + (largest - smallest) * np.sqrt(share)).round(1)

    def links(self) -> list[Trace]:
        arcs = self.flows.arcs[self.flows.arcs[["far", "near"]].isin(self.shown).all(axis="columns")]
        inward, routers = self.graph.inward, len(self.graph.ids)
        live = np.sort(np.column_stack([inward.owners(), inward.other]).astype(np.int64), axis=1) @ [routers, 1]
        is_live = np.isin(self.pairs @ [routers, 1], live)
        others = self.pairs[is_live][:: is_live.sum() // MAX_OTHER_LINKS + 1]
        traces = [
            self._lines("Link", others, {"color": "#d5dbe2" if len(others) < 500 else "#e6eaee", "width": 1}),
            self._lines("Down", self.pairs[~is_live], {"color": RED, "width": 1.2, "dash": "dot"}),
        ]
        step = np.searchsorted([least for least, _ in WIDTHS], arcs["flow"] / self.flows.served, side="right") - 1
        for number, (_, width) in enumerate(WIDTHS):
            pairs = arcs[step == number][["far", "near"]].to_numpy()
            trace = self._lines("Shortest paths", pairs, {"color": "#8db4de", "width": width})
            traces.append(trace | {"legendgroup": "paths", "showlegend": bool(number == step.min(initial=9))})
        return traces

    def routers(self) -> Trace:
        graph, flows = self.graph, self.flows

        def about(router: int) -> str:
            away = flows.distance[router] / graph.scale
            lines = [f"Demand {amount(graph.demand[router])}", "Cannot reach the host"]
            if np.isfinite(away):
                lines[1:] = [f"wCBC {amount(flows.wcbc[router])} ({percent(flows.wcbc[router] / flows.served)})"]
                lines.append(f"{distance(away, graph.metric)} from the host")
            return "<br>".join(
                [f"<b>{as_label(labelled(graph.ids[router], graph.names[router]))}</b>", *map(as_label, lines)]
            )

        share = np.where(flows.distance > 0, flows.wcbc / flows.served, 0.0)[self.shown]
        bar = {
            "title": {"text": "wCBC", "font": {"size": 12}},
            "tickformat": ".0%",
            "thickness": 8,
            "len": 0.4,
            "outlinewidth": 0,
        }
        marker = {
            "size": self.size[self.shown].tolist(),
            "color": share.tolist(),
            "cmin": 0,
            "opacity": 1,
            "colorbar": bar,
        }
        marker |= {"colorscale": [[0, "#dce9f7"], [0.25, BLUE], [1, "#0b2545"]], "line": {"color": BLUE, "width": 0.8}}
        return self._points("Router (size is demand)", self.shown) | {
            "marker": marker,
            "hoverinfo": "text",
            "hovertext": [about(router) for router in self.shown],
            "customdata": [graph.ids[router] for router in self.shown],
        }

    def marked(self, name: str, routers: list[int], symbol: str, colour: str, extra: int) -> Trace:
        line = {"width": 2, "color": colour} if symbol.endswith("open") else {"width": 1.2, "color": "white"}
        size = (self.size[routers].clip(min=12 if symbol == "star" else 0) + extra).tolist()
        return self._points(name, routers) | {
            "marker": {"symbol": symbol, "color": colour, "size": size, "line": line, "opacity": 1}
        }

    def names(self, routers: Any, bold: set[int]) -> Trace:
        routers = list(dict.fromkeys(routers))
        names = [as_label(self._short_name(router)) for router in routers]
        text = [f"<b>{name}</b>" if router in bold else name for router, name in zip(routers, names, strict=True)]
        size = [(self.size[router] + 14 * (router in bold)).item() for router in routers]
        font = {"size": 11, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white"}
        style = {
            "mode": "markers+text",
            "marker": {"size": size, "opacity": 0},
            "textposition": "top center",
            "textfont": font,
        }
        return self._points("", routers) | style | {"text": text, "showlegend": False, "cliponaxis": False}

    def arrows(self, path: list[int]) -> list[dict[str, Any]]:
        style = {"axref": "x", "ayref": "y", "arrowcolor": ORANGE, "arrowwidth": 2.5, "arrowhead": 2, "text": ""}
        return [
            dict(zip(("ax", "ay", "x", "y"), self.place[[source, target]].ravel().tolist(), strict=True))
            | style
            | {"standoff": self.size[target].item() / 2 + 3, "startstandoff": self.size[source].item() / 2}
            for source, target in pairwise(path)
        ]

    def _short_name(self, router: int) -> str:
        name = self.graph.names[router]
        return name if len(name) <= 18 and len(self.shown) <= NAMED_UP_TO else self.graph.ids[router][:24]

    def _points(self, name: str, routers: Any) -> Trace:
        x, y = self.place[routers].T.tolist()
        return {"name": name, "x": x, "y": y, "mode": "markers"}

    def _lines(self, name: str, pairs: np.ndarray, line: dict[str, Any]) -> Trace:
        x, y = ([value for ends in self.place[pairs, axis].tolist() for value in (*ends, None)] for axis in (0, 1))
        return {"name": name, "x": x, "y": y, "mode": "lines", "line": line}


def as_label(text: str) -> str:
    """Plotly reads tags in its labels, and TeX between dollar signs."""
    return html.escape(text, quote=False).replace("$", "&#36;")
