"""Commands that look at stored networks, or take them out."""

import sys
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.output import print_data, print_json, print_table, printable, say, when
from cdsma.model.keywords import Offer
from cdsma.model.names import count, some
from cdsma.model.options import InspectOptions
from cdsma.model.reports import Revision, Summary
from cdsma.model.units import amount


def networks(
    network: Annotated[str | None, Argument(metavar="NETWORK", help="List this one's revisions.")] = None,
    as_json: shared.Json = False,
    as_csv: shared.Csv = False,
) -> None:
    """List the stored networks, or one network's revisions.

    Example: cdsma networks
    """
    with cdsma.connect() as inventory:
        if network is not None:
            revisions = inventory.revisions(network)
            if not print_data(revisions, as_json, as_csv, Revision):
                rows = [
                    (row.number, when(row.at), f"{row.routers:,}", f"{row.links:,}", row.source) for row in revisions
                ]
                print_table([">Revision", "Time", ">Routers", ">Links", "Source"], rows)
            return
        stored = inventory.networks()
    if print_data(stored, as_json, as_csv, Summary):
        return
    if not stored:
        say("There are no networks yet. Try `cdsma demo`, or `cdsma load FILE`.")
        return
    print_table(
        ["Network", ">Routers", ">Links", ">Services", "Metric", ">Revision", "Changed"],
        [
            (
                row.name,
                f"{row.routers:,}",
                f"{row.links:,}",
                row.services,
                row.default_metric,
                row.revision,
                when(row.at),
            )
            for row in stored
        ],
    )


@with_flags
def inspect(
    network: shared.NetworkName,
    options: Annotated[InspectOptions, Offer(defaults={"top": 5})],
    as_json: shared.Json = False,
) -> None:
    """Describe a network's shape, by hops: its size, weak points and most central routers.

    Example: cdsma inspect geant
    """
    with cdsma.connect() as inventory:
        found, labels = inventory.inspect(network, **options), inventory.labels(network)
    if as_json:
        print_json(found)
        return

    def listed(names: list[str]) -> str:
        return f"{len(names):,}: {some(names)}" if names else "none"

    facts = {
        "components": f"{found.components:,}, the largest with {count(found.largest_component, 'router')}",
        "diameter": count(found.diameter, "hop"),
        "degrees": some((f"{routers:,} of {degree}" for degree, routers in found.degrees.items()), 8),
        "highest degree": str(max(found.degrees)),
        "bridges": listed([f"{labels[one]} - {labels[other]}" for one, other in found.bridges]),
        "articulation points": listed([labels[router] for router in found.articulation_points]),
        "betweenness": ", ".join(f"{labels[row.id]} {amount(row.score)}" for row in found.betweenness),
        "closeness": ", ".join(f"{labels[row.id]} {amount(row.score)}" for row in found.closeness),
    }
    say(f"{network}, revision {found.revision}: {count(found.routers, 'router')}, {count(found.links, 'link')}.")
    for name, fact in facts.items():
        say(f"  {name.capitalize():20} {fact}")
        if name in found.estimated:
            say(f"  {'':20} (estimate: {found.estimated[name]})")


def export(
    network: shared.NetworkName,
    file: Annotated[str, Argument(metavar="FILE", help="Ends in .csv, .graphml or .json. - is standard output.")],
    format: Annotated[Literal["csv", "graphml", "json"] | None, Option(help="If the name does not tell.")] = None,
    as_json: shared.Json = False,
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
    network: shared.NetworkName,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask, even at a terminal.")] = False,
    as_json: shared.Json = False,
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
