"""Commands that change a network: `load`, `demand`, and the small edits of `set`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import App, with_flags
from cdsma.cli.terminal import print_json, remark
from cdsma.cli.text.networks import print_changes
from cdsma.model.keywords import Offer
from cdsma.model.names import some, without_parameters
from cdsma.model.options import LinkOptions, LoadOptions, RouterOptions, SetDemandOptions
from cdsma.model.reading import DemandReading, Reading

app = App(help="Edit one router or link.")


@with_flags
def load(
    *,
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="Files, - for standard input, or names.")],
    network: Annotated[str | None, Option(metavar="NAME", help="By default, the source's name.")] = None,
    options: LoadOptions,
    reading: Annotated[Reading, Offer(omit=["service_label"])],
    as_json: arguments.Json = False,
) -> None:
    """Load a network, or sync a stored one to a new snapshot. Several sources are parts of one snapshot.

    A table of routers alone updates those of a stored network, and removes nothing.

    Example: cdsma load links.csv routers.csv --network backbone

    Names: topohub:sndlib/geant, grid:10x10, ring:20, ba:100, netbox:URL, neo4j: or bolt://HOST.
    """
    from cdsma.loader import read_update

    try:
        snapshot = read_update(*sources, **reading)
    except cdsma.CdsmaError as error:
        raise error.reworded(f"{error} Nothing was loaded.") from None
    with cdsma.connect() as inventory:
        changes = inventory.load(snapshot, network, **options)
    remark(changes.notes[0])
    _report(changes, as_json)


@with_flags
def demand(
    *,
    network: arguments.NetworkName,
    files: Annotated[
        list[str] | None,
        Argument(metavar="SOURCE", help="A router table, a traffic matrix, flows, logs, or prometheus:URL."),
    ] = None,
    each: arguments.EachTable = None,
    zipf: Annotated[
        float | None, Option(min=0, metavar="S", help="Draw Zipf demand of this skew. 0 is uniform.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The seed of that draw.")] = 0,
    cluster: Annotated[int | None, Option(min=0, metavar="R", help="Put its peak within R hops of one router.")] = None,
    options: SetDemandOptions,
    reading: DemandReading,
    as_json: arguments.Json = False,
) -> None:
    """Set how much each router asks of a service.

    Example: cdsma demand backbone users.csv
    """
    if [bool(files), zipf is not None, each is not None].count(True) != 1:
        raise typer.BadParameter("Give either a file or --zipf, or else --each.")
    if reading.get("service_label") and files and len(files) == 1:
        each = files[0]
    if each is not None:
        table = arguments.read_each(each, reading)
        with cdsma.connect() as inventory:
            _report(inventory.set_demand(network, each=table, source=_source_name([each]), **options), as_json)
        return
    from cdsma.loader import read_demand
    from cdsma.synthetic.demand import drawn

    def stored() -> cdsma.Network:
        with cdsma.connect() as inventory:
            return inventory.network(network)

    given = read_demand(*files, network=stored, **reading) if files else None
    with cdsma.connect() as inventory:
        if given is None:
            given = drawn(inventory.network(network), zipf or 0.0, seed, cluster)
        source = _source_name(files) if files else f"Zipf {zipf:g}, seed {seed}"
        changes = inventory.set_demand(network, given, source=source, **options)
    _report(changes, as_json)


@app.command()
@with_flags
def router(
    network: arguments.NetworkName,
    router: Annotated[str, Argument(metavar="ROUTER", help="An id or a unique name.")],
    options: RouterOptions,
    as_json: arguments.Json = False,
) -> None:
    """Set a router's demand, drain it, or say whether it can host.

    Example: cdsma set router geant fr1.fr --drain
    """
    if not options:
        raise typer.BadParameter("Say what to set, such as --demand 5 or --drain.")
    with cdsma.connect() as inventory:
        _report(inventory.set_router(network, router, **options), as_json)


@app.command()
@with_flags
def link(
    network: arguments.NetworkName,
    one: Annotated[str, Argument(metavar="A", help="The router at one end.")],
    other: Annotated[str, Argument(metavar="B", help="The router at the other.")],
    options: LinkOptions,
    as_json: arguments.Json = False,
) -> None:
    """Set the cost of the links between two routers, or take them down.

    Example: cdsma set link geant fr1.fr uk1.uk --down
    """
    if not options.keys() & {"cost", "cost_back", "down"}:
        raise typer.BadParameter("Say what to set, such as --cost 10 or --down.")
    with cdsma.connect() as inventory:
        changes = inventory.set_link(network, one, other, **options)
    _report(changes, as_json)


def _source_name(files: list[str]) -> str:
    return some(without_parameters(file) if "://" in file else Path(file).name for file in files)


def _report(changes: cdsma.Changes, as_json: bool) -> None:
    if as_json:
        print_json(changes)
    else:
        print_changes(changes)
