"""Commands for services and their migration, and the demo that shows one."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Exit, Option

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import App, with_flags
from cdsma.cli.terminal import print_data, print_json, say
from cdsma.cli.text.many_services import print_joint_migration, print_service_changes
from cdsma.cli.text.services import print_demo, print_migration, print_service, print_services, print_watch_status
from cdsma.model.keywords import OUTPUT, Offer, complete, declared
from cdsma.model.messages import option_name
from cdsma.model.options import (
    AddServiceOptions,
    ApplyOptions,
    MigrateAllOptions,
    MigrateOptions,
    NewServiceOptions,
    ServiceFilter,
    ServiceListing,
    ServiceOptions,
)
from cdsma.model.reading import DemandReading

app = App(help="Record services, and show where they have been.")
OptionalName = Annotated[str | None, Argument(metavar="NAME", help="The service.", show_default=False)]


@app.command()
@with_flags
def add(
    *,
    network: arguments.NetworkName,
    name: OptionalName = None,
    each: arguments.EachTable = None,
    at: Annotated[
        list[str] | None, Option(metavar="ROUTER", help="Where it runs today. By default, it starts at its best sites.")
    ] = None,
    options: AddServiceOptions,
    reading: Annotated[DemandReading, Offer(omit=["format", "count", "to", "prefixes"])],
    as_json: arguments.Json = False,
) -> None:
    """Record a service, its sites and its goal. Or add each service of a table that is new.

    Example: cdsma service add geant cache --at uk1.uk --at gr1.gr --measure ms --survive
    """
    if (name is None) == (each is None) or (each and (at or "demand_of" in options)):
        raise BadParameter("Give either a NAME, or --each with no --at or --demand-of.")
    table = None if each is None else arguments.read_each(each, reading)
    with cdsma.connect() as inventory:
        if table is None:
            _print_state(inventory, inventory.add_service(network, str(name), at or (), **options), as_json)
        else:
            (print_json if as_json else print_service_changes)(
                inventory.add_services(network, table, **complete(NewServiceOptions, options))
            )


@with_flags
def apply(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="Its tables have the options of `service add`.")],
    options: ApplyOptions,
    as_json: arguments.Json = False,
) -> None:
    """Make the stored services what a file declares. `service list --toml` writes such a file.

    Example: cdsma apply services.toml --dry-run
    """
    with cdsma.connect() as inventory:
        changes = inventory.apply(file, **options)
    if as_json:
        print_json(changes)
        return
    for of_network in changes:
        print_service_changes(of_network)


@app.command("set")
@with_flags
def change(
    network: arguments.NetworkName,
    name: arguments.ServiceName,
    options: ServiceOptions,
    as_json: arguments.Json = False,
) -> None:
    """Change a service's goal, its sites, its metric, or whether it moves by itself. What is not given stays.

    Example: cdsma service set geant cache --sites 3 --clear survive --automatic
    """
    with cdsma.connect() as inventory:
        _print_state(inventory, inventory.set_service(network, name, **options), as_json)


@app.command()
def report(
    network: arguments.NetworkName,
    name: arguments.ServiceName,
    at: Annotated[list[str] | None, Option(metavar="ROUTER", help="It runs here: one for each site.")] = None,
    nowhere: Annotated[bool, Option("--nowhere", help="It does not run at all.")] = False,
    as_json: arguments.Json = False,
) -> None:
    """Say where a service really runs. Its alarms are then judged there.

    Example: cdsma service report geant cache --at uk1.uk --at gr1.gr
    """
    if bool(at) == nowhere:
        raise BadParameter("Give either --at or --nowhere.")
    with cdsma.connect() as inventory:
        _print_state(inventory, inventory.report_service(network, name, at or []), as_json)


@app.command("list")
@with_flags
def list_all(
    *,
    network: Annotated[str | None, Argument(metavar="NETWORK", help="Only those of this network.")] = None,
    check: Annotated[bool, Option("--check", help="Exit with 1 if any has an alarm, or cannot be judged.")] = False,
    listing: ServiceListing,
    as_toml: Annotated[bool, Option("--toml", help="Print a file for `cdsma apply`.", rich_help_panel=OUTPUT)] = False,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """List the services. A list that is filtered, sorted or paged has the stored values.

    Example: cdsma service list
    """
    from cdsma.services_file import services_as_toml

    if check and listing:
        raise BadParameter("--check judges all services as of now, so it takes no filter, order or page.")
    with cdsma.connect() as inventory:
        found = inventory.services(network, **listing)
        total = inventory.count_services(network, **complete(ServiceFilter, listing)) if listing else len(found)
        labels = {name: inventory.labels(name) for name in {service.network for service in found}}
        status, problems = inventory.watch_status(), inventory.problems(network) if check else []
    if as_toml:
        print(services_as_toml(found), end="")
    elif not print_data(found, as_json, as_csv, cdsma.Service):
        if found or not listing:
            print_services(found, labels)
        if listing and (total > len(found) or not found):
            say(f"That is {len(found):,} of the {total:,} that match.")
        print_watch_status(status)
    is_unjudged = any(problem.kind in ("service", "pricing") for problem in problems)
    if check and (is_unjudged or any(service.alarms for service in found)):
        raise Exit(1)


@app.command()
def show(
    network: arguments.NetworkName,
    name: arguments.ServiceName,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Show a service and every move that it has made.

    Example: cdsma service show geant resolver
    """
    with cdsma.connect() as inventory:
        service = inventory.service(network, name)
        moves = inventory.history(network, name)[: service.hops]
        changes, labels = inventory.goal_changes(network, name), inventory.labels(network)
    if as_json:
        print_json(asdict(service) | {"moves": moves, "goal_changes": changes})
    elif not print_data(moves, False, as_csv, cdsma.Move):
        print_service(service, moves, labels, changes)


