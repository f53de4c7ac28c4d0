"""The arguments and flags that several commands share."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer import Argument, Option

from cdsma.model.options import EngineName

READING, SEARCH, OUTPUT = "Reading files", "Search", "Output"

NetworkName = Annotated[str, Argument(metavar="NETWORK", help="A stored network.", show_default=False)]
ServiceName = Annotated[str, Argument(metavar="NAME", help="The service.", show_default=False)]
Service = Annotated[str | None, Option(metavar="NAME", help="Use this service's metric and demand.")]
Metric = Annotated[str | None, Option(metavar="M", help="hops, km, metric, or any numeric link property.")]

Json = Annotated[bool, Option("--json", help="Print JSON.", rich_help_panel=OUTPUT)]
Csv = Annotated[bool, Option("--csv", help="Print CSV.", rich_help_panel=OUTPUT)]
Top = Annotated[int | None, Option(min=1, metavar="N", help="Print only the first N rows.", rich_help_panel=OUTPUT)]
DryRun = Annotated[bool, Option("--dry-run", help="Only print what would happen.")]

Candidates = Annotated[
    str, Option(metavar="10|3%", help="How many routers a cDSMA step compares.", rich_help_panel=SEARCH)
]
Radius = Annotated[
    int | None, Option(min=1, metavar="R", help="LOM: compare those within R hops.", rich_help_panel=SEARCH)
]
Engine = Annotated[EngineName | None, Option(help="Where cDSMA's steps run.", rich_help_panel=SEARCH)]
Prove = Annotated[bool, Option(help="Prove the optimum by an exact search.", rich_help_panel=SEARCH)]
TimeLimit = Annotated[float, Option(min=0, metavar="S", help="Seconds that a proof may take.", rich_help_panel=SEARCH)]

Workers = Annotated[int | None, Option(min=1, metavar="N", help="Run on N Dask workers on this machine.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]

Format = Annotated[
    str | None, Option(metavar="F", help="The format, if it is not recognised.", rich_help_panel=READING)
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="OURS=THEIRS", help="Map a column: source=Left.", rich_help_panel=READING),
]
Encoding = Annotated[str | None, Option(metavar="E", help="Such as cp1250.", rich_help_panel=READING)]
Decimal = Annotated[str | None, Option(metavar=".|,", help="The decimal mark.", rich_help_panel=READING)]
Directed = Annotated[bool, Option("--directed", help="A row is one direction of a link.", rich_help_panel=READING)]


def reading(
    format: str | None, columns: Sequence[str] | None, encoding: str | None, decimal: str | None
) -> dict[str, Any]:
    chosen = {ours: theirs[-1] for ours, theirs in pairs(columns, "--column").items()}
    return {"format": format, "columns": chosen, "encoding": encoding, "decimal": decimal}


def pairs(given: Sequence[str] | None, flag: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for pair in given or []:
        key, _, value = pair.partition("=")
        if not key.strip() or not value.strip():
            raise typer.BadParameter(f"{pair!r} should be like name=value.", param_hint=flag)
        found.setdefault(key.strip().lower(), []).append(value.strip())
    return found
