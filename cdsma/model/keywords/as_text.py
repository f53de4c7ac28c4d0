"""What flags and HTTP parameters share: which of a group's options they offer, and those options as text."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import UnionType
from typing import Annotated, Any, get_args, get_origin, is_typeddict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option, declared


@dataclass(frozen=True)
class Offer:
    """Annotates a group, where a command or a route leaves some options out or has other defaults."""

    omit: Sequence[str] = ()
    defaults: Mapping[str, Any] = field(default_factory=dict)


def offered(function: Callable[..., Any]) -> dict[str, dict[str, Option]]:
    """Return the options of each parameter that is a group."""
    groups = {}
    for parameter in inspect.signature(function).parameters.values():
        hint = parameter.annotation
        group, offer = get_args(hint)[:2] if get_origin(hint) is Annotated else (hint, Offer())
        if is_typeddict(group):
            groups[parameter.name] = {
                name: replace(option, default=offer.defaults.get(name, option.default))
                for name, option in declared(group).items()
                if name not in offer.omit
            }
    return groups


def is_repeated(option: Option) -> bool:
    return get_origin(option.type) in (Sequence, Mapping)


def is_pairs(option: Option) -> bool:
    return get_origin(option.type) is Mapping


def text_type(option: Option) -> Any:
    """A list or a mapping is repeated text. So is a choice such as `int | str`, but only once."""
    if is_repeated(option):
        return list[str]
    return (
        str if get_origin(option.type) is UnionType and {str} < {*get_args(option.type)} - {type(None)} else option.type
    )


def as_flags(group: type, options: Mapping[str, Any]) -> list[str]:
    """Return the words that give these options on the command line. Those at their defaults need none."""
    words = []
    for name, option in declared(group).items():
        flag, value = f"--{name.replace('_', '-')}", options.get(name, option.default)
        if isinstance(value, Mapping):
            value = [f"{key}={inner}" for key, values in value.items() for inner in values]
        if isinstance(value, list | tuple):
            words += [word for each in value for word in (flag, *([each] if isinstance(each, str) else each))]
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
    return {key: values[-1] for key, values in found.items()} if get_args(option.type)[1] is str else found
