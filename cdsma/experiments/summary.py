"""From runs to a table of means, with the published values beside them."""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.stats import t as student

MEASURES = [
    "contrast",
    "candidates",
    "share",
    "beta",
    "moves",
    "passes",
    "optimal",
    "messages",
    "total_kb",
    "busiest_link_kb",
]


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Each measure gets its mean, and in `x_ci` the half-width of its 95% interval."""
    measures = [name for name in MEASURES if name in runs]
    settings = [name for name in runs if name not in measures]
    if not settings:
        return runs
    cells = runs.astype(dict.fromkeys(measures, float)).groupby(settings, sort=False)
    table = cells.size().to_frame("runs")
    for name in measures:
        table[name] = cells[name].mean()
        if name not in ("contrast", "optimal"):
            table[f"{name}_ci"] = cells[name].std() / np.sqrt(table["runs"]) * student.ppf(0.975, table["runs"] - 1)
    return table.round(6).reset_index()


def beside_published(experiment: str, table: pd.DataFrame) -> pd.DataFrame:
    """This comes last, so that no published value can enter a computation."""
    with files("cdsma.experiments").joinpath("published.csv").open(encoding="utf-8") as file:
        published = pd.read_csv(file, comment="#")
    rows = published[published["experiment"] == experiment].drop(columns="experiment").dropna(axis="columns", how="all")
    if rows.empty or table.empty:
        return table
    settings = [name for name in rows.columns if not name.startswith("published_")]
    return table.merge(rows.astype({name: table[name].dtype for name in settings}), on=settings, how="left")
