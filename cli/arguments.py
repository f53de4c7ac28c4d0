"""The arguments and flags that several commands share, and that the library has no option for."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli.terminal import remark
from cdsma.model.keywords import OUTPUT, Offer, complete
from cdsma.model.reading import DemandReading, Reading
from cdsma.output.notes import collecting_notes, note_all

if TYPE_CHECKING:
    import pandas as pd


def _html_file(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter(
            "The report is a web page, so its name must end in .html. A browser can print it to PDF."
        )
    return path


NetworkName = Annotated[str, Argument(metavar="NETWORK", help="A stored network.", show_default=False)]
ServiceName = Annotated[str, Argument(metavar="NAME", help="The service.", show_default=False)]
Json = Annotated[bool, Option("--json", help="Print JSON.", rich_help_panel=OUTPUT)]
Csv = Annotated[bool, Option("--csv", help="Print CSV.", rich_help_panel=OUTPUT)]
Plot = Annotated[
    Path | None, Option(metavar="FILE.html", help="Save a report.", callback=_html_file, rich_help_panel=OUTPUT)
]
Stored = Annotated[str | None, Argument(metavar="NETWORK", help="A stored network.")]
Files = Annotated[list[str] | None, Option(metavar="PATH", help="Read this source, and use no database.")]
ReadingFiles = Annotated[Reading, Offer(omit=["estimate_km", "service_label"])]
EachTable = Annotated[
    str | None, Option(metavar="TABLE", help="Many services, in rows of service, router, demand and perhaps size.")
]


def check_source(network: str | None, files: list[str] | None, service: str | None = None) -> None:
    if (network is None) == (not files) or (files and service):
        raise typer.BadParameter("Give either a stored network or --file. Only a stored network has services.")


def read_files(sources: list[str], reading: Reading, metric: str | None) -> "cdsma.Network":
    """Say what was understood before the search starts, and whatever becomes of it."""
    from cdsma.loader import read

    with collecting_notes():
        network = read(*sources, **reading)
    summary, *remarks = network.messages_by(metric)
    remark(summary.text)
    note_all(message for message in remarks if message.level != "warning")  # The answer ends with those.
    return network


def read_each(source: str, reading: DemandReading) -> "pd.DataFrame":
    from cdsma.loader import read_services

    return read_services(source, **complete(DemandReading, reading))
