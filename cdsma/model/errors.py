"""Every error that the product raises on purpose. The message is written for the operator."""


class CdsmaError(Exception):
    """The base of all errors, and the error for input that cannot be used."""


class NotFoundError(CdsmaError):
    """No network, service or router has the name given."""


class ConflictError(CdsmaError):
    """The request clashes with what is stored, or with another writer."""


class TooLargeError(CdsmaError):
    """The input or the problem is past a stated limit."""


class UnavailableError(CdsmaError):
    """The database cannot be reached, started or logged in to."""


class NoFitError(CdsmaError):
    """No sites were found that meet the goal's conditions. Another number of sites might."""


class UnknownKeywordError(CdsmaError, TypeError):
    """A call has a keyword that its function does not take."""


class RowError(CdsmaError):
    """One router or link is wrong. A reader turns `position` into a line of its file."""

    def __init__(self, message: str, table: str = "", position: int = 0) -> None:
        super().__init__(message)
        self.table = table
        self.position = position
