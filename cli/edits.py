"""`cdsma set`: small edits without a file."""

from typing import Annotated

import typer
from typer import Argument

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.loading import print_changes
from cdsma.model.options import LinkOptions, RouterOptions

app = typer.Typer(help="Edit one router or link.", no_args_is_help=True)


@app.command()
@with_flags
def router(
    network: shared.NetworkName,
    router: Annotated[str, Argument(metavar="ROUTER", help="An id or a unique name.")],
    options: RouterOptions,
    as_json: shared.Json = False,
) -> None:
    """Set a router's demand, drain it, or say whether it can host.

    Example: cdsma set router geant fr1.fr --drain
    """
    if not options:
        raise typer.BadParameter("Say what to set, such as --demand 5 or --drain.")
    with cdsma.connect() as inventory:
        print_changes(inventory.set_router(network, router, **options), as_json)


@app.command()
@with_flags
def link(
    network: shared.NetworkName,
    one: Annotated[str, Argument(metavar="A", help="The router at one end.")],
    other: Annotated[str, Argument(metavar="B", help="The router at the other.")],
    options: LinkOptions,
    as_json: shared.Json = False,
) -> None:
    """Set the cost of the links between two routers, or take them down.

    Example: cdsma set link geant fr1.fr uk1.uk --down
    """
    if not options.keys() & {"cost", "cost_back", "down"}:
        raise typer.BadParameter("Say what to set, such as --cost 10 or --down.")
    with cdsma.connect() as inventory:
        changes = inventory.set_link(network, one, other, **options)
    print_changes(changes, as_json)
