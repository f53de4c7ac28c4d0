"""Runs experiments, and writes a table and a plot for each."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from cdsma.experiments.catalogue import EXPERIMENTS, Setup
from cdsma.experiments.plots import draw
from cdsma.experiments.summary import beside_published
from cdsma.model.names import not_found
from cdsma.model.network import Network
from cdsma.output.files import make_folder, write_whole
from cdsma.output.notes import log, note
from cdsma.output.spreadsheet import to_csv
from cdsma.parallel import Cluster


def chosen(name: str) -> list[str]:
    if name != "all" and name not in EXPERIMENTS:
        raise not_found("experiment", name, list(EXPERIMENTS), f"There are {', '.join(EXPERIMENTS)}, and all.")
    return list(EXPERIMENTS) if name == "all" else [name]


def run_experiments(
    names: Sequence[str], isps: Mapping[str, Network], runs: int, seed: int, folder: Path, cluster: Cluster
) -> Iterator[tuple[str, pd.DataFrame]]:
    make_folder(folder)
    can_draw = find_spec("matplotlib") is not None
    if not can_draw:
        note(
            "extra_missing", "matplotlib is not installed, so there are no plots. The `plots` extra of cdsma brings it."
        )
    setup = Setup(isps, runs, seed, cluster)
    for name in names:
        experiment = EXPERIMENTS[name]
        log.info("%s: %s", name, experiment.title)
        table = beside_published(name, experiment.table(setup))
        write_whole(folder / f"{name}.csv", to_csv(table).encode())
        if table.empty:
            note("experiment_empty", f"The networks are too small for the {name} experiment.")
        elif can_draw:
            write_whole(folder / f"{name}.png", draw(experiment.title, table, experiment.chart))
            for part, (title, chart) in experiment.more_charts.items():
                write_whole(folder / f"{name}-{part}.png", draw(title, table, chart))
        yield name, table
