"""A message names an option as its caller spells it: `--force`, `force=True` or `force=true`."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

Spelling = Callable[[str, object], str]


def as_keyword(name: str, value: object) -> str:
    return (
        f"`{name}`" if value is None else f"{name}={value if value is True else json.dumps(value, ensure_ascii=False)}"
    )


def as_flag(name: str, value: object) -> str:
    name, value = _one_pair(name, value)
    # `Inventory.load` calls the stored network its `name`, since its `network` is the snapshot.
    flag = "--network" if name == "name" else "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {value}"


def as_parameter(name: str, value: object) -> str:
    name, value = _one_pair(name, value)
    return f"`{name}`" if value is None else f"{name}={'true' if value is True else value}"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)


def spelled(name: str, value: object = None) -> str:
    """Name an option, or show how to give it this value."""
    return _spelling.get()(name, value)


@contextmanager
def spelling(way: Spelling) -> Iterator[None]:
    token = _spelling.set(way)
    try:
        yield
    finally:
        _spelling.reset(token)


def _one_pair(name: str, value: object) -> tuple[str, object]:
    """As text a mapping is given a pair at a time, so `columns` is `column`."""
    if not isinstance(value, Mapping):
        return name, value
    ((key, inner),) = value.items()
    return name.removesuffix("s"), f"{key}={inner}"
