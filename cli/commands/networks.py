"""Commands that look at stored networks, or take them out."""

import sys
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import with_flags
from cdsma.cli.terminal import print_data, print_json, printable, say
from cdsma.cli.text.networks import print_inspection, print_networks, print_revisions
from cdsma.model.keywords import Offer
from cdsma.model.names import count
from cdsma.model.options import InspectOptions
from cdsma.model.reports import Revision, Summary


def networks(
    network: Annotated[str | None, Argument(metavar="NETWORK", help="List this one's revisions.")] = None,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """List the stored networks, or one network's revisions.

    Example: cdsma networks
    """
    with cdsma.connect() as inventory:
        if network is None:
            stored = inventory.networks()
            if not print_data(stored, as_json, as_csv, Summary):
                print_networks(stored)
        else:
            revisions = inventory.revisions(network)
            if not print_data(revisions, as_json, as_csv, Revision):
                print_revisions(revisions)


@with_flags
def inspect(
    network: arguments.NetworkName,
    options: Annotated[InspectOptions, Offer(defaults={"top": 5})],
    as_json: arguments.Json = False,
) -> None:
    """Describe a network's shape, by hops: its size, weak points and most central routers.

    Example: cdsma inspect geant
    """
    with cdsma.connect() as inventory:
        found, labels = inventory.inspect(network, **options), inventory.labels(network)
    if as_json:
        print_json(found)
    else:
        print_inspection(found, labels)


def export(
    network: arguments.NetworkName,
    file: Annotated[str, Argument(metavar="FILE", help="Ends in .csv, .graphml or .json. - is standard output.")],
    format: Annotated[Literal["csv", "graphml", "json"] | None, Option(help="If the name does not tell.")] = None,
    as_json: arguments.Json = False,
) -> None:
    """Write a network to a file that loads back to the same network.

    Example: cdsma export geant geant.csv
    """
    from cdsma.loader.export import serialise, write

    with cdsma.connect() as inventory:
        stored = inventory.network(network)
    if file == "-":
        sys.stdout.buffer.write(serialise(stored, format or "json"))
        return
    write(stored, file, format)
    if as_json:
        print_json({"network": network, "file": file, "routers": len(stored.routers), "links": len(stored.links)})
    else:
        say(f"Wrote {count(len(stored.routers), 'router')} and {count(len(stored.links), 'link')} to {file}.")


def drop(
    network: arguments.NetworkName,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask, even at a terminal.")] = False,
    as_json: arguments.Json = False,
) -> None:
    """Delete a network, with its services and their history.

    Example: cdsma drop geant
    """
    with cdsma.connect() as inventory:
        if not yes and sys.stdin.isatty():
            services = count(len(inventory.services(network)), "service")
            typer.confirm(printable(f"Delete {network} and its {services}?"), abort=True, err=True)
        inventory.drop(network)
    if as_json:
        print_json({"dropped": network})
    else:
        say(f"Dropped {network}.")
