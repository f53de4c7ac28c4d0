"""The everyday commands on Rocketfuel 7018, and on ten joined copies of it."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.harness import ATT, Run, command, data, heading, row, throwaway_neo4j
from benchmarks.networks import copies
from cdsma.loader import read


def run() -> None:
    att = read(data(ATT))
    with throwaway_neo4j(), tempfile.TemporaryDirectory() as folder:
        _, usual, tenfold = (
            day_of(copies(att, count), Path(folder) / f"{name}.csv")
            for name, count in (("warm-up", 1), ("usual", 1), ("tenfold", 10))
        )
    heading("Command", "11,800 routers", "Peak memory", "118,000 routers", "Peak memory", "Time grows")
    for work, small in usual.items():
        large = tenfold[work]
        growth = f"{large.seconds / small.seconds:.1f}x" + ", cut short by the time limit" * (
            "not proved" in large.output
        )
        assert "not proved" not in small.output
        row(f"`{work}`", *small.cells, *large.cells, growth)


def day_of(links: pd.DataFrame, path: Path) -> dict[str, Run]:
    links.to_csv(path, index=False)
    name, runs = path.stem, {"load": command("load", path)}
    for work in ("place", "place --engine memory", "place --sites 4", "failures"):
        runs[work] = command(*work.split(), name)
    command("service", "add", name, "dns", "--at", links["source"].iat[0])
    return runs | {"migrate": command("migrate", name, "dns")}
