"""`cdsma simulate`: the migration as a protocol among routers."""

from typing import Annotated

from typer import Option

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.output import print_json, print_table, remark, say
from cdsma.cli.stored_or_file import Files, ReadingFiles, Stored, check_source, read_files
from cdsma.model.names import Labels
from cdsma.model.objective import MEAN
from cdsma.model.options import SimulationOptions
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount
from cdsma.output.notes import note_all
from cdsma.output.simulation_wording import ending, expense


@with_flags
def simulate(
    *,
    network: Stored = None,
    file: Files = None,
    start: Annotated[str, Option(metavar="ROUTER", help="Where the service begins.", show_default=False)],
    options: SimulationOptions,
    reading: ReadingFiles,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
) -> None:
    """Run cDSMA as a protocol among simulated routers, none of which sees the whole demand. It changes nothing.

    Example: cdsma simulate geant --metric km --start ny1.ny --window 1000 --loss 5%
    """
    from cdsma.model.network import labels_of

    check_source(network, file)
    if network is None:
        found = read_files(file or [], reading, options.get("metric"))
    else:
        with cdsma.connect() as inventory:
            found = inventory.network(network)
    run, labels = cdsma.simulate(found, start, **options), labels_of(found.routers)
    note_all(run.messages)
    if plot:
        from cdsma.drawing.plot_file import save_simulation

        save_simulation(plot, run, labels)
        remark(f"Saved the picture to {plot}.")
    if as_json:
        print_json(run)
    else:
        _print_simulation(run, labels)


def _print_simulation(run: Simulation, labels: Labels) -> None:
    say(ending(run, labels), expense(run, labels), "")
    rows = [
        (
            step.epoch,
            f"{amount(step.seconds)} s",
            labels[step.host],
            MEAN.figure(step.mean_distance, run.metric),
            labels.some((member.id for member in step.candidates[1:]), 4),
        )
        for step in run.steps
    ]
    print_table([">Epoch", ">From", "Host", ">Mean distance", "Candidates from there, by requests"], rows)
