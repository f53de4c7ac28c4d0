"""Commands that answer questions, and change nothing."""

from dataclasses import dataclass
from typing import Annotated, Any, cast

from typer import BadParameter, Option

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import with_flags
from cdsma.cli.terminal import (
    exit_if_stopped,
    print_data,
    print_json,
    remark,
    showing,
    watched_search,
)
from cdsma.cli.text.answers import (
    print_assessment,
    print_failures,
    print_placement,
    print_scores,
    print_site_counts,
    say_how_many,
)
from cdsma.model.messages import Message
from cdsma.model.options import (
    CentralityOptions,
    EvaluateRequest,
    FailureOptions,
    PlaceOptions,
    SitesOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
)
from cdsma.model.placement import Catchment, LinkLoad, Placement
from cdsma.output.notes import collecting_notes, note

SHOWN = 20


@dataclass(frozen=True)
class _SiteRow:
    id: str
    name: str
    load: float


@with_flags
def place(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    options: StoredPlaceOptions,
    reading: arguments.ReadingFiles,
    plot: arguments.Plot = None,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Find where a service should run, and prove it.

    Example: cdsma place geant --measure ms --sites 3 --survive
    """
    from cdsma.model.network import labels_of

    name, service, said = options.get("service"), None, []
    arguments.check_source(network, file, name)
    _check_one_table(options, as_csv)
    with watched_search() as watch:
        if network is None:
            drawn = arguments.read_files(file or [], reading, options.get("metric"))
            answer, labels = cdsma.place(drawn, **cast(PlaceOptions, options)), labels_of(drawn.routers)
            said = drawn.messages_by(options.get("metric"))
        else:
            with cdsma.connect() as inventory:
                answer, labels = inventory.place(network, **options), inventory.labels(network)
                if plot:
                    drawn = inventory.network(network)
                    service = inventory.service(network, name) if name else None
    with showing(_not_yet(said, answer)):
        if plot:
            from cdsma.drawing.plot_file import save_plot

            save_plot(plot, drawn, options, answer, service)
            remark(f"Saved the picture to {plot}.")
        if not _print_for_programs(answer, as_json, as_csv):
            print_placement(answer, labels)
    exit_if_stopped(watch)


@with_flags
def evaluate(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    options: EvaluateRequest,
    reading: arguments.ReadingFiles,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Tell how good the sites are that you have: their value, their loads, and what of the goal they break.

    Example: cdsma evaluate geant --at uk1.uk --at it1.it --measure ms --compare
    """
    from cdsma.model.network import labels_of

    said = []
    arguments.check_source(network, file, options.get("service"))
    _check_one_table(options, as_csv)
    with watched_search() as watch:
        if network is None:
            found = arguments.read_files(file or [], reading, options.get("metric"))
            answer, labels = cdsma.evaluate(found, **cast(Any, options)), labels_of(found.routers)
            said = found.messages_by(options.get("metric"))
        else:
            with cdsma.connect() as inventory:
                answer, labels = inventory.evaluate(network, **options), inventory.labels(network)
    with showing(_not_yet(said, answer)):
        if not _print_for_programs(answer, as_json, as_csv):
            print_assessment(answer, labels)
    exit_if_stopped(watch)


@with_flags
def sites(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    options: StoredSitesOptions,
    reading: arguments.ReadingFiles,
    plot: arguments.Plot = None,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Tell how many sites are enough: the best that each count can do. The time limit is for each count.

    Example: cdsma sites geant --measure ms --up-to 5
    """
    from cdsma.model.column_types import to_rows
    from cdsma.model.network import labels_of

    arguments.check_source(network, file, options.get("service"))
    found = arguments.read_files(file or [], reading, options.get("metric")) if network is None else None
    with watched_search() as watch, collecting_notes() as messages:
        if found is not None:
            table, labels = cdsma.sites(found, **cast(SitesOptions, options)), labels_of(found.routers)
        elif network is not None:
            with cdsma.connect() as inventory:
                table, labels = inventory.sites(network, **options), inventory.labels(network)
    with showing(messages):
        if plot:
            from cdsma.drawing.plot_file import save_site_counts

            save_site_counts(plot, table, labels)
            remark(f"Saved the picture to {plot}.")
        if not print_data(table, as_json, as_csv):
            print_site_counts(to_rows(table), table.attrs, labels)
    exit_if_stopped(watch)


@with_flags
def centrality(
    network: arguments.NetworkName,
    target: Annotated[str, Option(metavar="ROUTER", help="The host that demand flows to.", show_default=False)],
    options: CentralityOptions,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Show where demand gathers on its way to a router: path counts, CBC and wCBC.

    Example: cdsma centrality geant --target fr1.fr --top 5
    """
    from cdsma.model.column_types import to_rows

    with cdsma.connect() as inventory:
        scores, labels = inventory.centrality(network, target, **options), inventory.labels(network)
    if options.get("write"):
        remark("The routers now have distance, paths, cbc, wcbc and wcbc_target as properties.")
    if scores.empty:
        note("target_unreachable", f"No other router can reach {target}. It is drained, or no usable link leads to it.")
    if not print_data(scores, as_json, as_csv):
        shown = to_rows(scores[: options.get("top") or SHOWN])
        print_scores(shown, scores.attrs["metric"], options.get("centrality", "wcbc"), labels)
        say_how_many(len(shown), len(scores))


@with_flags
def failures(
    network: arguments.NetworkName,
    options: FailureOptions,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Rank every single router and link failure by the demand that it cuts off and the harm to the rest.

    Example: cdsma failures geant --measure ms --sites 3 --top 5
    """
    from cdsma.model.column_types import to_rows

    top = options.pop("top", None)
    with cdsma.connect() as inventory, collecting_notes() as messages:
        ranked, labels = inventory.failures(network, **options), inventory.labels(network)
    with showing(messages):
        if not print_data(ranked[:top], as_json, as_csv):
            shown = to_rows(ranked[: top or SHOWN])
            print_failures(shown, ranked.attrs, labels)
            say_how_many(len(shown), len(ranked))


def _not_yet(said: list[Message], answer: Placement) -> list[Message]:
    return [message for message in answer.messages if message not in said or message.level == "warning"]


def _check_one_table(options: PlaceOptions, as_csv: bool) -> None:
    if as_csv and options.get("routers") and options.get("links"):
        raise BadParameter("A CSV holds one table. Give either --routers or --links.")


def _print_for_programs(answer: Placement, as_json: bool, as_csv: bool) -> bool:
    """As CSV, an answer is the list that was asked for, or else its sites."""
    if as_json:
        print_json(answer)
        return True
    if answer.links is not None:
        return print_data(answer.links, as_json, as_csv, LinkLoad)
    if answer.catchment is not None:
        return print_data(answer.catchment, as_json, as_csv, Catchment)
    return print_data([_SiteRow(site.id, site.name, site.load) for site in answer.sites], as_json, as_csv, _SiteRow)
