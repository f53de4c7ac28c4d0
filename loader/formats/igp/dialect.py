"""How a platform prints a database: a pattern for each kind of line, whose named groups are the model's fields."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.shapes import ShapeError
from cdsma.model.addresses import is_address, plain_prefix

IP = r"\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}"
ANY_IP = r"[0-9a-f:.]{2,45}"
GROUP = re.compile(r"\(\?P<(\w+)>")
# No field is so long, and Python refuses to read a number of thousands of digits.
LONGEST_FIELD = 1000


def prefix_in(text: str) -> str:
    """A pattern takes whatever looks like a prefix."""
    if not is_address(text):
        raise ShapeError(f'"{text[:80]}" is no prefix')
    return plain_prefix(text)


@dataclass(frozen=True)
class Dialect:
    """A dump is in this dialect if it has one of the `signs`, in lower case.

    The `lines` match without case or indentation, and have no group but named ones.
    """

    command: str
    signs: Sequence[str]
    lines: Sequence[str]

    def fields(self, text: str, lines: LineCount) -> Iterator[dict[str, str]]:
        """Yield those of each line that it knows. One pass tries all the patterns at once."""
        pattern, names = self._joined
        for match in pattern.finditer(text):
            line = match.lastindex or 0
            fields = {name: value for at, name in enumerate(names[line], line + 1) if (value := match[at]) is not None}
            if len(match[0]) > LONGEST_FIELD and any(len(value) > LONGEST_FIELD for value in fields.values()):
                raise ShapeError(f"a value has more than {LONGEST_FIELD:,} characters")
            lines.used += 1 + match[0].count("\n")
            yield fields

    @cached_property
    def _joined(self) -> tuple[re.Pattern[str], dict[int, list[str]]]:
        names, group = {}, 1
        for line in self.lines:
            names[group] = GROUP.findall(line)
            group += 1 + len(names[group])
        choices = "|".join(f"({GROUP.sub('(', line)})" for line in self.lines)
        return re.compile(rf"^[ \t]*+(?:{choices})", re.ASCII | re.IGNORECASE | re.MULTILINE), names


def used_in(text: str, dialects: Sequence[Dialect]) -> list[Dialect]:
    lowered = text.lower()
    return [dialect for dialect in dialects if any(sign in lowered for sign in dialect.signs)]
