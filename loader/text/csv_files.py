"""CSV, TSV and space-separated text: guess the separator, and split the lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from cdsma.loader.text.document import MAX_RECORDS, Document
from cdsma.loader.text.sheets import HEADER_WITHIN, Row, Sheet, collect_rows
from cdsma.model.limits import MAX_LINKS

END = "\ufffe"
# "#1,#2" is a link between two routers, and "# a,b" is a comment.
COMMENT = re.compile(r"[#%]+(\s|$)|#[^,;\t|]*$|```")


def split_text(document: Document) -> Sheet:
    separator = _separator(document)
    _check_row_count(document, separator)
    return collect_rows(document, document.name, _split(document, separator), separator)


def _separator(document: Document) -> str:
    """Choose the one that splits the most opening lines alike. A space stands for any run of blanks."""
    opening = [line for _, line in islice(document.lines(), 200)]
    if opening and (declared := re.fullmatch(r'(?i)"?sep=([,;|]?)"?', opening[0])):
        return declared[1] or "\t"
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in opening]

    def evenly_split(separator: str) -> int:
        widths = Counter(line.count(separator) for line in unquoted if separator in line)
        return max(widths.values(), default=0)

    # On a tie the comma loses, since it may be a decimal mark.
    best = max("\t;|,", key=evenly_split)
    return best if 2 * sum(best in line for line in unquoted) > len(unquoted) else " "


def _split(document: Document, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = document.raw_lines()
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    # The last line can only end up in a cell if a quote was left open.
    reader = csv.reader(chain(lines, ["\n", END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(END):
                if cells != [END]:
                    raise document.error("a quote opens here and is never closed.", line)
            elif cells and not (cells[0][:1] in "#%`" and COMMENT.match(separator.join(cells))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        problem = f"a cell has more than {csv.field_size_limit():,} characters. Is a quote left open?"
        raise document.error(problem, line) from None


def _check_row_count(document: Document, separator: str) -> None:
    """Count a long file's rows before keeping any, so that refusing it takes little memory."""
    is_export = "record" in document.text[:10]
    most = MAX_RECORDS if document.reading["directed"] or is_export else MAX_LINKS + HEADER_WITHIN
    if document.line_count() > most and sum(1 for _, cells in _split(document, separator) if any(cells)) > most:
        raise document.too_large()
