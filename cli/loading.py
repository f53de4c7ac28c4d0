"""Commands that bring topologies and demand in."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.output import print_json, remark, say
from cdsma.model.names import count, some
from cdsma.model.options import LoadOptions, SetDemandOptions
from cdsma.model.reading import DemandReading, Reading


@with_flags
def load(
    *,
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="Files, - for standard input, or names.")],
    network: Annotated[str | None, Option(metavar="NAME", help="By default, the source's name.")] = None,
    options: LoadOptions,
    reading: Reading,
    as_json: shared.Json = False,
) -> None:
    """Load a network, or sync a stored one to a new snapshot. Several sources are parts of one snapshot.

    Example: cdsma load links.csv routers.csv --network backbone

    Names: topohub:sndlib/geant, grid:10x10, ring:20, ba:100, netbox:URL, neo4j: or bolt://HOST.
    """
    from cdsma.loader import read

    try:
        snapshot = read(*sources, **reading)
    except cdsma.CdsmaError as error:
        raise error.reworded(f"{error} Nothing was loaded.") from None
    with cdsma.connect() as inventory:
        changes = inventory.load(snapshot, network, **options)
    remark(changes.notes[0])
    print_changes(changes, as_json)


@with_flags
def demand(
    *,
    network: shared.NetworkName,
    files: Annotated[
        list[str] | None,
        Argument(metavar="SOURCE", help="A router table, a traffic matrix, flows, logs, or prometheus:URL."),
    ] = None,
    zipf: Annotated[
        float | None, Option(min=0, metavar="S", help="Draw Zipf demand of this skew. 0 is uniform.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The seed of that draw.")] = 0,
    cluster: Annotated[int | None, Option(min=0, metavar="R", help="Put its peak within R hops of one router.")] = None,
    options: SetDemandOptions,
    reading: DemandReading,
    as_json: shared.Json = False,
) -> None:
    """Set how much each router asks of a service.

    Example: cdsma demand backbone users.csv
    """
    if bool(files) == (zipf is not None):
        raise typer.BadParameter("Give either a file or --zipf.")
    from cdsma.loader import read_demand
    from cdsma.synthetic.demand import drawn

    def stored() -> cdsma.Network:
        with cdsma.connect() as inventory:
            return inventory.network(network)

    given = read_demand(*files, network=stored, **reading) if files else None
    with cdsma.connect() as inventory:
        if given is None:
            given = drawn(inventory.network(network), zipf or 0.0, seed, cluster)
        source = (
            some(file if "://" in file else Path(file).name for file in files)
            if files
            else f"Zipf {zipf:g}, seed {seed}"
        )
        changes = inventory.set_demand(network, given, source=source, **options)
    print_changes(changes, as_json)


def print_changes(changes: cdsma.Changes, as_json: bool) -> None:
    if as_json:
        print_json(changes)
        return
    if not changes.routers and not changes.links:
        say(f"Nothing changed: {changes.network} stays at revision {changes.revision}.")
    elif changes.dry_run:
        say(f"Dry run. This would change {changes.network}:")
    else:
        say(f"{changes.network} is now at revision {changes.revision}.")
    for kind, delta in (("router", changes.routers), ("link", changes.links)):
        for change, ids in vars(delta).items():
            if ids:
                say(f"  {count(len(ids), kind)} {change}: {some(ids)}")
    for status, services in (("stranded", changes.stranded), ("degraded", changes.degraded)):
        for name in services:
            say(f"The service {name} {'would be' if changes.dry_run else 'is'} {status}. `cdsma migrate` rescues it.")
