"""Every error that the product raises on purpose. Its text is written for the operator."""

from collections.abc import Iterable
from copy import copy
from typing import Self

from cdsma.model.messages import Remedy


class CdsmaError(Exception):
    """The base of all errors, and the error for input that cannot be used.

    `code` is that of its class, unless it has a finer one. `remedies` are the options that would help.
    """

    code = "invalid_input"

    def __init__(self, *arguments: object, code: str | None = None, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(*arguments)
        self.code = code or self.code
        self.remedies = list(remedies)

    def reworded(self, text: str) -> Self:
        """The same error with other text, such as the file and the line in front."""
        error = copy(self)
        error.args = (text,)
        return error


class NotFoundError(CdsmaError):
    """No network, service or router has the name given."""

    code = "not_found"


class ConflictError(CdsmaError):
    """The request clashes with what is stored, or with another writer."""

    code = "conflict"


class TooLargeError(CdsmaError):
    """The input or the problem is past a stated limit."""

    code = "too_large"


class UnavailableError(CdsmaError):
    """The database cannot be reached, started or logged in to."""

    code = "unavailable"


class NoFitError(CdsmaError):
    """No sites were found that meet the goal's conditions. Another number of sites might."""

    code = "no_fit"


class KeywordError(CdsmaError, TypeError):
    """A call has a keyword that its function does not take, or one of the wrong type."""

    code = "wrong_keyword"


class RowError(CdsmaError):
    """One router or link is wrong. A reader turns `position` into a line of its file."""

    code = "invalid_row"

    def __init__(self, text: str, table: str = "", position: int = 0, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(text, remedies=remedies)
        self.table = table
        self.position = position
