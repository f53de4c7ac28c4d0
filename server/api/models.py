"""The typed requests and replies that the library's own dataclasses do not cover."""

from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from cdsma.model.changes import Changes
from cdsma.model.errors import CdsmaError
from cdsma.model.options import CANDIDATES, TIME_LIMIT, EngineName, Rule

MAX_SITES, MAX_SECONDS, MAX_RADIUS, MAX_LISTED = 100, 60, 3, 100


class Request(BaseModel):
    """A misspelt name is refused, where ignoring it would answer another question."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Steering(Request):
    metric: str | None = None
    candidates: str = Field(CANDIDATES, description="A count, or a share such as 3%.")
    radius: int | None = Field(None, ge=1, le=MAX_RADIUS)
    engine: EngineName | None = None
    prove: bool = True
    time_limit: float = Field(TIME_LIMIT, ge=0, le=MAX_SECONDS)


class PlacementQuery(Steering):
    service: str | None = None
    start: str | None = None
    rule: Rule = "safe"
    sites: int = Field(1, ge=1, le=MAX_SITES)
    pin: list[str] = Field([], max_length=MAX_SITES)
    without: list[str] = Field([], max_length=MAX_LISTED)
    without_link: list[str] = Field([], max_length=MAX_LISTED, description="A,B or, given twice, A and then B.")
    routers: bool = False


class MigrationQuery(Steering):
    steps: int | None = Field(None, ge=1)
    min_gain: str = Field("0%", description="Such as 2% or 0.02.")
    dry_run: bool = False


class CentralityQuery(Request):
    target: str
    metric: str | None = None
    service: str | None = None
    engine: EngineName | None = None
    top: int | None = Field(None, ge=1)


class FailuresQuery(Request):
    service: str | None = None
    metric: str | None = None
    time_limit: float = Field(1.0, ge=0, le=MAX_SECONDS)
    top: int | None = Field(None, ge=1)


class UploadQuery(Request):
    format: str | None = None
    column: list[str] = Field([], description="OURS=THEIRS")
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    def reading(self) -> dict[str, Any]:
        if not all("=" in pair for pair in self.column):
            raise CdsmaError("A column is mapped as OURS=THEIRS, such as source=Left.")
        columns = dict(pair.split("=", 1) for pair in self.column)
        return {"format": self.format, "columns": columns, "encoding": self.encoding, "decimal": self.decimal}


class SnapshotQuery(UploadQuery):
    directed: bool = False
    metric: str | None = None
    dry_run: bool = False
    force: bool = False


class DemandQuery(UploadQuery):
    service: str | None = None
    keep: bool = False
    skip_unknown: bool = False


class RouterEdit(Request):
    router: str
    demand: float | None = None
    drained: bool | None = None
    can_host: bool | None = None


class LinkEdit(Request):
    one: str
    other: str
    id: str | None = None
    metric: str | None = None
    cost: float | None = None
    cost_back: float | None = None
    down: bool | None = None


class NewService(Request):
    name: str
    at: str
    metric: str | None = None
    automatic: bool = False


class ServiceEdit(Request):
    metric: str | None = None
    automatic: bool | None = None


@dataclass(frozen=True)
class NotedChanges(Changes):
    notes: list[str] = field(default_factory=list)


class Score(BaseModel):
    id: str
    name: str
    distance: float
    paths: float
    cbc: float
    wcbc: float


class Problem(BaseModel):
    detail: str
