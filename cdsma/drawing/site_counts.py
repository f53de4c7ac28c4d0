"""The curve of a goal's value against the number of sites, as a Plotly figure."""

from typing import Any

import pandas as pd

from cdsma.drawing.picture import BLUE, INK, as_label
from cdsma.model.column_types import to_rows
from cdsma.model.names import some
from cdsma.output.wording import bare_value, value_heading


def draw_site_counts(table: pd.DataFrame) -> dict[str, Any]:
    """A count that is not proved has a hollow marker, and a bar to its bound."""
    about, rows = table.attrs, [row for row in to_rows(table) if row["value"] is not None]
    objective, measure = about["objective"], about["measure"]
    gaps = [0.0 if row["bound"] is None else row["bound"] - row["value"] for row in rows]
    curve = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "x": [row["sites"] for row in rows],
        "y": [row["value"] for row in rows],
        "text": [as_label(bare_value(objective, row["value"], measure)) for row in rows],
        "textposition": "top right",
        "hovertext": [as_label(some(row["hosts"], 8)) for row in rows],
        "hoverinfo": "text",
        "cliponaxis": False,
        "line": {"color": BLUE},
        "marker": {"size": 10, "symbol": ["circle" if row["optimal"] else "circle-open" for row in rows]},
        "error_y": {"array": gaps, "arrayminus": [0] * len(rows), "width": 0, "color": BLUE},
    }
    value = {"title": {"text": as_label(value_heading(objective, measure, about["within"]))}, "rangemode": "tozero"}
    layout = {
        "xaxis": {"title": {"text": "Sites"}, "dtick": 1, "range": [0.5, len(table) + 0.7]},
        "yaxis": value | {"tickformat": ".0%" if objective == "coverage" else ",~g"},
        "font": {"family": "system-ui, sans-serif", "color": INK},
        "margin": {"t": 24},
    }
    return {"data": [curve], "layout": layout}
