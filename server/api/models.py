"""What requests and replies hold beyond the library's own options and dataclasses."""

from typing import Annotated

from pydantic import BaseModel

from cdsma.model.keywords.declaration import Option
from cdsma.model.options.placement import CentralityOptions
from cdsma.model.options.services import NewServiceOptions
from cdsma.model.options.writes import LinkOptions, RouterOptions


def _required(help: str) -> Option:
    return Option(help, default=...)


class CentralityQuery(CentralityOptions):
    target: Annotated[str, _required("The host that demand flows to.")]


class RouterEdit(RouterOptions):
    router: Annotated[str, _required("An id or a unique name.")]


class LinkEdit(LinkOptions):
    one: Annotated[str, _required("The router at one end.")]
    other: Annotated[str, _required("The router at the other.")]


class NewService(NewServiceOptions):
    name: Annotated[str, _required("The service's name.")]
    at: Annotated[str | list[str], _required("The router where it runs today, or a list of them.")]


class CentralityRow(BaseModel):
    id: str
    name: str
    distance: float
    paths: float | None
    cbc: float
    wcbc: float


class ErrorReply(BaseModel):
    detail: str