@app.command()
def remove(network: arguments.NetworkName, name: arguments.ServiceName, as_json: arguments.Json = False) -> None:
    """Forget a service and its history.

    Example: cdsma service remove geant cache
    """
    with cdsma.connect() as inventory:
        inventory.remove_service(network, name)
    if as_json:
        print_json({"network": network, "removed": name})
    else:
        say(f"Removed {name} from {network}.")


@with_flags
def migrate(
    *,
    network: arguments.NetworkName,
    name: OptionalName = None,
    every: Annotated[bool, Option("--all", help="Move all of its services, the most gain first.")] = False,
    options: Annotated[MigrateOptions, Offer(omit=["rule", "cooldown"])],
    as_json: arguments.Json = False,
) -> None:
    """Move a service's record to the best sites for its goal, hop by hop. Moving the software is up to you.

    Example: cdsma migrate geant resolver --min-gain 2%
    """
    if every == (name is not None):
        raise BadParameter("Give either a NAME or --all.")
    if name is None:
        _migrate_all(network, options, as_json)
        return
    with cdsma.connect() as inventory:
        migration = inventory.migrate(network, name, **options)
        if as_json:
            print_json(migration)
        else:
            print_migration(migration, inventory.labels(network), options.get("max_moves"))


def _migrate_all(network: str, options: MigrateOptions, as_json: bool) -> None:
    if unfit := [name for name in options if name not in declared(MigrateAllOptions)]:
        raise BadParameter(f"{option_name(unfit[0])} is for one service, and --all moves many.")
    with cdsma.connect() as inventory:
        migration = inventory.migrate_all(network, **complete(MigrateAllOptions, options))
        if as_json:
            print_json(migration)
        else:
            print_joint_migration(migration, inventory.labels(network))
    if migration.refusals:
        raise Exit(1)


def _print_state(inventory: "cdsma.Inventory", service: cdsma.Service, as_json: bool) -> None:
    if as_json:
        print_json(service)
    else:
        print_service(service, [], inventory.labels(service.network))


def demo(as_json: arguments.Json = False) -> None:
    """Load GÉANT with its measured demand, start a service in New York, and migrate it by km.

    Example: cdsma demo
    """
    from cdsma.demo import SERVICE, run_demo

    with cdsma.connect() as inventory:
        migration = run_demo(inventory)
        name = migration.service.network
        geant, moves, labels = inventory.revisions(name)[0], inventory.history(name, SERVICE), inventory.labels(name)
    if as_json:
        print_json(migration)
    else:
        print_demo(migration, geant, moves, labels)
