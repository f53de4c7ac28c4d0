"""From a node's properties to our dataclasses. People edit nodes with plain Cypher, so each value is checked."""

import math
from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields
from datetime import datetime
from functools import cache, reduce
from operator import or_
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

import neo4j.time

from cdsma.output.notes import note

Record = TypeVar("Record")

WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false", datetime: "a datetime"}


def wrong_properties(kind: type, properties: dict[str, Any]) -> dict[str, str]:
    """Say what is wrong with each property that the dataclass cannot do without."""
    return {
        name: str(wrong_value(name, properties.get(name), field.hint))
        for name, field in _fields(kind).items()
        if field.is_required and not field.fits(native(properties.get(name)))
    }


def wrong_value(name: str, value: object, hint: Any) -> str | None:
    if _fits(hint)(native(value)):
        return None
    return f"its {name} is {'missing' if value is None else repr(value)[:80]}. It must be {_in_words(hint)}."


def from_node(kind: type[Record], properties: dict[str, Any], **others: Any) -> Record:
    """Fill a dataclass from a node with no `wrong_properties`. Any other property is left alone on the node."""
    found = _fields(kind)  # type: ignore[arg-type]
    values = {name: value for name, field in found.items() if field.fits(value := native(properties.get(name)))}
    return kind(**values | others)


def usable(kind: type[Record], nodes: Iterable[dict[str, Any]], subject: str) -> list[Record]:
    """Leave out, with a note, each node that has `wrong_properties`."""
    records = []
    for node in nodes:
        if wrong := wrong_properties(kind, node):
            note("invalid_record", f"{subject} is left out: {next(iter(wrong.values()))}")
        else:
            records.append(from_node(kind, node))
    return records


def native(value: Any) -> Any:
    return value.to_native() if isinstance(value, neo4j.time.DateTime) else value


class _Field(NamedTuple):
    hint: Any
    fits: Callable[[Any], bool]
    is_required: bool


@cache
def _fields(kind: type) -> dict[str, _Field]:
    hints = get_type_hints(kind)
    return {
        field.name: _Field(
            hints[field.name], _fits(hints[field.name]), field.default is field.default_factory is MISSING
        )
        for field in fields(kind)
    }


@cache
def _fits(hint: Any) -> Callable[[Any], bool]:
    """Each type is looked into once, since thousands of nodes are checked against it."""
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Literal:
        return lambda value: value in parts
    if origin in (Union, UnionType):
        one, other = _fits(parts[0]), _fits(reduce(or_, parts[1:]))
        return lambda value: one(value) or other(value)
    if origin is list:
        item_fits = _fits(parts[0])
        return lambda value: isinstance(value, list) and all(map(item_fits, value))
    if hint is float:
        return lambda value: type(value) in (int, float) and math.isfinite(value)
    return lambda value: type(value) is hint and (hint is not datetime or value.tzinfo is not None)


def _in_words(hint: Any) -> str:
    parts = [part for part in get_args(hint) if part is not NoneType]
    if get_origin(hint) is list:
        return f"a list of {_in_words(parts[0])}"
    return " or ".join(part if isinstance(part, str) else _in_words(part) for part in parts) or WORDS[hint]
