"""From a node's properties to our dataclasses. People edit nodes with plain Cypher, so each value is checked."""

import math
from collections.abc import Iterable
from dataclasses import MISSING, fields
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import neo4j.time

from cdsma.output.notes import note

Record = TypeVar("Record")

WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false", datetime: "a datetime"}


def wrong_properties(kind: type, properties: dict[str, Any]) -> dict[str, str]:
    """Say what is wrong with each property that the dataclass cannot do without."""
    return {
        name: text
        for name, (hint, is_required) in _fields(kind).items()
        if is_required and (text := wrong_value(name, properties.get(name), hint))
    }


def wrong_value(name: str, value: object, hint: Any) -> str | None:
    if _fits(native(value), hint):
        return None
    return f"its {name} is {'missing' if value is None else repr(value)[:80]}. It must be {_in_words(hint)}."


def from_node(kind: type[Record], properties: dict[str, Any]) -> Record:
    """Fill a dataclass from a node with no `wrong_properties`. Any other property is left alone on the node."""
    values = ((name, native(properties.get(name)), hint) for name, (hint, _) in _fields(kind).items())  # type: ignore[arg-type]
    return kind(**{name: value for name, value, hint in values if _fits(value, hint)})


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


@cache
def _fields(kind: type) -> dict[str, tuple[Any, bool]]:
    hints = get_type_hints(kind)
    return {
        field.name: (hints[field.name], field.default is MISSING and field.default_factory is MISSING)
        for field in fields(kind)
    }


def _fits(value: Any, hint: Any) -> bool:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Literal:
        return value in parts
    if origin in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if origin is list:
        return isinstance(value, list) and all(_fits(item, parts[0]) for item in value)
    if hint is float:
        return type(value) in (int, float) and math.isfinite(value)
    return type(value) is hint and (hint is not datetime or value.tzinfo is not None)


def _in_words(hint: Any) -> str:
    parts = [part for part in get_args(hint) if part is not NoneType]
    if get_origin(hint) is list:
        return f"a list of {_in_words(parts[0])}"
    return " or ".join(part if isinstance(part, str) else _in_words(part) for part in parts) or WORDS[hint]
