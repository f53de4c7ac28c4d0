"""NetworkX's default edge list: two ends, and then their attributes as Python writes a dict."""

import ast
import re
from contextlib import suppress
from typing import Any

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model import limits

LINE = r"(?P<ends>[^{\n]+)(?P<separator>[ \t,;|])(?P<attributes>\{('.*)?\})"


def read(document: Document) -> Dataset | None:
    """Return nothing unless the first line has attributes."""
    if not re.fullmatch(LINE, next(document.lines(), (0, ""))[1]):
        return None
    limits.check_size(links=document.line_count() // (2 if document.reading["directed"] else 1))
    edges = {}
    for number, line in document.lines():
        found = re.fullmatch(LINE, line)
        if not found or (attributes := _attributes(found["attributes"])) is None:
            raise document.error("a line should be like `a b {'weight': 4}`.", number)
        ends = found["ends"].split(found["separator"].strip(" ") or None)
        if len(ends) != 2:
            raise document.error("two names should come first. If they hold spaces, write it with a delimiter.", number)
        edges[number] = attributes | {"source": ends[0], "target": ends[1]}
    return Dataset(document.name, links=table(edges.values(), edges))


def _attributes(text: str) -> dict[str, Any] | None:
    with suppress(MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
        if isinstance(found := ast.parse(text, mode="eval").body, ast.Dict):
            return {str(_value(key)): _value(value) for key, value in zip(found.keys, found.values, strict=True)}
    return None


def _value(node: Any) -> Any:
    """Nothing is run. NumPy writes a number as `np.float64(4.0)`, and a missing one is a bare `nan`."""
    if isinstance(node, ast.Call) and len(node.args) == 1:
        node = node.args[0]
    if isinstance(node, ast.Name):
        return None if node.id == "nan" else node.id
    return ast.literal_eval(node)
