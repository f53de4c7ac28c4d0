"""Write a network to a file that loads back to the same network."""

from collections.abc import Callable
from pathlib import Path

from cdsma.loader.formats.graphs import graphml, nodelink
from cdsma.loader.formats.tables import own_export
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import keywords
from cdsma.model.messages import Remedy
from cdsma.model.network import Network
from cdsma.output.files import write_whole

WRITERS: dict[str, Callable[[Network], str]] = {
    "csv": own_export.write,
    "graphml": graphml.write,
    "json": nodelink.write,
}


@keywords
def write(network: Network, path: str | Path, format: str | None = None) -> None:
    """The format is csv, graphml or json. By default it is the file's suffix."""
    write_whole(Path(path), serialise(network, format or Path(path).suffix.lstrip(".")))


def serialise(network: Network, format: str) -> bytes:
    if format.lower() not in WRITERS:
        remedy = Remedy("format")
        raise CdsmaError(
            f"An export is csv, graphml or json. End the file's name with one, or use {remedy}.",
            code="unknown_format",
            remedies=[remedy],
        )
    return WRITERS[format.lower()](network).encode()
