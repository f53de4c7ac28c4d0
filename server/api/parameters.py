"""Turns the library's groups of options into query parameters, or into the fields of a JSON body."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any, TypeVar

from fastapi import Body, Query, Request, params
from pydantic import BaseModel, ConfigDict, Field, create_model

from cdsma.graph.arrays import Graph
from cdsma.model.keywords import OfferedGroup, Option, from_pairs, is_pairs, is_repeated, offered, text_type
from cdsma.model.what_if import WhatIfOptions

Reply = TypeVar("Reply")
Route = Callable[..., Reply]


class Strict(BaseModel):
    """A misspelt name is refused, where ignoring it would answer another question."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def from_query(route: Route[Reply]) -> Route[Reply]:
    """Fill a route's groups from the query string."""
    return _filling(route, "".join(map(str.title, route.__name__.split("_"))) + "Query", Query(), text_type)


def from_body(model_name: str) -> Callable[[Route[Reply]], Route[Reply]]:
    """Fill a route's groups from a JSON body, whose schema has this name."""
    return lambda route: _filling(route, model_name, Body(), _json_type)


def pair_link_ends(options: WhatIfOptions, graph: Graph) -> None:
    """A link is named as `A,B` or, in two parameters, as A and then B."""
    given = map(str, options.get("without_link", ()))
    ends = [end for text in given for end in ([text] if text in graph else text.split(","))]
    options["without_link"] = [ends[begin : begin + 2] for begin in range(0, len(ends), 2)]


def _filling(route: Route[Reply], model_name: str, place: object, type_of: Callable[[Option], Any]) -> Route[Reply]:
    groups = offered(route)
    fields = {
        _public(name, option): _field(option, type_of(option))
        for group in groups.values()
        for name, option in group.options.items()
    }
    model = create_model(model_name, __base__=Strict, **fields)

    @wraps(route)
    def run(parsed: Strict, request: Request, **others: Any) -> Reply:
        # FastAPI fills in a query's defaults before the model sees it, so only the request tells what was given.
        sent = request.query_params.keys() if isinstance(place, params.Query) else parsed.model_fields_set
        values = {name: value for name, value in parsed if name in sent}
        return route(**others, **{parameter: _given(offer, values) for parameter, offer in groups.items()})

    signature = inspect.signature(route)
    others = [parameter for parameter in signature.parameters.values() if parameter.name not in groups]
    added = [
        inspect.Parameter("parsed", inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[model, place]),
        inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY, annotation=Request),
    ]
    run.__signature__ = signature.replace(parameters=[*others, *added])  # type: ignore[attr-defined]
    return run


def _public(name: str, option: Option) -> str:
    return name.removesuffix("s") if is_pairs(option) else name


def _json_type(option: Option) -> Any:
    """JSON has numbers and mappings of its own."""
    if is_pairs(option):
        return list[str] | dict[str, str | int | list[str | int]]
    return list[str] if is_repeated(option) else option.type


def _field(option: Option, kind: Any) -> Any:
    if is_repeated(option):
        return kind, Field([], description=option.help, max_length=option.most)
    return kind, Field(option.default, description=option.help, ge=option.least, le=option.most)


def _given(group: OfferedGroup, values: Mapping[str, Any]) -> dict[str, Any]:
    given = dict(group.defaults)
    for name, option in group.options.items():
        if (value := values.get(_public(name, option))) is not None:
            given[name] = from_pairs(option, value) if is_pairs(option) and isinstance(value, list) else value
    return given
