"""How a group of options is declared once, and becomes Python keywords, flags and HTTP parameters.

A group is a TypedDict, since that is what editors and mypy can expand into keywords. Each of its keys is annotated
with an `Option`. A call, a command or a route gets only the options that were given, so that it can tell a default
that was asked for from one that was not. `complete` adds the rest.
"""

import inspect
import os
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    ParamSpec,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from cdsma.model.errors import CdsmaError, KeywordError
from cdsma.model.names import suggestion

Group = TypeVar("Group", bound=Mapping[str, object])
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Class = TypeVar("Class", bound=type)

# The headings in `--help`.
GOAL, WHAT_IF, SEARCH, OUTPUT, PAPER = "Goal", "What if", "Search", "Output", "The paper's search"
TYPE_NAMES: dict[Any, str] = {
    bool: "True or False",
    int: "a whole number",
    Integral: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
    Sequence: "a list",
    Mapping: "a mapping",
    Hashable: "an id",
    Callable: "a function",
}


@dataclass(frozen=True)
class Option:
    """`check` takes the name and a value, and returns the value to use. `type` is filled in from the annotation.

    `least` bounds a flag or an HTTP parameter. `most` bounds a number, or the length of a list, over HTTP only.
    `flag` is for a flag that is not simply the name, and `panel` is its heading in `--help`.
    """

    help: str
    default: Any = None
    metavar: str | None = None
    check: Callable[[str, Any], Any] | None = None
    least: float | None = None
    most: int | None = None
    flag: str | None = None
    panel: str | None = None
    type: Any = None


@cache
def declared(group: type) -> dict[str, Option]:
    hints = get_type_hints(group, include_extras=True)
    return {name: replace(get_args(hint)[1], type=get_args(hint)[0]) for name, hint in hints.items()}


def complete(group: type[Group], given: Mapping[str, object]) -> Group:
    """Return the group's options, each checked, and at its default where it is not given."""
    values = {}
    for name, option in declared(cast(type, group)).items():
        value = given.get(name, option.default)
        choices = _choices(option.type)
        if choices and value not in (*choices, option.default):
            raise CdsmaError(f'The {name} is "{value}". It must be {" or ".join(choices)}.')
        values[name] = option.check(name, value) if option.check else value
    return cast(Group, values)


def keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Show `**options: Unpack[Group]` to `help()` as keywords, and refuse one that is unknown or of the wrong type.

    An option that is None counts as not given.
    """
    signature = inspect.signature(function)
    named = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    groups = [get_args(found.annotation)[0] for found in signature.parameters.values() if found not in named]
    options = declared(groups[0]) if groups else {}
    positional = [found.name for found in named if found.kind == found.POSITIONAL_OR_KEYWORD]
    hints = {found.name: found.annotation for found in named if found.kind != found.VAR_POSITIONAL}
    # A graph's node, such as 0, stands for a list of one router.
    hints |= {
        name: option.type | Integral if option.check is some_routers else option.type
        for name, option in options.items()
    }
    hints.pop("self", None)

    @wraps(function)
    def call(*arguments: Any, **given: Any) -> Returned:
        for name in given:
            if name not in hints:
                hint = suggestion(name, list(hints)) or f"It takes {', '.join(hints) or 'none'}."
                raise KeywordError(f'{function.__qualname__}() has no keyword "{name}". {hint}')
        given = {name: value for name, value in given.items() if value is not None or name not in options}
        for name, value in [*zip(positional, arguments, strict=False), *given.items()]:
            if name in hints and (wrong := wrong_type(value, hints[name])):
                raise KeywordError(f"The {name} of {function.__qualname__}() {wrong}")
        return function(*arguments, **given)

    shown = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type)
        for name, option in options.items()
    ]
    call.__signature__ = signature.replace(parameters=[*named, *shown])  # type: ignore[attr-defined]
    if options:
        lines = (f"    {name}: {option.help}" for name, option in options.items())
        call.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords:", *lines])
    return call


def keywords_on_methods(kind: Class) -> Class:
    """Mark every public method with `@keywords`."""
    for name, method in list(vars(kind).items()):
        if not name.startswith("_"):
            setattr(kind, name, keywords(method))
    return kind


def whole_number(name: str, number: float | None) -> int | None:
    if number is not None and not (number >= 1 and number % 1 == 0):
        raise CdsmaError(f"The {name} must be a whole number, 1 or more, not {number}.")
    return None if number is None else int(number)


def some_routers(_: str, routers: Hashable | Iterable[Hashable]) -> tuple[str, ...]:
    """One router may stand for a list of one. A graph's node is known by its key as text."""
    is_one = isinstance(routers, str) or not isinstance(routers, Iterable)
    return (str(routers),) if is_one else tuple(map(str, cast(Iterable[Hashable], routers)))


