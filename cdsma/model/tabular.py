"""What every answer offers a notebook: its tables as DataFrames, and a display."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, Self, get_args, get_origin, get_type_hints

from cdsma.model.errors import CdsmaError
from cdsma.model.names import some

if TYPE_CHECKING:
    import pandas as pd


class Tabular:
    """A base of dataclasses. Their tables are the fields that list other dataclasses."""

    # A slot is no field, and is not in `vars`. So JSON, equality and copies know nothing of the display.
    __slots__ = ("_html",)
    _html: Callable[[], str]

    def to_frame(self, table: str | None = None) -> "pd.DataFrame":
        """Return one of its tables, such as `sites` or `links`. By default, that is the first."""
        import pandas as pd

        tables = {name: row for name, hint in get_type_hints(type(self)).items() if (row := _row_of(hint))}
        table = table or next(iter(tables))
        if table not in tables:
            raise CdsmaError(f'The answer has no table "{table}". It has {some(tables, len(tables))}.')
        if (rows := getattr(self, table)) is None:
            option = "routers" if table == "catchment" else table
            raise CdsmaError(f"The answer lists its {table} only if the question has {option}=True.")
        return pd.DataFrame(map(vars, rows), columns=[field.name for field in fields(tables[table])])

    def _shown_by(self, html: Callable[[], str]) -> Self:
        object.__setattr__(self, "_html", html)
        return self

    def _repr_html_(self) -> str | None:
        return self._html() if hasattr(self, "_html") else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


def _row_of(hint: Any) -> Any:
    lists = [kind for kind in (hint, *get_args(hint)) if get_origin(kind) is list]
    return next((row for kind in lists for row in get_args(kind) if is_dataclass(row)), None)
