"""The output of a program, as a source."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cdsma.loader.text.document import Stream
from cdsma.model.errors import CdsmaError

LAST_WORDS = 300


@dataclass(frozen=True)
class Command:
    """It runs with no shell, no input and no terminal. Its arguments may hold a password, so none is ever shown."""

    arguments: Sequence[str]
    timeout: float

    @property
    def name(self) -> str:
        return f"the output of {Path(self.arguments[0]).name}"

    @contextmanager
    def output(self) -> Iterator[Stream]:
        """It is kept in a file with no name, and counts only if the program ends well."""
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            if status := self._run(output.fileno(), errors.fileno()):
                errors.seek(max(errors.seek(0, os.SEEK_END) - LAST_WORDS, 0))
                said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise CdsmaError(
                    f"The command {self.arguments[0]} ended with status {status}{f': {said}' if said else '.'}"
                )
            size = output.seek(0, os.SEEK_END)
            output.seek(0)
            yield Stream(self.name, output, size)

    def _run(self, output: int, errors: int) -> int:
        program = self.arguments[0]
        try:
            process = subprocess.Popen(
                self.arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
            )
        except (OSError, ValueError) as error:
            hint = " Each argument is an entry of its own, since there is no shell." if " " in program else ""
            raise CdsmaError(
                f"Cannot run {program.split(' ')[0]}: {getattr(error, 'strerror', 'bad arguments')}.{hint}"
            ) from None
        try:
            return process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
            process.wait()
            raise CdsmaError(
                f"The command {program} did not end within {self.timeout:g} s, which `timeout` sets."
            ) from None
