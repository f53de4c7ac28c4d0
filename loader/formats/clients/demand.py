"""All the files of clients that were given, as one source of demand."""

from collections.abc import Sequence

import pandas as pd

from cdsma.loader.formats.clients.owners import Owners
from cdsma.loader.formats.clients.records import Clients
from cdsma.loader.formats.clients.tally import Tally
from cdsma.loader.text.document import Document
from cdsma.loader.text.workbooks import split_any
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import some
from cdsma.model.options.reading import PLAIN_READING, Reading


def dataset(files: Sequence[Clients], reading: Reading) -> Dataset:
    origin, (counted, *others) = some(found.origin for found in files), sorted({found.counted for found in files})
    if others:
        raise CdsmaError(f"{origin} count both {counted} and {others[0]}. Choose with {spelled('count')}.")

    def demand_of(routers: pd.DataFrame | None) -> "pd.Series[float]":
        prefixes = reading["prefixes"]
        if routers is None and not prefixes:
            raise CdsmaError(f"{origin} holds clients. To find their routers, give `network` or `prefixes`.")
        sheets = split_any(Document.open(prefixes, PLAIN_READING)) if prefixes else []
        tally = Tally(
            origin, Owners(routers, max(sheets, key=lambda sheet: len(sheet.rows), default=None)), reading["to"]
        )
        for batch in (batch for found in files for batch in found.batches()):
            tally.add(batch)
        return tally.demand(counted)

    headers = frozenset[str]().union(*(found.headers for found in files))
    return Dataset(origin, headers=headers, meanings={"demand": counted}, demand_of=demand_of)
