"""The options of reading a source, declared once for the library, the command line and the HTTP API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cdsma.model.errors import CdsmaError


@dataclass(frozen=True)
class Reading:
    """The fields are the keywords of `read`. `columns` maps one of our names to the name that a file uses."""

    format: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    directed: bool = False
    filters: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    routers_query: str | None = None
    links_query: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise CdsmaError(f'The decimal mark is "{self.decimal}". It must be a point or a comma.')
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise CdsmaError(f'There is no encoding "{self.encoding}". Examples are utf-8 and cp1250.') from None
