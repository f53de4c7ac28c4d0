"""How much of a file a reader has used, so that it passes over nothing in silence."""

import re
from dataclasses import dataclass

from cdsma.model.names import count
from cdsma.output.notes import note, warn

# More unknown lines than this share suggest a second form, and not a stray line.
MANY = 0.05
NOT_BLANK = re.compile(r"\S.*")


@dataclass
class LineCount:
    """`unknown` are those of the lines that were `left` which are not known to be of no use, as a reply in a log is."""

    used: int = 0
    left: int = 0
    unknown: int = 0

    def add(self, used: int = 0, left: int = 0, unknown: int = 0) -> None:
        self.used, self.left, self.unknown = self.used + used, self.left + left, self.unknown + unknown

    def of(self, text: str) -> "LineCount":
        """Take all the other lines of this text as left, but for the blank ones."""
        return LineCount(self.used, max(sum(1 for _ in NOT_BLANK.finditer(text)) - self.used, 0))

    def __str__(self) -> str:
        return f"used {count(self.used, 'line')} and left out {f'{self.left:,}' if self.left else 'none'}"

    def warn_of_many(self, origin: str) -> None:
        if self.unknown > max(1, MANY * (self.used + self.unknown)):
            self.warn_of_any(origin)

    def warn_of_any(self, origin: str) -> None:
        if self.unknown:
            warn(
                "many_lines_left",
                f"{origin}: left out {count(self.unknown, 'line')} of another form than the {self.used:,} that were "
                "read, so whatever they hold is missing. Give those of a second format as a file of their own.",
            )

    def report(self, origin: str) -> None:
        note("lines_read", f"{origin}: {self}.")
