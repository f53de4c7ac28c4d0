"""Draws an experiment's table."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

LABELS = {
    "alpha": "candidates / routers",
    "beta": "cost / optimum",
    "busiest_link_kb": "kB on the busiest link",
    "cbc": "CBC",
    "choice": "candidates chosen by",
    "distance": "hops away",
    "error": "largest error in demand",
    "optimal": "share on the optimum",
    "share": "share of routers",
    "top": "candidates",
    "total_kb": "kB over all links",
    "window": "requests in a window",
}
COLOURS = ["#d1691f", "#1f6fb2", "#3d9156"]


@dataclass(frozen=True)
class PlotLayout:
    """There is a panel for each value of the `panels` columns, and in it a series for each value of `series`.

    Rows are drawn `only` if they have these values.
    """

    x: str
    y: str
    panels: Sequence[str]
    series: Sequence[str] = ()
    logarithmic: bool = False
    only: Mapping[str, str] = field(default_factory=dict)


def draw(title: str, table: pd.DataFrame, chart: PlotLayout) -> bytes:
    """Return a PNG."""
    from matplotlib.figure import Figure

    for column, value in chart.only.items():
        table = table[table[column] == value]
    panels = list(table.groupby(list(chart.panels), sort=False))
    columns = max(len(panels), 1) if len(panels) <= 4 else 3 if len(panels) in (5, 6, 9) else 4
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(3.3 * columns, 8), 2.9 * rows + 0.9), layout="constrained")
    legend: dict[str, Any] = {}
    for number, (values, cells) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        names = (
            value if isinstance(value, str) else f"{name} = {value:g}"
            for name, value in zip(chart.panels, values, strict=True)
        )
        axes.set_title(", ".join(names), fontsize=10, parse_math=False)
        _draw_panel(axes, cells, chart)
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    figure.suptitle(title)
    below: Any = "outside lower center"
    if legend:
        figure.legend(legend.values(), legend.keys(), loc=below, ncols=len(legend), frameon=False, fontsize=9)
    image = io.BytesIO()
    figure.savefig(image, dpi=90, metadata={"Software": None})
    return image.getvalue()


def _draw_panel(axes: Any, cells: pd.DataFrame, chart: PlotLayout) -> None:
    is_category = not pd.api.types.is_numeric_dtype(cells[chart.x])
    categories = list(dict.fromkeys(cells[chart.x]))
    cells = cells.assign(at=cells[chart.x].map(categories.index) if is_category else cells[chart.x]).sort_values(
        "at", kind="stable"
    )
    if not chart.series:
        axes.plot(cells["at"], cells[chart.y], "o", markersize=4, color=COLOURS[1])
    else:
        colour_of = dict(zip(dict.fromkeys(cells[chart.series[0]]), COLOURS, strict=False))
        for number, (values, line) in enumerate(cells.groupby(list(chart.series), sort=False)):
            style = "none" if is_category or chart.logarithmic else ":" if values[1:] == ("paper",) else "-"
            axes.errorbar(
                line["at"] + (0.2 * number - 0.1 if is_category else 0),
                line[chart.y],
                line.get(f"{chart.y}_ci"),
                label=", ".join(map(str, values)),
                color=colour_of[values[0]],
                linestyle=style,
                marker="o",
                markersize=3.5,
                linewidth=1.2,
                elinewidth=0.7,
            )
    if (published := f"published_{chart.y}") in cells and cells[published].notna().any():
        colours = cells["method"].map(colour_of) if "method" in cells else "black"
        axes.scatter(cells["at"], cells[published], c=colours, marker="x", label="published", zorder=3)
    if is_category:
        axes.set_xticks(range(len(categories)), categories, rotation=35, ha="right", parse_math=False)
    if chart.logarithmic:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_major_locator().set_params(subs=(1, 3))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter("")
    axes.set(xlabel=LABELS.get(chart.x, "" if is_category else chart.x), ylabel=LABELS.get(chart.y, chart.y))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)
