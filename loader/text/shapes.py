"""A reader of JSON or YAML says which shape it needs before it relies on it.

Any other error in a reader is then a fault of ours, and is not passed off as one of the file. A shape is one of:

    dict, list, str      a value of that type, with anything inside
    [shape]              a list of such values
    {"key": shape}       an object with that key. "key?" may be absent or empty, and "*" stands for every key
    (shape, shape)       whichever of these has the value's outer type
    a Scalar             such as NUMBER
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from cdsma.model.addresses import is_address
from cdsma.model.errors import CdsmaError


class ShapeError(CdsmaError):
    """Its text says where the data differs from its shape, and how."""

    code = "wrong_layout"


class Scalar(NamedTuple):
    name: str
    accepts: Callable[[Any], bool]


def _is_number(value: Any) -> bool:
    try:
        return math.isfinite(float(value))
    except (TypeError, ValueError, OverflowError):
        return False


SCALAR = Scalar("a single value", lambda value: not isinstance(value, dict | list))
NUMBER = Scalar("a number", _is_number)
COUNT = Scalar("a whole number", lambda value: str(value).isdecimal() and _is_number(value))
ADDRESS = Scalar("an address", lambda value: isinstance(value, str) and is_address(value))
TYPE_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "text"}


def require(value: Any, shape: Any) -> None:
    if misfit := _misfit(value, shape):
        path, problem = misfit
        raise ShapeError(f"`{path.removeprefix('.')}` {problem}" if path else f"it {problem}")


def _misfit(value: Any, shape: Any) -> tuple[str, str] | None:
    """Return the path to the first part that does not fit, and what is wrong with it."""
    choices = shape if type(shape) is tuple else (shape,)
    for choice in choices:
        if isinstance(choice, Scalar):
            if choice.accepts(value):
                return None
        elif isinstance(value, _outer_type(choice)):
            if isinstance(choice, list):
                return _misfit_in_list(value, choice[0])
            return _misfit_in_object(value, choice) if isinstance(choice, dict) else None
    names = (choice.name if isinstance(choice, Scalar) else TYPE_NAMES[_outer_type(choice)] for choice in choices)
    return "", f"is not {' or '.join(names)}"


def _misfit_in_list(values: list[Any], shape: Any) -> tuple[str, str] | None:
    for position, value in enumerate(values):
        if misfit := _misfit(value, shape):
            return f"[{position}]{misfit[0]}", misfit[1]
    return None


def _misfit_in_object(values: dict[str, Any], shapes: dict[str, Any]) -> tuple[str, str] | None:
    for key, shape in (dict.fromkeys(values, shapes["*"]) if "*" in shapes else shapes).items():
        if "*" not in shapes and key.endswith("?"):
            key = key.removesuffix("?")
            if values.get(key) in (None, "") or (not values[key] and not isinstance(shape, Scalar)):
                continue
        elif key not in values:
            return "", f'lacks "{key}"'
        if misfit := _misfit(values[key], shape):
            return f".{key[:80]}{misfit[0]}", misfit[1]
    return None


def _outer_type(shape: Any) -> Any:
    return shape if isinstance(shape, type) else type(shape)
