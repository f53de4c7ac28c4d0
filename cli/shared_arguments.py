"""The arguments and flags that several commands share, and that the library has no option for."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cdsma.model.keywords import OUTPUT

NetworkName = Annotated[str, Argument(metavar="NETWORK", help="A stored network.", show_default=False)]
ServiceName = Annotated[str, Argument(metavar="NAME", help="The service.", show_default=False)]
Json = Annotated[bool, Option("--json", help="Print JSON.", rich_help_panel=OUTPUT)]
Csv = Annotated[bool, Option("--csv", help="Print CSV.", rich_help_panel=OUTPUT)]
Plot = Annotated[Path | None, Option(metavar="FILE.html", help="Save a picture.", rich_help_panel=OUTPUT)]
