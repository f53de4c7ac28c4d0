"""Commands that bring topologies and demand in."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import options as o
from cdsma.cli.output import print_json, say
from cdsma.model.names import count, some

QUERY = "A Cypher query, or a .cypher file, for a neo4j: source."


def load(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="Files, - for standard input, or names.")],
    network: Annotated[str | None, Option(metavar="NAME", help="By default, the source's name.")] = None,
    metric: Annotated[str | None, Option(metavar="M", help="Make this the network's default metric.")] = None,
    dry_run: o.DryRun = False,
    force: Annotated[bool, Option("--force", help="Take a snapshot that is empty, or removes over half.")] = False,
    format: o.Format = None,
    column: o.Columns = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    directed: o.Directed = False,
    filter: Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="NetBox's site, role, tag or status.")] = None,
    routers_query: Annotated[str | None, Option(metavar="QUERY", help=QUERY)] = None,
    links_query: Annotated[str | None, Option(metavar="QUERY", help=QUERY)] = None,
    as_json: o.Json = False,
) -> None:
    """Load a network, or sync a stored one to a new snapshot. Several sources are parts of one snapshot.

    Example: cdsma load links.csv routers.csv --network backbone

    Names: topohub:sndlib/geant, grid:10x10, ring:20, ba:100, netbox:URL, neo4j: or bolt://HOST.
    """
    from cdsma.loader import read

    reading = o.reading(format, column, encoding, decimal) | {
        "directed": directed,
        "filters": o.pairs(filter, "--filter"),
    }
    try:
        snapshot = read(*sources, routers_query=routers_query, links_query=links_query, **reading)
    except cdsma.CdsmaError as error:
        raise type(error)(f"{error} Nothing was loaded.") from None
    with cdsma.connect() as inventory:
        changes = inventory.load(snapshot, network, metric=metric, dry_run=dry_run, force=force)
    print_changes(changes, as_json)


def demand(
    network: o.NetworkName,
    file: Annotated[str | None, Argument(metavar="FILE", help="A router table or a traffic matrix.")] = None,
    zipf: Annotated[
        float | None, Option(min=0, metavar="S", help="Draw Zipf demand of this skew. 0 is uniform.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The seed of that draw.")] = 0,
    cluster: Annotated[int | None, Option(min=0, metavar="R", help="Put its peak within R hops of one router.")] = None,
    service: Annotated[str | None, Option(metavar="NAME", help="Give this service a demand of its own.")] = None,
    keep: Annotated[bool, Option("--keep", help="Leave routers that the file lacks alone, not at 0.")] = False,
    skip_unknown: Annotated[
        bool, Option("--skip-unknown", help="Only warn of routers that the network lacks.")
    ] = False,
    format: o.Format = None,
    column: o.Columns = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    as_json: o.Json = False,
) -> None:
    """Set how much each router asks of a service.

    Example: cdsma demand backbone users.csv
    """
    if (file is None) == (zipf is None):
        raise typer.BadParameter("Give either a file or --zipf.")
    from cdsma.loader import read_demand
    from cdsma.synthetic.demand import drawn

    given = None if file is None else read_demand(file, **o.reading(format, column, encoding, decimal))
    with cdsma.connect() as inventory:
        if given is None:
            given = drawn(inventory.network(network), zipf or 0.0, seed, cluster)
        source = Path(file).name if file else f"Zipf {zipf:g}, seed {seed}"
        changes = inventory.set_demand(
            network, given, service=service, keep=keep, skip_unknown=skip_unknown, source=source
        )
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
    for service in changes.stranded:
        say(f"The service {service} {'would be' if changes.dry_run else 'is'} stranded. `cdsma migrate` rescues it.")
