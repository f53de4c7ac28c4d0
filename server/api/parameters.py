"""Turns the library's groups of options into query parameters, or into the fields of a JSON body."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeVar

from fastapi import Body, Query
from pydantic import BaseModel, ConfigDict, Field, create_model

from cdsma.graph.arrays import Graph
from cdsma.model.keywords.as_text import from_pairs, is_pairs, is_repeated, offered, text_type
from cdsma.model.keywords.declaration import Option
from cdsma.model.options.placement import WhatIf

Reply = TypeVar("Reply")
Route = Callable[..., Reply]


class Request(BaseModel):
    """A misspelt name is refused, where ignoring it would answer another question."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def from_query(route: Route[Reply]) -> Route[Reply]:
    """Fill a route's groups from the query string."""
    return _filling(route, "".join(map(str.title, route.__name__.split("_"))) + "Query", Query(), text_type)


def from_body(model_name: str) -> Callable[[Route[Reply]], Route[Reply]]:
    """Fill a route's groups from a JSON body, whose schema has this name."""
    return lambda route: _filling(route, model_name, Body(), _json_type)


def pair_link_ends(options: WhatIf, graph: Graph) -> None:
    """A link is named as `A,B` or, in two parameters, as A and then B."""
    given = map(str, options["without_link"])
    ends = [end for text in given for end in ([text] if text in graph else text.split(","))]
    options["without_link"] = [ends[begin : begin + 2] for begin in range(0, len(ends), 2)]


def _filling(route: Route[Reply], model_name: str, place: object, type_of: Callable[[Option], Any]) -> Route[Reply]:
    groups = offered(route)
    fields = {
        _public(name, option): _field(option, type_of(option))
        for group in groups.values()
        for name, option in group.items()
    }
    model = create_model(model_name, __base__=Request, **fields)

    @wraps(route)
    def run(given: Request, **others: Any) -> Reply:
        filled = {
            parameter: {name: _value(option, getattr(given, _public(name, option))) for name, option in group.items()}
            for parameter, group in groups.items()
        }
        return route(**others, **filled)

    signature = inspect.signature(route)
    given = inspect.Parameter("given", inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[model, place])
    others = [parameter for parameter in signature.parameters.values() if parameter.name not in groups]
    run.__signature__ = signature.replace(parameters=[*others, given])  # type: ignore[attr-defined]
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


def _value(option: Option, given: Any) -> Any:
    return from_pairs(option, given) if is_pairs(option) and isinstance(given, list) else given
