"""The sources that the watch loop re-syncs, from a TOML file."""

import tomllib
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cdsma.inventory import Inventory
from cdsma.loader import read, read_demand
from cdsma.loader.text.document import Document
from cdsma.model.changes import Changes
from cdsma.model.errors import CdsmaError
from cdsma.model.reading import Reading


class ScheduledSource(BaseModel):
    """One `[[source]]`: the arguments of `cdsma load` or of `cdsma demand`, and the seconds between two runs."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    network: str
    load: list[str] | str | None = None
    demand: str | None = None
    every: float = Field(300, gt=0)
    service: str | None = None
    keep: bool = False
    skip_unknown: bool = False
    format: str | None = None
    columns: dict[str, str] = {}
    encoding: str | None = None
    decimal: str | None = None
    directed: bool = False
    filters: dict[str, list[str] | str] = {}
    routers_query: str | None = None
    links_query: str | None = None

    def sync(self, inventory: Inventory) -> Changes:
        """The source is read whole before anything is written, and a mass removal is never forced."""
        reading = self.model_dump(include=set(Reading.__dataclass_fields__))
        if self.demand is None:
            names = [self.load] if isinstance(self.load, str) else self.load or []
            return inventory.load(read(*names, **reading), self.network)
        options = self.model_dump(include={"service", "keep", "skip_unknown"})
        return inventory.set_demand(self.network, read_demand(self.demand, **reading), source=self.demand, **options)


def read_sources_file(path: Path) -> list[ScheduledSource]:
    try:
        settings = tomllib.loads(Document.open(path, Reading()).text)
        if settings.keys() != {"source"} or not isinstance(settings["source"], list):
            raise CdsmaError(f"{path}: it should hold [[source]] tables, and nothing else.")
        sources = [ScheduledSource.model_validate(table) for table in settings["source"]]
    except tomllib.TOMLDecodeError as error:
        raise CdsmaError(f"{path}: this is not valid TOML. {error}.") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise CdsmaError(f"{path}: {'.'.join(map(str, first['loc'][:1]))}: {first['msg']}.") from None
    for source in sources:
        if bool(source.load) == bool(source.demand):
            raise CdsmaError(f'{path}: a source of "{source.network}" needs either load or demand.')
    return sources
