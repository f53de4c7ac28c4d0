"""`cdsma set`: small edits without a file."""

from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import options as o
from cdsma.cli.loading import print_changes

app = typer.Typer(help="Edit one router or link.", no_args_is_help=True)


@app.command()
def router(
    network: o.NetworkName,
    router: Annotated[str, Argument(metavar="ROUTER", help="An id or a unique name.")],
    demand: Annotated[float | None, Option(metavar="N")] = None,
    drained: Annotated[bool | None, Option("--drain/--undrain", help="Drained, it neither carries nor hosts.")] = None,
    can_host: Annotated[bool | None, Option("--can-host/--cannot-host")] = None,
    as_json: o.Json = False,
) -> None:
    """Set a router's demand, drain it, or bar it from hosting.

    Example: cdsma set router geant fr1.fr --drain
    """
    if demand is None and drained is None and can_host is None:
        raise typer.BadParameter("Say what to set, such as --demand 5 or --drain.")
    with cdsma.connect() as inventory:
        print_changes(inventory.set_router(network, router, demand=demand, drained=drained, can_host=can_host), as_json)


@app.command()
def link(
    network: o.NetworkName,
    one: Annotated[str, Argument(metavar="A")],
    other: Annotated[str, Argument(metavar="B")],
    cost: Annotated[float | None, Option(metavar="N", help="Both ways, unless --cost-back is given.")] = None,
    cost_back: Annotated[float | None, Option(metavar="N", help="From B to A.")] = None,
    metric: Annotated[str | None, Option(metavar="M", help="Which cost. By default, the network's metric.")] = None,
    down: Annotated[bool | None, Option("--down/--up")] = None,
    id: Annotated[str | None, Option("--id", metavar="ID", help="Only this one of several parallel links.")] = None,
    as_json: o.Json = False,
) -> None:
    """Set the cost of the links between two routers, or take them down.

    Example: cdsma set link geant fr1.fr uk1.uk --down
    """
    if cost is None and cost_back is None and down is None:
        raise typer.BadParameter("Say what to set, such as --cost 10 or --down.")
    with cdsma.connect() as inventory:
        changes = inventory.set_link(
            network, one, other, cost=cost, cost_back=cost_back, down=down, metric=metric, id=id
        )
    print_changes(changes, as_json)
