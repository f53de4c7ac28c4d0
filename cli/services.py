"""Commands for services and their migration."""

from dataclasses import asdict
from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.output import print_data, print_json, print_table, say, when
from cdsma.model.keywords.as_text import Offer
from cdsma.model.names import count, some
from cdsma.model.options.services import MigrateOptions, NewServiceOptions, ServiceOptions
from cdsma.model.placement import ratio
from cdsma.output.wording import distance, mean_distance, percent

app = typer.Typer(help="Record services, and show where they have been.", no_args_is_help=True)


@app.command()
@with_flags
def add(
    network: shared.NetworkName,
    name: shared.ServiceName,
    at: Annotated[str, Option(metavar="ROUTER", help="Where it runs today.", show_default=False)],
    options: NewServiceOptions,
    as_json: shared.Json = False,
) -> None:
    """Record a service and its host.

    Example: cdsma service add geant cache --at uk1.uk --metric km
    """
    with cdsma.connect() as inventory:
        _print_state(inventory.add_service(network, name, at, **options), as_json)


@app.command("set")
@with_flags
def change(
    network: shared.NetworkName,
    name: shared.ServiceName,
    options: ServiceOptions,
    as_json: shared.Json = False,
) -> None:
    """Change a service's metric, or whether it moves by itself.

    Example: cdsma service set geant cache --automatic
    """
    with cdsma.connect() as inventory:
        _print_state(inventory.set_service(network, name, **options), as_json)


@app.command("list")
def list_all(
    network: Annotated[str | None, Argument(metavar="NETWORK")] = None,
    as_json: shared.Json = False,
    as_csv: shared.Csv = False,
) -> None:
    """List the services.

    Example: cdsma service list
    """
    with cdsma.connect() as inventory:
        found = inventory.services(network)
    if print_data(found, as_json, as_csv, cdsma.Service):
        return
    if not found:
        say("There are no services yet. `cdsma service add` records one.")
        return
    print_table(
        ["Network", "Service", "Host", "Status", ">Mean distance", ">Hops", "Moves"],
        [(row.network, row.name, row.host, row.status, _mean(row), row.hops, _mode(row)) for row in found],
    )


@app.command()
def show(
    network: shared.NetworkName, name: shared.ServiceName, as_json: shared.Json = False, as_csv: shared.Csv = False
) -> None:
    """Show a service and every move that it has made.

    Example: cdsma service show geant cache
    """
    with cdsma.connect() as inventory:
        service = inventory.service(network, name)
        moves = inventory.history(network, name)[: service.hops]
    if as_json:
        print_json(asdict(service) | {"moves": moves})
    elif not print_data(moves, False, as_csv, cdsma.Move):
        print_service(service, moves)


@app.command()
def remove(network: shared.NetworkName, name: shared.ServiceName, as_json: shared.Json = False) -> None:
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
    network: shared.NetworkName,
    name: shared.ServiceName,
    options: Annotated[MigrateOptions, Offer(omit=["rule", "cooldown"])],
    as_json: shared.Json = False,
) -> None:
    """Move a service's record to its best host, hop by hop. Moving the software is up to you.

    Example: cdsma migrate geant cache --min-gain 2%
    """
    with cdsma.connect() as inventory:
        migration = inventory.migrate(network, name, **options)
    if as_json:
        print_json(migration)
    else:
        print_migration(migration)


def print_migration(migration: cdsma.Migration) -> None:
    service, moves = migration.service, migration.moves
    metric = moves[-1].metric if moves else service.metric
    proof = "proved optimal" if migration.optimal else "not proved optimal"

    def mean(cost: float | None) -> str:
        return "stranded" if cost is None else mean_distance(cost, migration.served_demand, metric)

    if migration.held:
        say(
            f"{service.name} stays at {service.host}. "
            f"{migration.best_host} would save {percent(migration.gain)}, less than the minimum."
        )
    elif not moves:
        say(f"{service.name} stays at {service.host}: mean distance {mean(service.cost)}, {proof}.")
    else:
        first, last = moves[0], moves[-1]
        rest = (
            f"It is on its way to {migration.best_host}." if last.target != migration.best_host else f"That is {proof}."
        )
        say(
            f"{service.name} {'would move' if migration.dry_run else 'moved'} from {first.source} to {last.target}: "
            f"mean distance {mean(last.cost_after)}, was {mean(first.cost_before)}. {rest}"
        )
        rows = [
            (move.hop, move.source, move.target, mean(move.cost_after), move.reason, some(move.candidates, 4))
            for move in moves
        ]
        print_table([">Hop", "From", "To", ">Mean distance", "Reason", "Candidates, by wCBC"], rows)


def print_service(service: cdsma.Service, moves: list[cdsma.Move]) -> None:
    _print_state(service, as_json=False)
    if moves:
        say(f"Path: {' > '.join(service.path)}")
        print_table(
            [">Hop", "From", "To", "Reason", ">Saved", ">Revision", "Time"],
            [
                (
                    row.hop,
                    row.source,
                    row.target,
                    row.reason,
                    percent(row.cost_before and ratio(row.cost_before - row.cost_after, row.cost_before)),
                    row.revision,
                    when(row.at),
                )
                for row in moves
            ],
        )


def _print_state(service: cdsma.Service, as_json: bool) -> None:
    if as_json:
        print_json(service)
    elif service.status == "stranded":
        say(f"{service.name} on {service.network} is stranded at {service.host}. `cdsma migrate` rescues it.")
    else:
        say(
            f"{service.name} on {service.network} is at {service.host}: {service.status}, {_mode(service)}, "
            f"mean distance {_mean(service)}, {count(service.hops, 'move')} so far."
        )


def _mean(service: cdsma.Service) -> str:
    return "-" if service.value is None else distance(service.value, service.metric)


def _mode(service: cdsma.Service) -> str:
    return "automatic" if service.automatic else "manual"
