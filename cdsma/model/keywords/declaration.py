"""How a group of options is declared once, and becomes Python keywords, flags and HTTP parameters.

A group is a TypedDict, since that is what editors and mypy can expand into keywords. Each of its keys is annotated
with an `Option`. A public call that is marked `@keywords` gets its group complete and checked.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any, Literal, ParamSpec, TypeVar, cast, get_args, get_origin, get_type_hints

from cdsma.model.errors import CdsmaError, KeywordError
from cdsma.model.names import suggestion

Group = TypeVar("Group", bound=Mapping[str, object])
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Class = TypeVar("Class", bound=type)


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
    """Show `**options: Unpack[Group]` to `help()` as keywords, complete them, and refuse a keyword that is unknown."""
    signature = inspect.signature(function)
    named = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    groups = [get_args(found.annotation)[0] for found in signature.parameters.values() if found not in named]
    options = declared(groups[0]) if groups else {}
    known = [*(found.name for found in named if found.kind != found.VAR_POSITIONAL and found.name != "self"), *options]

    @wraps(function)
    def call(*arguments: Any, **given: Any) -> Returned:
        for name in given:
            if name not in known:
                hint = suggestion(name, known) or f"It takes {', '.join(known) or 'none'}."
                raise KeywordError(f'{function.__qualname__}() has no keyword "{name}". {hint}')
        return function(*arguments, **(given | complete(groups[0], given) if groups else given))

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


@cache
def _choices(kind: Any) -> tuple[str, ...]:
    if get_origin(kind) is Literal:
        return get_args(kind)
    return tuple(choice for inner in get_args(kind) for choice in _choices(inner))
