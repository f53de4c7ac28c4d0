"""The sources that the watch loop re-syncs, and the receivers of its webhooks, from a TOML file."""

import json
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, model_validator

from cdsma.loader import read, read_demand, read_services
from cdsma.loader.live.command import Command
from cdsma.loader.text.document import Document
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete, declared
from cdsma.model.messages import as_flag
from cdsma.model.names import without_parameters
from cdsma.model.network import Network
from cdsma.model.options import DemandOptions
from cdsma.model.reading import PLAIN_READING, DemandReading, Reading
from cdsma.placement.service_table import ServiceTable
from cdsma.server.watch.webhooks import SECRET_VARIABLE

OPTIONS = declared(Reading) | declared(DemandOptions)
_fields: dict[str, Any] = {name: (option.type, option.default) for name, option in OPTIONS.items()}
Arguments = Annotated[list[str], Field(min_length=1)]


class ScheduledSource(create_model("Options", **_fields)):  # type: ignore[misc]
    """One `[[source]]`: the arguments of `cdsma load` or of `cdsma demand`, and the seconds between two runs.

    `settle` is how many seconds a file must have stayed the same, and `timeout` how long a command may take.
    """

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    network: str
    load: list[str] | str | None = None
    command: Arguments | Annotated[list[Arguments], Field(min_length=1)] | None = None
    demand: str | Arguments | None = None
    each: str | Arguments | None = None
    every: float = Field(300, gt=0)
    settle: float = Field(5, ge=0)
    timeout: float = Field(60, gt=0, le=86_400)
    half_life: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _each_is_a_demand(self) -> Self:
        if self.each is not None and (self.demand is not None or self.service is not None):
            raise ValueError("each takes the place of demand and of service")
        self.demand = self.demand or self.each
        return self

    @property
    def is_of_each(self) -> bool:
        """Whether it has the demand of many services."""
        return self.each is not None or bool(self.demand and self.service_label)

    @property
    def sources(self) -> list[str | Command]:
        if self.demand is not None:
            return [self.demand if isinstance(self.demand, str) else Command(self.demand, self.timeout)]
        commands: list[Any] = self.command or []
        commands = [commands] if commands and isinstance(commands[0], str) else commands
        named = [self.load] if isinstance(self.load, str) else self.load or []
        return [*(Command(arguments, self.timeout) for arguments in commands), *named]

    @property
    def names(self) -> list[str]:
        return [without_parameters(source) if isinstance(source, str) else source.name for source in self.sources]

    @property
    def reading(self) -> Reading:
        return complete(Reading, vars(self))

    def read(self, stored: Callable[[], Network]) -> "Network | pd.Series[float]":
        if self.demand is None:
            return read(*self.sources, **self.reading)
        if self.is_of_each:
            table = read_services(self.sources[0], **complete(DemandReading, vars(self)))
            ServiceTable.of(table)  # It names a wrong row's line, which is lost after this.
            return table.set_index(["service", "router"])["demand"].astype(float)
        return read_demand(*self.sources, network=stored, **self.reading)


class WebhookTable(BaseModel):
    """One `[[webhook]]`. `secret_env` names the variable that holds its secret."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    url: str
    secret_env: str = Field(SECRET_VARIABLE, pattern=r"^[A-Z_][A-Z0-9_]*$")


@dataclass(frozen=True)
class SourcesFile:
    sources: Sequence[ScheduledSource] = ()
    webhooks: Sequence[WebhookTable] = ()


def read_sources_file(path: Path) -> SourcesFile:
    try:
        settings = tomllib.loads(Document.open(path, PLAIN_READING).text)
        tables = {key: [value] if isinstance(value, dict) else value for key, value in settings.items()}
        if not tables or tables.keys() - {"source", "webhook"} or {*map(type, tables.values())} != {list}:
            raise CdsmaError(f"{path}: it should hold [[source]] and [[webhook]] tables, and nothing else.")
        sources = [ScheduledSource.model_validate(table) for table in tables.get("source", [])]
        webhooks = [WebhookTable.model_validate(table) for table in tables.get("webhook", [])]
    except tomllib.TOMLDecodeError as error:
        raise CdsmaError(f"{path}: this is not valid TOML. {error}.") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise CdsmaError(f"{path}: {'.'.join(map(str, first['loc'][:1]))}: {first['msg']}.") from None
    for source in sources:
        if bool(source.load or source.command) == bool(source.demand):
            raise CdsmaError(
                f'{path}: a source of "{source.network}" needs either load or demand. A command is a load.'
            )
        if source.half_life and not source.demand:
            raise CdsmaError(f'{path}: half_life smooths demand, and this source of "{source.network}" is a load.')
    return SourcesFile(sources, webhooks)


def as_toml(name: str, value: object) -> str:
    """What this file has no key for, such as `force`, takes a command."""
    if name not in OPTIONS:
        return as_flag(name, value)
    if isinstance(value, Mapping):
        return f"{name} = {{ {', '.join(f'{key} = {json.dumps(inner)}' for key, inner in value.items())} }}"
    return f"`{name}`" if value is None else f"{name} = {json.dumps(value)}"
