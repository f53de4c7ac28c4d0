"""Commands that answer questions, and change nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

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
from cdsma.cli.text.answers import print_assessment, print_placement
from cdsma.cli.text.many_services import print_joint_placement
from cdsma.cli.text.tables import print_failures, print_scores, print_site_counts, say_how_many
from cdsma.model.messages import Message
from cdsma.model.names import Labels
from cdsma.model.options import (
    EvaluateRequest,
    PlaceOptions,
    StoredCentralityOptions,
    StoredFailureOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
)
from cdsma.model.placement import Catchment, JointPlacement, LinkLoad, PlacedService, Placement
from cdsma.model.reading import Reading
from cdsma.output.notes import collecting_notes, note, note_all

if TYPE_CHECKING:
    import pandas as pd

SHOWN = 20
# With --each, a --column of these names is about the table, and not about the network's files.
OF_TABLE = ["service", "router", "demand", "size"]


@dataclass(frozen=True)
class _Source:
    stored: str | None
    files: list[str] | None
    reading: Reading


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
    each: arguments.EachTable = None,
    options: StoredPlaceOptions,
    reading: arguments.ReadingFiles,
    plot: arguments.Plot = None,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Find where a service should run, and prove it.

    Example: cdsma place geant --measure ms --sites 3 --survive
    """
    if each and plot:
        raise BadParameter("A report is about one service. Give either --each or --plot.")
    if each:
        _place_each(_Source(network, file, reading), each, options, as_json, as_csv)
    else:
        _answer(_Source(network, file, reading), "place", options, plot, as_json, as_csv)


@with_flags
def evaluate(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    options: EvaluateRequest,
    reading: arguments.ReadingFiles,
    plot: arguments.Plot = None,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Tell how good the sites are that you have: their value, their loads, and what of the goal they break.

    Example: cdsma evaluate geant --at uk1.uk --at it1.it --measure ms --compare
    """
    if plot:  # A report sets the given sites beside the best ones.
        options["compare"] = True
    if file and options.pop("write", False):
        raise BadParameter("--write needs a stored network.")
    _answer(_Source(network, file, reading), "evaluate", options, plot, as_json, as_csv)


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

    with watched_search() as watch:
        table, labels, messages = _table(_Source(network, file, reading), "sites", options)
    with showing(messages):
        if plot:
            from cdsma.drawing.plot_file import save_site_counts

            save_site_counts(plot, table, labels)
            remark(f"Saved the chart to {plot}.")
        if not print_data(table, as_json, as_csv):
            print_site_counts(to_rows(table), table.attrs, labels)
    exit_if_stopped(watch)


@with_flags
def centrality(
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    target: Annotated[str, Option(metavar="ROUTER", help="The host that demand flows to.", show_default=False)],
    options: StoredCentralityOptions,
    reading: arguments.ReadingFiles,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Show where demand gathers on its way to a router: path counts, CBC and wCBC.

    Example: cdsma centrality geant --target fr1.fr --top 5
    """
    from cdsma.model.column_types import to_rows

    if file and (options.pop("write", False) or options.pop("engine", None) == "database"):
        raise BadParameter("--write and the database engine need a stored network.")
    scores, labels, messages = _table(_Source(network, file, reading), "centrality", {**options, "target": target})
    note_all(messages)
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
    *,
    network: arguments.Stored = None,
    file: arguments.Files = None,
    options: StoredFailureOptions,
    reading: arguments.ReadingFiles,
    as_json: arguments.Json = False,
    as_csv: arguments.Csv = False,
) -> None:
    """Rank every router and link failure, or every duct or PoP, by what it cuts off and its harm to the rest.

    Example: cdsma failures geant --measure ms --sites 3 --top 5
    """
    from cdsma.model.column_types import to_rows
    from cdsma.placement.failures import avoidable_harm

    top = options.pop("top", None)
    ranked, labels, messages = _table(_Source(network, file, reading), "failures", options)
    with showing(messages):
        if not print_data(ranked[:top], as_json, as_csv):
            print_failures(
                sorted(to_rows(ranked), key=avoidable_harm, reverse=True), ranked.attrs, labels, top or SHOWN
            )


def _table(
    source: _Source, call: Literal["sites", "centrality", "failures"], options: Any
) -> "tuple[pd.DataFrame, Labels, list[Message]]":
    """Make the library's call of that name, on a file or on a stored network."""
    from cdsma.model.network import labels_of

    arguments.check_source(source.stored, source.files, options.get("service"))
    if source.stored is None:
        network = arguments.read_files(source.files or [], source.reading, options.get("metric"))
        with collecting_notes() as messages:
            return getattr(cdsma, call)(network, **options), labels_of(network.routers), messages
    with cdsma.connect() as inventory, collecting_notes() as messages:
        return getattr(inventory, call)(source.stored, **options), inventory.labels(source.stored), messages


def _answer(
    source: _Source, call: Literal["place", "evaluate"], options: Any, plot: Path | None, as_json: bool, as_csv: bool
) -> None:
    """Make the library's call of that name, on a file or on a stored network, and show its answer."""
    from cdsma.model.network import labels_of

    name, service, said = options.get("service"), None, []
    arguments.check_source(source.stored, source.files, name)
    _check_one_table(options, as_csv)
    with watched_search() as watch:
        if source.stored is None:
            network = arguments.read_files(source.files or [], source.reading, options.get("metric"))
            answer, labels = getattr(cdsma, call)(network, **options), labels_of(network.routers)
            said = network.messages_by(options.get("metric"))
        else:
            with cdsma.connect() as inventory:
                answer, labels = getattr(inventory, call)(source.stored, **options), inventory.labels(source.stored)
                if plot:
                    network = inventory.network(source.stored, name)
                    service = inventory.service(source.stored, name) if name else None
    with showing(_not_yet(said, answer)):
        if plot and call == "evaluate" and answer.best_hosts is None:
            remark("No report is saved, since no plan was found to set beside these sites.")
        elif plot:
            from cdsma.drawing.plot_file import save_plot

            save_plot(plot, network, options, answer, service)
            remark(f"Saved the report to {plot}.")
        if not _print_for_programs(answer, as_json, as_csv):
            (print_placement if call == "place" else print_assessment)(answer, labels)
    exit_if_stopped(watch)


def _place_each(source: _Source, each: str, options: Any, as_json: bool, as_csv: bool) -> None:
    from cdsma.model.network import labels_of

    arguments.check_source(source.stored, source.files, options.get("service"))
    table, said = arguments.read_each(each, source.reading), []
    with watched_search() as watch:
        if source.stored is None:
            columns = {key: name for key, name in source.reading.get("columns", {}).items() if key not in OF_TABLE}
            reading = source.reading | Reading(columns=columns)
            network = arguments.read_files(source.files or [], reading, options.get("metric"))
            answer, labels = cdsma.place(network, each=table, **options), labels_of(network.routers)
            said = network.messages_by(options.get("metric"))
        else:
            with cdsma.connect() as inventory:
                answer, labels = inventory.place(source.stored, each=table, **options), inventory.labels(source.stored)
    with showing(_not_yet(said, answer)):
        if as_json:
            print_json(answer)
        elif not print_data(answer.services, False, as_csv, PlacedService):
            print_joint_placement(answer, labels)
    exit_if_stopped(watch)


def _not_yet(said: list[Message], answer: Placement | JointPlacement) -> list[Message]:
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
