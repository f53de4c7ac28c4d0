"""What cdsma tells its users besides an answer: a code for programs, text for people, and the options that would help.

The text names an option as its caller types it: `--force`, `force=True` or `force=true`.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict


@dataclass(frozen=True)
class Remedy:
    """An option that would help, by its Python keyword. It has no `value` where only the user can tell which."""

    option: str
    value: Any = None

    def __str__(self) -> str:
        return option_name(self.option, self.value)


@dataclass(frozen=True)
class Message:
    """A note, a warning or an error. Its `code` stays the same from release to release, and its `text` may not.

    A warning is a note which suggests that the answer is for another network than the one that was meant.
    """

    code: str
    text: str
    remedies: list[Remedy] = field(default_factory=list)
    level: Literal["note", "warning", "error"] = "note"


class MessageFields(TypedDict):
    """A result's `messages`, the text of them all as `notes`, and the text of those that are `warnings`."""

    messages: list[Message]
    notes: list[str]
    warnings: list[str]


def message_fields(messages: Iterable[Message]) -> MessageFields:
    distinct = list({message.text: message for message in messages}.values())
    warnings = [message for message in distinct if message.level == "warning"]
    return MessageFields(messages=distinct, notes=texts(distinct), warnings=texts(warnings))


def texts(messages: Iterable[Message]) -> list[str]:
    return [message.text for message in messages]


OptionSyntax = Callable[[str, object], str]


def as_keyword(name: str, value: object) -> str:
    if value is None:
        return f"`{name}`"
    return f"{name}={value if value is True else json.dumps(value, ensure_ascii=False)}"


def as_flag(name: str, value: object) -> str:
    name, value = _one_pair(name, value)
    # `Inventory.load` calls the stored network its `name`, since its `network` is the snapshot.
    flag = "--network" if name == "name" else "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {value}"


def as_parameter(name: str, value: object) -> str:
    name, value = _one_pair(name, value)
    return f"`{name}`" if value is None else f"{name}={'true' if value is True else value}"


_syntax: ContextVar[OptionSyntax] = ContextVar("option_syntax", default=as_keyword)


def option_name(name: str, value: object = None) -> str:
    """Name an option, or show how to give it this value."""
    return _syntax.get()(name, value)


@contextmanager
def naming_options(syntax: OptionSyntax) -> Iterator[None]:
    token = _syntax.set(syntax)
    try:
        yield
    finally:
        _syntax.reset(token)


def _one_pair(name: str, value: object) -> tuple[str, object]:
    """The flag for a mapping is singular, and takes one pair: `--column id=City`."""
    if not isinstance(value, Mapping):
        return name, value
    ((key, inner),) = value.items()
    return name.removesuffix("s"), f"{key}={inner}"
