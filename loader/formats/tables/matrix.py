"""A traffic matrix: a row for each router that sends, and a column for each that receives."""

from cdsma.loader.text.sheets import PADDING, Sheet
from cdsma.loader.tidy.column_names import is_total
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.numbers import is_number


def read(sheet: Sheet) -> Dataset | None:
    """Return nothing unless most of the names along the top come again down the side."""
    header = sheet.find_header(lambda cells: sum(map(bool, cells)) > 1 and len(cells) > 2)
    if header is None:
        return None
    corner, *top = (cell.strip(PADDING) for cell in sheet.rows[header])
    side = {
        name.casefold(): name for cells in sheet.rows[header + 1 : header + 10_000] if (name := cells[0].strip(PADDING))
    }
    known = sum(name.casefold() in side for name in top)
    is_link = corner and (is_number(corner) or corner.casefold() in side or (len(top) == 2 and is_number(top[1])))
    if known < 2 or 2 * known <= sum(map(bool, top)) or is_link:
        return None

    sheet.rows[header][0] = "from/to"
    cells = sheet.below(header)
    senders = cells.pop("from/to").str.strip(PADDING)
    cells = cells.loc[~senders.map(is_total).astype(bool), [not is_total(name) for name in cells.columns]]
    exact = set(side.values())
    receivers = [name if name in exact else side.get(name.casefold(), name) for name in cells.columns]
    traffic = senders[cells.index].repeat(len(receivers)).to_frame("source")
    traffic["target"] = receivers * len(cells)
    traffic["demand"] = cells.replace("-", None).to_numpy().ravel()
    return Dataset.from_sheet(sheet, traffic=traffic)
