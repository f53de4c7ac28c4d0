"""The whole command, from a cold process."""

import tempfile
from pathlib import Path

from benchmarks.harness import ATT, command, data, heading, row, show, tenfold
from cdsma.loader import read


def run() -> None:
    def median(*arguments: object, **environment: str) -> list[str]:
        seconds, megabytes, _ = sorted(command(*arguments, **environment) for _ in range(3))[1]
        return [show(seconds), f"{megabytes:.0f} MB"]

    small = data("mrinfo/AS-2914.json")
    heading("Command", "Time", "Peak memory")
    row("`cdsma --help`", *median("--help"))
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder) / "links.csv"
        tenfold(read(data(ATT))).to_csv(large, index=False)
        seconds, megabytes, _ = command("place", "--file", small, NUMBA_CACHE_DIR=folder)
        row("`cdsma place --file`, 180 routers, first run: it compiles", show(seconds), f"{megabytes:.0f} MB")
        for path in (small, data(ATT), large):
            row(
                f"`cdsma place --file`, {len(read(path).routers):,} routers",
                *median("place", "--file", path, NUMBA_CACHE_DIR=folder),
            )
