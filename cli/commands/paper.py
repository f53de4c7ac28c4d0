"""Commands about the paper: its method as a protocol among routers, and its evaluation."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import with_flags
from cdsma.cli.terminal import print_data, print_json, print_table, remark, say
from cdsma.cli.text.answers import print_simulation
from cdsma.model.options import SimulationOptions, Workers
from cdsma.output.notes import note_all

NAMES = (
    "accuracy, uniform, zipf, contrast, isp, lom, degrees, cbc, robustness, ablation, centralities, protocol, or all."
)
DEFAULT_ISPS = ["caida/2024-08/3356", "caida/2024-08/7018", "caida/2024-08/7922", "topozoo/TataNld"]


@with_flags
def simulate(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    start: Annotated[str, Option(metavar="ROUTER", help="Where the service begins.", show_default=False)],
    options: SimulationOptions,
    reading: arguments.ReadingFiles,
    plot: arguments.Plot = None,
    as_json: arguments.Json = False,
) -> None:
    """Run cDSMA as a protocol among simulated routers, none of which sees the whole demand. It changes nothing.

    Example: cdsma simulate geant --metric km --start ny1.ny --window 1000 --loss 5%
    """
    from cdsma.model.network import labels_of

    arguments.check_source(network, file)
    if network is None:
        found = arguments.read_files(file or [], reading, options.get("metric"))
    else:
        with cdsma.connect() as inventory:
            found = inventory.network(network)
    run, labels = cdsma.simulate(found, start, **options), labels_of(found.routers)
    note_all(run.messages)
    if plot:
        from cdsma.drawing.plot_file import save_simulation

        save_simulation(plot, run, labels)
        remark(f"Saved the chart to {plot}.")
    if as_json:
        print_json(run)
    else:
        print_simulation(run, labels)


@with_flags
def experiment(
    *,
    name: Annotated[str, Argument(metavar="NAME", help=NAMES)],
    sources: Annotated[
        list[str] | None, Argument(metavar="SOURCE...", help="ISPs to use, in place of topohub's.")
    ] = None,
    file: Annotated[list[str] | None, Option(metavar="PATH", help="The same as a SOURCE.")] = None,
    network: Annotated[list[str] | None, Option(metavar="NAME", help="A stored network to use as an ISP.")] = None,
    runs: Annotated[int, Option(min=1, max=100_000, metavar="N", help="Runs for each cell.")] = 20,
    seed: Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same tables.")] = 0,
    out: Annotated[Path, Option(metavar="DIR", help="Where tables and plots go.")] = Path("results"),
    workers: Workers,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Regenerate the paper's tables and figures, with the published values beside them.

    Example: cdsma experiment contrast --runs 5
    """
    from cdsma.experiments.catalogue import EXPERIMENTS
    from cdsma.experiments.report import chosen, run_experiments
    from cdsma.model.column_types import to_rows
    from cdsma.parallel import open_cluster

    names = chosen(name)
    needs_isps = any(EXPERIMENTS[name].uses_isps for name in names)
    isps = _isps([*(sources or []), *(file or [])], network or []) if needs_isps else {}
    with open_cluster(**workers) as cluster:
        tables = dict(run_experiments(names, isps, runs, seed, out, cluster))
    remark(f"The results are in {out}.")
    if name != "all" and not print_data(tables[name], as_json, as_csv):
        rows = [
            ["-" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row.values()]
            for row in to_rows(tables[name])
        ]
        print_table([f">{column}" for column in tables[name]], rows)
    elif name == "all" and as_json:
        print_json({name: to_rows(table) for name, table in tables.items()})
    elif name == "all":
        say(*(f"{name:12} {len(table):4} rows  {out / name}.csv" for name, table in tables.items()))


def _isps(sources: list[str], stored: list[str]) -> "dict[str, cdsma.Network]":
    from cdsma.loader import read

    if not sources and not stored:
        return {key.replace("/2024-08", ""): read(f"topohub:{key}") for key in DEFAULT_ISPS}
    found = {}
    for source in sources:
        network = read(source)
        found[source if network.name is None or network.name in found else network.name] = network
    if stored:
        with cdsma.connect() as inventory:
            found |= {name: inventory.network(name) for name in stored}
    return found
