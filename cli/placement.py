"""Commands that answer questions, and change nothing."""

from typing import Annotated, cast

from typer import Option

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.flags import with_flags
from cdsma.cli.output import print_data, print_json, print_table, remark, say, warn
from cdsma.cli.placement_text import print_placement
from cdsma.cli.stored_or_file import Files, ReadingFiles, Stored, check_source, read_files
from cdsma.cli.watching import exit_if_stopped, watched_search
from cdsma.model.options import (
    CentralityOptions,
    FailureOptions,
    PlaceOptions,
    SitesOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
)
from cdsma.model.units import amount
from cdsma.output.notes import note, note_all
from cdsma.output.wording import score_name

SHOWN = 20


@with_flags
def place(
    *,
    network: Stored = None,
    file: Files = None,
    options: StoredPlaceOptions,
    reading: ReadingFiles,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
) -> None:
    """Find where a service should run, and prove it.

    Example: cdsma place geant --measure ms --sites 3 --survive
    """
    from cdsma.model.network import labels_of

    name, service, said = options.get("service"), None, []
    check_source(network, file, name)
    with watched_search() as watch:
        if network is None:
            drawn = read_files(file or [], reading, options.get("metric"))
            answer, labels = cdsma.place(drawn, **cast(PlaceOptions, options)), labels_of(drawn.routers)
            said = drawn.notes_by(options.get("metric"))
        else:
            with cdsma.connect() as inventory:
                answer, labels = inventory.place(network, **options), inventory.labels(network)
                if plot:
                    drawn, service = inventory.network(network), inventory.service(network, name) if name else None
    note_all(message for message in answer.messages if message.text not in said and message.level != "warning")
    if plot:
        from cdsma.drawing.plot_file import save_plot

        save_plot(plot, drawn, options, answer, service)
        remark(f"Saved the picture to {plot}.")
    if as_json:
        print_json(answer)
    else:
        print_placement(answer, labels)
    for text in answer.warnings:
        warn(text)
    exit_if_stopped(watch)


@with_flags
def sites(
    *,
    network: Stored = None,
    file: Files = None,
    options: StoredSitesOptions,
    reading: ReadingFiles,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
    as_csv: shared.Csv = False,
) -> None:
    """Tell how many sites are enough: the best that each count can do. The time limit is for each count.

    Example: cdsma sites geant --measure ms --up-to 5
    """
    from cdsma.cli.tables_text import print_site_counts
    from cdsma.model.network import labels_of

    check_source(network, file, options.get("service"))
    with watched_search() as watch:
        if network is None:
            found = read_files(file or [], reading, options.get("metric"))
            table, labels = cdsma.sites(found, **cast(SitesOptions, options)), labels_of(found.routers)
        else:
            with cdsma.connect() as inventory:
                table, labels = inventory.sites(network, **options), inventory.labels(network)
    if plot:
        from cdsma.drawing.plot_file import save_site_counts

        save_site_counts(plot, table, labels)
        remark(f"Saved the picture to {plot}.")
    if not print_data(table, as_json, as_csv):
        print_site_counts(table, labels)
    exit_if_stopped(watch)


@with_flags
def centrality(
    network: shared.NetworkName,
    target: Annotated[str, Option(metavar="ROUTER", help="The host that demand flows to.", show_default=False)],
    options: CentralityOptions,
    as_json: shared.Json = False,
    as_csv: shared.Csv = False,
) -> None:
    """Show where demand gathers on its way to a router: path counts, CBC and wCBC.

    Example: cdsma centrality geant --target fr1.fr --top 5
    """
    with cdsma.connect() as inventory:
        scores, labels = inventory.centrality(network, target, **options), inventory.labels(network)
    if options.get("write"):
        remark("The routers now have distance, paths, cbc, wcbc and wcbc_target as properties.")
    if scores.empty:
        note("target_unreachable", f"No other router can reach {target}. It is drained, or no usable link leads to it.")
    if not print_data(scores, as_json, as_csv):
        shown = scores[: options.get("top") or SHOWN].to_dict("records")
        rows = [
            (labels[row["id"]], *(amount(row[key]) for key in ("distance", "paths", "cbc", "wcbc"))) for row in shown
        ]
        print_table(
            [
                "Router",
                f">Distance ({scores.attrs['metric']})",
                ">Paths",
                ">CBC",
                f">{score_name(options.get('centrality', 'wcbc'))}",
            ],
            rows,
        )
        _say_how_many(len(rows), len(scores))


@with_flags
def failures(
    network: shared.NetworkName,
    options: FailureOptions,
    as_json: shared.Json = False,
    as_csv: shared.Csv = False,
) -> None:
    """Rank every single router and link failure by the demand that it cuts off and the harm to the rest.

    Example: cdsma failures geant --measure ms --sites 3 --top 5
    """
    from cdsma.cli.tables_text import print_failures

    with cdsma.connect() as inventory:
        ranked, labels = inventory.failures(network, **options | {"top": None}), inventory.labels(network)
    top = options.get("top")
    if not print_data(ranked[:top], as_json, as_csv):
        print_failures(shown := ranked[: top or SHOWN], labels)
        _say_how_many(len(shown), len(ranked))


def _say_how_many(shown: int, rows: int) -> None:
    if shown < rows:
        say(f"These are {shown} of {rows:,}. --top, --csv or --json gives more.")
