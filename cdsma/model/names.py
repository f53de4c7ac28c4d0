"""Finding things by the names that people type, and naming them in messages."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from cdsma.model.errors import CdsmaError, NotFoundError

MAX_NAME_LENGTH = 200
# What the Topology Zoo calls a junction.
NO_NAME = {"None", "?"}


class Labels(dict[str, str]):
    """What to call each router in text for people, by id: its name, with the id where that name is not its alone."""

    @classmethod
    def of(cls, ids: Sequence[str], names: Sequence[str | None]) -> "Labels":
        named = {id: name for id, name in zip(ids, names, strict=True) if name and name != id and name not in NO_NAME}
        uses = Counter([*named.values(), *ids] if named else [])
        return cls({id: name if uses[name] == 1 else f"{name} ({id})" for id, name in named.items()})

    def __missing__(self, router: str) -> str:
        return router

    def some(self, routers: Iterable[str], most: int = 8) -> str:
        """A name such as `Paris, TX` would read as two in a list with commas."""
        labels = [self[router] for router in routers]
        return some(labels, most, "; " if any(", " in label for label in labels) else ", ")

    def all(self, routers: Sequence[str]) -> str:
        return self.some(routers, len(routers))

    def failure(self, what: str, name: str) -> str:
        """Such as "the link Paris - Lyon" or "the duct A7". A link is named by the ids of its ends."""
        ends = name.split(" - ") if what == "link" else [name]
        return f"the {what} {' - '.join(self[end] for end in ends) if what in ('link', 'router', 'site') else name}"


def find_router(wanted: object, ids: Sequence[str], names: Sequence[str]) -> int:
    """Return the position of the router that has this id, or else this unique name."""
    typed = str(wanted)
    for text in (typed, unicodedata.normalize("NFC", typed.strip())):
        if text in ids:
            return ids.index(text)
    named = [position for position, name in enumerate(names) if name == text]
    if len(named) > 1:
        raise CdsmaError(f'Several routers are named "{text}". Use an id: {some(ids[position] for position in named)}.')
    if not named:
        raise not_found("router", text, [*ids, *names])
    return named[0]


def not_found(kind: str, wanted: str, known: Sequence[str], otherwise: str = "") -> NotFoundError:
    return NotFoundError(f'There is no {kind} "{wanted}". {suggestion(wanted, known) or otherwise}'.strip())


def letters(name: str) -> str:
    """A spreadsheet's `Power feed` is stored as `power_feed`. Both have the same letters, so either finds it."""
    return "".join(filter(str.isalnum, name.casefold()))


def suggestion(wanted: str, known: Sequence[str]) -> str:
    folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(wanted.casefold(), folded, n=3)
    near = near or [name for name in folded if wanted and wanted.casefold() in name][:3]
    return f"Did you mean {' or '.join(folded[name] for name in near)}?" if near else ""


def check_name(kind: str, name: str) -> str:
    """Networks and services are named in URLs, so a name must be one path segment."""
    if (
        not name.isprintable()
        or name != name.strip()
        or "/" in name
        or not name.strip(".")
        or len(name) > MAX_NAME_LENGTH
    ):
        raise CdsmaError(
            f"{name[:80]!r} cannot name a {kind}. Use 1 to {MAX_NAME_LENGTH} printable characters, "
            "with no slash and no space at either end."
        )
    return name


def without_parameters(source: str) -> str:
    """The name of a source is shown and stored, and the parameters of a URL may hold a secret."""
    return source.partition("?")[0] if "://" in source else source


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Iterable[object], most: int = 5, joint: str = ", ") -> str:
    """List the first few names, and say how many are left out."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return joint.join(listed[:most]) + rest
