"""Every Cypher statement, as a named file in a folder for its subject.

Imports no other part of cdsma.
"""

from functools import cache
from importlib.resources import files


@cache
def statement(name: str) -> str:
    """Return the text of `<folder>/<file>.cypher`."""
    return files(__name__).joinpath(*f"{name}.cypher".split("/")).read_text(encoding="utf-8")
