"""Every Cypher statement, as a named file."""

from functools import cache
from importlib.resources import files


@cache
def statement(name: str) -> str:
    """Return the text of `<folder>/<file>.cypher`."""
    return files(__name__).joinpath(*f"{name}.cypher".split("/")).read_text(encoding="utf-8")