def wrong_type(value: object, hint: Any) -> str | None:
    """Say what the value is and should be, unless it is of that type."""
    if any(_is_of(value, kind) for kind in _kinds(hint)):
        return None
    wanted = (TYPE_NAMES.get(kind) or f"a {kind.__name__}" for kind in _kinds(hint) if kind is not NoneType)
    return f"is {reprlib.repr(value)}. It must be {' or '.join(dict.fromkeys(wanted))}."


def _kinds(hint: Any) -> list[Any]:
    """Return the outer type of each alternative. Anything finer, such as a range, is for the option's `check`."""
    if get_origin(hint) in (Union, UnionType):
        return [kind for part in get_args(hint) for kind in _kinds(part)]
    if hint is Any or isinstance(hint, str):
        return [object]
    return [str if get_origin(hint) is Literal else get_origin(hint) or hint]


def _is_of(value: Any, kind: Any) -> bool:
    """It takes whatever can stand in: NumPy's scalars, 1 for True, 3.0 for 3, a set for a list, an open file."""
    if kind is bool:
        return isinstance(value, Hashable) and value in {True, False}
    if kind in (int, float):
        return isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if kind is Path:
        return isinstance(value, os.PathLike) or hasattr(value, "read")
    if kind is Mapping:
        return hasattr(value, "items")
    return isinstance(value, Iterable if kind is Sequence else kind)


@cache
def _choices(kind: Any) -> tuple[str, ...]:
    if get_origin(kind) is Literal:
        return get_args(kind)
    return tuple(choice for inner in get_args(kind) for choice in _choices(inner))


@dataclass(frozen=True)
class Offer:
    """Annotates a group, where a command or a route leaves some options out or has other defaults."""

    omit: Sequence[str] = ()
    defaults: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class OfferedGroup:
    """`defaults` are those that differ from the library's. They are passed on as if they had been given."""

    options: dict[str, Option]
    defaults: Mapping[str, Any]


def offered(function: Callable[..., Any]) -> dict[str, OfferedGroup]:
    """Return the options of each parameter that is a group."""
    groups = {}
    for parameter in inspect.signature(function).parameters.values():
        hint = parameter.annotation
        group, offer = get_args(hint)[:2] if get_origin(hint) is Annotated else (hint, Offer())
        if is_typeddict(group):
            options = {
                name: replace(option, default=offer.defaults.get(name, option.default))
                for name, option in declared(group).items()
                if name not in offer.omit
            }
            groups[parameter.name] = OfferedGroup(options, offer.defaults)
    return groups


def is_repeated(option: Option) -> bool:
    return _kinds(option.type)[0] in (Sequence, Mapping)


def is_pairs(option: Option) -> bool:
    return _kinds(option.type)[0] is Mapping


def text_type(option: Option) -> Any:
    """Return the type that a flag or an HTTP parameter is parsed as."""
    if is_repeated(option):
        return list[str]
    kinds = set(_kinds(option.type)) - {NoneType}
    is_router_id = Hashable in kinds
    may_be_text = str in kinds and len(kinds) > 1  # Such as `int | str`, which the option's own check tells apart.
    return str if is_router_id or may_be_text else option.type


def as_flags(group: type, options: Mapping[str, Any]) -> list[str]:
    """Return the words that give these options on the command line. Those at their defaults need none."""
    words = []
    for name, option in declared(group).items():
        flag, value = f"--{name.replace('_', '-')}", options.get(name, option.default)
        if isinstance(value, Mapping):
            value = [f"{key}={inner}" for key, values in value.items() for inner in values]
        if isinstance(value, list | tuple):
            items: list[Any] = [[each] if isinstance(each, str) else getattr(each, "words", each) for each in value]
            words += [word for item in items for word in (flag, *item)]
        elif isinstance(value, bool) and value != option.default:
            words.append(flag if value else flag.replace("--", "--no-"))
        elif value != option.default:
            words += [flag, f"{value:.12g}" if isinstance(value, float) else str(value)]
    return words


def from_pairs(option: Option, pairs: Sequence[str], key_as: Callable[[str], str] = str) -> dict[str, Any]:
    """Read `key=value` texts. Where a key can have one value only, its last counts."""
    found: dict[str, list[str]] = {}
    for pair in pairs:
        key, _, value = map(str.strip, pair.partition("="))
        if not key or not value:
            raise CdsmaError(f"{pair!r} should be like {option.metavar}.")
        found.setdefault(key_as(key), []).append(value)
    return {key: values[-1] for key, values in found.items()} if option.type == Mapping[str, str] else found
