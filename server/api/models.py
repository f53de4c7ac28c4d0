"""What requests and replies hold beyond the library's own options and dataclasses."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Annotated, TypedDict

from pydantic import BaseModel
from starlette.responses import Response

from cdsma.model.keywords import Option
from cdsma.model.messages import Remedy
from cdsma.model.options import (
    AddServiceOptions,
    LinkOptions,
    RouterOptions,
    SetDemandOptions,
    StoredCentralityOptions,
)


def _required(help: str) -> Option:
    return Option(help, default=...)


class CentralityQuery(StoredCentralityOptions):
    target: Annotated[str, _required("The host that demand flows to.")]


class DemandQuery(SetDemandOptions, total=False):
    each: Annotated[bool, Option("The file has the demand of many services.", False)]


class RouterEdit(RouterOptions):
    router: Annotated[str, _required("An id or a unique name.")]


class LinkEdit(LinkOptions):
    one: Annotated[str, _required("The router at one end.")]
    other: Annotated[str, _required("The router at the other.")]


class NewService(AddServiceOptions):
    name: Annotated[str, _required("The service's name.")]
    at: Annotated[str | list[str], Option("Where it runs today: a router, or a list. By default, its best sites.", "")]


class Running(TypedDict):
    at: Annotated[str | list[str], _required("The routers where it runs now. An empty list says that it runs nowhere.")]


class CentralityRow(BaseModel):
    id: str
    name: str
    distance: float
    paths: float | None
    cbc: float
    wcbc: float


def error_reply(
    status: int, code: str, text: str, remedies: Sequence[Remedy] = (), headers: Mapping[str, str] | None = None
) -> Response:
    """Escaping all but ASCII lets through any text that a user has sent, even half of a surrogate pair."""
    body = {"detail": text.encode(errors="replace").decode(), "code": code, "remedies": list(map(asdict, remedies))}
    return Response(json.dumps(body), status, headers, "application/json")


class ErrorReply(BaseModel):
    """`detail` is for people and `code` for programs. `remedies` are the options that would help."""

    detail: str
    code: str
    remedies: list[Remedy] = []
