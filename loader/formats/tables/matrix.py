"""A square matrix: a row for each router that sends, and a column for each that receives. It is traffic, or costs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from cdsma.loader.text.sheets import HEADER_WITHIN, MAX_MATRIX_COLUMNS, PADDING, Sheet
from cdsma.loader.tidy.column_names import is_total
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import is_number
from cdsma.loader.tidy.units import is_quantity
from cdsma.model.names import some
from cdsma.output.notes import note

CORNER = "from/to"
NO_LINK = r"(?i)|0+([.,]0*)?(e[-+]?0+)?\s*[a-z]*|x|n/?a|nan|none|\+?inf(inity)?|\u221e"
OF_TRAFFIC = r"(?i)traffic|demand|flow|volume|bps\b|bit/s|\btm\b"
OF_COSTS = r"(?i)cost|metric|weight|latenc|delay|distance|adjacen"


def read(sheet: Sheet) -> Dataset | None:
    """Return nothing unless most of the names along the top come again down the side."""
    sheet = _with_names(sheet)
    header = next((row for row in range(min(HEADER_WITHIN, len(sheet.rows))) if _is_header(sheet, row)), None)
    if header is None:
        return None
    caption = " ".join([*(cell for cells in sheet.rows[:header] for cell in cells), sheet.rows[header][0]])
    sheet.rows[header][0] = CORNER
    cells = sheet.below(header, most_columns=MAX_MATRIX_COLUMNS)
    senders = cells.pop(CORNER).str.strip(PADDING)
    side = {name.casefold(): name for name in senders}
    cells = _without_remarks(cells.loc[:, [not _is_summary(name) for name in cells.columns]], side, sheet.origin)
    cells = cells[~senders.map(_is_summary).astype(bool) & ~_is_axis_name(senders, cells)]
    exact = set(senders)
    receivers = [name if name in exact else side.get(name.casefold(), name) for name in cells.columns]
    traffic = senders[cells.index].repeat(len(receivers)).to_frame("source")
    traffic["target"] = receivers * len(cells)
    traffic["demand"] = cells.replace(["-", "\u2013", "\u2014"], None).to_numpy().ravel()
    return Dataset.from_sheet(sheet, traffic=traffic, matrix_caption=caption)


def tell_costs_from_traffic(datasets: Sequence[Dataset]) -> list[Dataset]:
    """A matrix holds links if its caption says so, or if nothing else does and nothing calls it traffic."""

    def says(words: str, dataset: Dataset, more: str = "") -> bool:
        return bool(re.search(words, f"{dataset.matrix_caption} {more}".replace("_", " ")))

    matrices = [found for found in datasets if found.matrix_caption is not None and not says(OF_TRAFFIC, found)]
    costs = [found for found in matrices if says(OF_COSTS, found)]
    if not costs and all(found.links is None for found in datasets):
        costs = [found for found in matrices if not says(OF_TRAFFIC, found, Path(found.origin).name)]
        costs = (
            costs if len(costs) < 2 else [found for found in costs if says(OF_COSTS, found, Path(found.origin).name)]
        )
    return [_as_links(found) if costs and found is costs[0] else found for found in datasets]


def _as_links(matrix: Dataset) -> Dataset:
    """Where only one half is filled in, a cost holds both ways."""
    assert matrix.traffic is not None
    cells = matrix.traffic.rename(columns={"demand": "metric"})
    is_link = ~cells["metric"].astype("str").fillna("").str.strip(PADDING).str.fullmatch(NO_LINK)
    links = cells[is_link & (cells["source"] != cells["target"])]
    position = {name: number for number, name in enumerate(pd.concat([cells["source"], cells["target"]]).unique())}
    is_above = links["source"].map(position) < links["target"].map(position)
    note("cost_matrix", f"{matrix.origin} is taken as a matrix of link costs, in which 0 or a blank is no link.")
    return replace(matrix, links=links, traffic=None, directed=is_above.nunique() > 1, meanings={"metric": "matrix"})


def _with_names(sheet: Sheet) -> Sheet:
    """R writes no corner, and NumPy no names at all. Three numbers a row are more likely an edge list."""
    first, size = sheet.rows[0], len(sheet.rows)
    if size == len(first) > 3 and all(len(cells) == size and all(map(is_number, cells)) for cells in sheet.rows):
        if [cells[0] for cells in sheet.rows[1:]] == first[1:] and len(set(first[1:])) == size - 1:
            return replace(sheet, rows=[["", *first[1:]], *sheet.rows[1:]])
        names = list(map(str, range(size)))
        rows = [["", *names], *([name, *cells] for name, cells in zip(names, sheet.rows, strict=True))]
        return replace(sheet, lines=[0, *sheet.lines], rows=rows)
    if size == len(first) + 1 > 3 and [cells[0] for cells in sheet.rows[1:]] == first:
        return replace(sheet, rows=[["", *first], *sheet.rows[1:]])
    return sheet


def _is_header(sheet: Sheet, row: int) -> bool:
    corner, *top = (cell.strip(PADDING) for cell in sheet.rows[row])
    if len(top) < 2 or not all(map(_is_caption, sheet.rows[:row])):
        return False
    side = {cells[0].strip(PADDING).casefold() for cells in sheet.rows[row + 1 : row + 10_000]} - {""}
    names = [name.casefold() for name in top if name and not _is_summary(name)]
    known = len(side.intersection(names))
    is_link = corner and (is_number(corner) or corner.casefold() in side or (len(top) == 2 and is_number(top[1])))
    return known >= 2 and 2 * known > len(names) and not is_link


def _is_caption(cells: list[str]) -> bool:
    """A title or a pivot table's upper header has few cells, or repeats one. Any other row is part of a table."""
    return len(set(cells) - {""}) <= 2


def _is_summary(name: str) -> bool:
    return is_total(name) or name in ("(blank)", "All")


def _is_axis_name(senders: "pd.Series[str]", cells: pd.DataFrame) -> "pd.Series[bool]":
    """pandas gives the name of the senders' axis a row of its own."""
    return ~senders.isin(cells.columns) & cells.eq("").all(axis="columns")


def _without_remarks(cells: pd.DataFrame, side: dict[str, str], origin: str) -> pd.DataFrame:
    """A column that is no sender, and has words or nothing in it, is no receiver either."""

    def is_remarks(name: str, column: "pd.Series[str]") -> bool:
        given = [] if name.casefold() in side else [cell for cell in column if cell.strip(PADDING + "-")]
        is_named = re.fullmatch(r"(?i)(remark|note|comment|description)s?", name)
        return name.casefold() not in side and bool(is_named or 2 * sum(map(is_quantity, given)) < len(given))

    are_remarks = [is_remarks(str(name), column) for name, column in cells.items()]
    if any(are_remarks):
        note(
            "matrix_remarks",
            f"{origin}: the column {some(cells.columns[are_remarks])} holds remarks, and is left out of the matrix.",
        )
    return cells.loc[:, [not is_so for is_so in are_remarks]]
