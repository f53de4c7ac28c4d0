"""For the commands that take either a stored network or `--file`."""

from typing import Annotated

import typer
from typer import Argument, Option

import cdsma
from cdsma.cli.output import remark
from cdsma.model.keywords import Offer
from cdsma.model.reading import Reading
from cdsma.output.notes import collecting_notes, note_all

Stored = Annotated[str | None, Argument(metavar="NETWORK", help="A stored network.")]
Files = Annotated[list[str] | None, Option(metavar="PATH", help="Read this source, and use no database.")]
ReadingFiles = Annotated[Reading, Offer(omit=["estimate_km", "routers_query", "links_query"])]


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
    note_all(remarks)
    return network
