"""A scheduled source, fetched in the background so that a slow one holds up nothing else."""

import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.spelling import spelling
from cdsma.model.names import some
from cdsma.model.network import Network
from cdsma.output.notes import collecting_notes, note
from cdsma.server.background import in_background
from cdsma.server.watch.sources_file import ScheduledSource, as_toml

Content: TypeAlias = "Network | pd.Series[float]"
Stamps = list[tuple[float, int, int]]
TRIES = 5


class Feed:
    """`latest` is what the last good fetch gave."""

    def __init__(self, number: int, source: ScheduledSource) -> None:
        self.name, self.source = f"Source {number}", source
        self.latest: Content | None = None
        self._due = 0.0
        self._fetching: Future[tuple[Content, list[str]]] | None = None
        self._settled: Stamps = []

    def has_fetched(self) -> bool:
        """Start a fetch if one is due, and say whether one has ended."""
        if self._fetching is None and time.monotonic() >= self._due:
            self._due, self._fetching = time.monotonic() + self.source.every, in_background(self._fetch)
        return self._fetching is not None and self._fetching.done()

    def take(self) -> None:
        """Make the fetch that has ended the `latest`, or raise what it raised."""
        ended, self._fetching = self._fetching, None
        assert ended is not None
        self.latest, notes = ended.result()
        for remark in notes:
            note(remark)

    def _fetch(self) -> tuple[Content, list[str]]:
        """A file is read once it has stopped changing, and counts only if it did not change while it was read."""
        for _ in range(TRIES):
            stamps = self._stamps()
            if stamps and stamps != self._settled:
                age = max(time.time() - max(stamps)[0], 0.0)
                time.sleep(max(self.source.settle - age, 0.0))
            if self._stamps() == stamps:
                with spelling(as_toml), collecting_notes() as notes:
                    content = self.source.read()
                if self._stamps() == stamps:
                    self._settled = stamps
                    return content, notes
        raise CdsmaError(
            f"{some(self.source.names)} keeps changing. It is read once it has stayed the same for "
            f"{self.source.settle:g} seconds, which `settle` sets."
        )

    def _stamps(self) -> Stamps:
        stamps = []
        for name in self.source.names:
            with suppress(OSError, ValueError):  # It need not be a file.
                found = Path(name).stat()
                stamps.append((max(found.st_mtime, found.st_ctime), found.st_size, found.st_ino))
        return stamps
