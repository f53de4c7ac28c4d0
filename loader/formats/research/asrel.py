"""CAIDA's AS relationships. The third value is a business relationship, and no weight."""

import pandas as pd

from cdsma.loader.text.document import Document
from cdsma.loader.tidy.dataset import Dataset

RELATIONSHIPS = {"-1": "provider", "0": "peer", "1": "customer", "2": "sibling"}


def read(document: Document) -> Dataset:
    lines, rows = [], []
    for number, line in document.lines():
        cells = line.split("|")
        if len(cells) < 3 or cells[2] not in RELATIONSHIPS:
            raise document.error("a line should be like `3356|2914|0`.", number)
        lines.append(number)
        rows.append((cells[0], cells[1], RELATIONSHIPS[cells[2]]))
    return Dataset(document.name, links=pd.DataFrame(rows, index=lines, columns=["source", "target", "relationship"]))
