"""Commands that answer questions, and change nothing."""

from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

import cdsma
from cdsma.cli import options as o
from cdsma.cli.answers import print_placement
from cdsma.cli.output import print_data, print_json, print_table, remark, say
from cdsma.model.options import CANDIDATES, TIME_LIMIT, Rule
from cdsma.output.notes import note
from cdsma.output.wording import amount, labelled

WHAT_IF = "What if"
SHOWN = 20


class PlaceCommand(TyperCommand):
    """typer cannot repeat an option that takes two values, so each pair is joined into one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        joined, rest = [], iter(args)
        for argument in rest:
            joined += [argument, "\0".join(islice(rest, 2))] if argument == "--without-link" else [argument]
        return super().parse_args(ctx, joined)


def place(
    network: Annotated[str | None, Argument(metavar="NETWORK", help="A stored network.")] = None,
    file: Annotated[list[str] | None, Option(metavar="PATH", help="Read this source, and use no database.")] = None,
    metric: o.Metric = None,
    service: o.Service = None,
    sites: Annotated[int, Option(min=1, metavar="K", help="Choose K sites.", rich_help_panel=WHAT_IF)] = 1,
    pin: Annotated[
        list[str] | None, Option(metavar="ROUTER", help="Keep this among the sites.", rich_help_panel=WHAT_IF)
    ] = None,
    without: Annotated[
        list[str] | None, Option(metavar="ROUTER", help="Fail this router.", rich_help_panel=WHAT_IF)
    ] = None,
    without_link: Annotated[
        list[str] | None, Option(metavar="A B", help="Fail the links between two routers.", rich_help_panel=WHAT_IF)
    ] = None,
    start: Annotated[str | None, Option(metavar="ROUTER", help="Where cDSMA starts.", rich_help_panel=o.SEARCH)] = None,
    candidates: o.Candidates = CANDIDATES,
    radius: o.Radius = None,
    rule: Annotated[Rule, Option(help="safe never moves to a worse host.", rich_help_panel=o.SEARCH)] = "safe",
    engine: o.Engine = None,
    prove: o.Prove = True,
    time_limit: o.TimeLimit = TIME_LIMIT,
    format: o.Format = None,
    column: o.Columns = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    directed: o.Directed = False,
    routers: Annotated[bool, Option("--routers", help="List whom each site serves.", rich_help_panel=o.OUTPUT)] = False,
    plot: Annotated[Path | None, Option(metavar="FILE.html", help="Save a picture.", rich_help_panel=o.OUTPUT)] = None,
    as_json: o.Json = False,
) -> None:
    """Find where a service should run, and prove it.

    Example: cdsma place geant --metric km --without fr1.fr
    """
    if (network is None) == (not file) or (file and service):
        raise typer.BadParameter("Give either a stored network or --file. Only a stored network has services.")
    pairs = [pair.split("\0") for pair in without_link or []]
    if any(len(pair) != 2 for pair in pairs):
        raise typer.BadParameter("It takes two routers.", param_hint="--without-link")
    search: dict[str, Any] = {
        "start": start,
        "metric": metric,
        "candidates": candidates,
        "radius": radius,
        "rule": rule,
    }
    search |= {"engine": engine, "prove": prove, "time_limit": time_limit, "routers": routers, "sites": sites}
    search |= {"pin": pin or (), "without": without or (), "without_link": pairs}
    demand_property = "demand"
    if network is None:
        from cdsma.loader import read

        drawn = read(*file or [], directed=directed, **o.reading(format, column, encoding, decimal))
        answer = cdsma.place(drawn, **search)
    else:
        with cdsma.connect() as inventory:
            answer = inventory.place(network, service=service, **search)
            if plot:
                drawn = inventory.network(network)
                demand_property = inventory.service(network, service).demand_property if service else "demand"
    for text in answer.notes:
        note(text)
    if plot:
        from cdsma.drawing.plot_file import save_plot

        save_plot(plot, drawn, answer, demand_property, **search)
        remark(f"Saved the picture to {plot}.")
    if as_json:
        print_json(answer)
    else:
        print_placement(answer)


def centrality(
    network: o.NetworkName,
    target: Annotated[str, Option(metavar="ROUTER", help="The host that demand flows to.", show_default=False)],
    metric: o.Metric = None,
    service: o.Service = None,
    write: Annotated[bool, Option("--write", help="Keep the scores as router properties.")] = False,
    engine: o.Engine = None,
    top: o.Top = None,
    as_json: o.Json = False,
    as_csv: o.Csv = False,
) -> None:
    """Show where demand gathers on its way to a router: path counts, CBC and wCBC.

    Example: cdsma centrality geant --target fr1.fr --top 5
    """
    with cdsma.connect() as inventory:
        scores = inventory.centrality(
            network, target, metric=metric, service=service, engine=engine, top=top, write=write
        )
    if write:
        remark("The routers now have distance, paths, cbc, wcbc and wcbc_target as properties.")
    if not print_data(scores, as_json, as_csv):
        shown = scores[: top or SHOWN].to_dict("records")
        rows = [
            (labelled(row["id"], row["name"]), *(amount(row[key]) for key in ("distance", "paths", "cbc", "wcbc")))
            for row in shown
        ]
        print_table(["Router", f">Distance ({scores.attrs['metric']})", ">Paths", ">CBC", ">wCBC"], rows)
        _say_how_many(len(rows), len(scores))


def failures(
    network: o.NetworkName,
    service: Annotated[str | None, Option(metavar="NAME", help="Judge by this service staying where it is.")] = None,
    metric: o.Metric = None,
    time_limit: o.TimeLimit = TIME_LIMIT,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    top: o.Top = None,
    as_json: o.Json = False,
    as_csv: o.Csv = False,
) -> None:
    """Rank every single router and link failure by the demand that it cuts off and the cost that it adds.

    Example: cdsma failures geant --top 5
    """
    with cdsma.connect() as inventory:
        ranked = inventory.failures(
            network, service=service, metric=metric, time_limit=time_limit, workers=workers, scheduler=scheduler
        )
    if print_data(ranked[:top], as_json, as_csv):
        return
    rows = [
        (
            f"{row['kind']} {row['router']}" + (f" - {row['peer']}" if row["kind"] == "link" else ""),
            amount(row["cut_off"]),
            amount(row["added_cost"]),
            row["best_host"] + ("" if row["optimal"] else " (not proved)"),
            amount(row["cost"]),
        )
        for row in ranked[: top or SHOWN].fillna({"best_host": "none"}).to_dict("records")
    ]
    print_table(
        ["Failure", ">Demand cut off", f">Cost added ({ranked.attrs['metric']})", "Best host then", ">Its cost"], rows
    )
    _say_how_many(len(rows), len(ranked))


def _say_how_many(shown: int, rows: int) -> None:
    if shown < rows:
        say(f"These are {shown} of {rows:,}. --top, --csv or --json gives more.")
