"""OR-Library's p-median instances: `routers links sites`, then a line for each link."""

import re

from cdsma.loader.text.document import Document
from cdsma.loader.text.shapes import COUNT, ShapeError
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model import limits
from cdsma.model.messages import Remedy
from cdsma.output.notes import note


def recognises(document: Document, head: str) -> bool:
    """It looks like an edge list, but for a first line that counts the others."""
    first = re.match(r"([0-9]{1,9}) +([0-9]{1,9}) +([0-9]{1,9})\n", head)
    if not first or document.path.stem.lower().startswith("pmed"):
        return bool(first)
    rest = [line.split() for _, line in document.lines()][1:] if int(first[2]) <= limits.MAX_LINKS else []
    ends = {end for cells in rest for end in cells[:2]}
    return (
        len(rest) == int(first[2])
        and len(ends) == int(first[1]) >= int(first[3])
        and first[1] in ends
        and "0" not in ends
    )


def read(document: Document) -> Dataset:
    rows = {}
    for number, line in document.lines():
        rows[number] = line.split()
        if len(rows[number]) != 3 or not all(cell.isdecimal() for cell in rows[number][:2]):
            raise document.error("there should be three numbers on this line.", number)
    first = rows.pop(min(rows)) if rows else []
    if not first or not all(map(COUNT.accepts, first)):
        raise ShapeError("it does not start with those")
    routers, listed, sites = map(int, first)
    limits.check_size(routers, listed)
    if len(rows) != listed:
        raise document.error(f"its first line promises {listed:,} links, but {len(rows):,} follow.")
    # Where a pair comes again, the published optima take its last cost.
    last = {frozenset(cells[:2]): number for number, cells in rows.items()}
    links = [dict(zip(("source", "target", "metric"), rows[number], strict=True)) for number in last.values()]
    remedy = Remedy("sites", sites)
    note("orlib_sites", f"{document.name} is read as an OR-Library instance, which asks for {remedy}.", remedy)
    return Dataset(document.name, table({"id": router + 1} for router in range(routers)), table(links, last.values()))
