"""Every Cypher statement, as a named file."""

from functools import cache
from importlib.resources import files


@cache
def statement(name: str) -> str:
    """Return the text of `<folder>/<file>.cypher`."""
    return files(__name__).joinpath(*f"{name}.cypher".split("/")).read_text(encoding="utf-8")


def names(folder: str) -> list[str]:
    """List a folder's statements, in the order of their file names."""
    return sorted(
        f"{folder}/{file.name.removesuffix('.cypher')}" for file in files(__name__).joinpath(folder).iterdir()
    )
