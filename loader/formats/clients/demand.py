"""All the files of clients that were given, as one source of demand."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import pandas as pd
import pyarrow as pa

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
        for batch in _read_ahead(batch for found in files for batch in found.batches()):
            tally.add(batch)
        return tally.demand(counted)

    headers = frozenset[str]().union(*(found.headers for found in files))
    return Dataset(origin, headers=headers, meanings={"demand": counted}, demand_of=demand_of)


def _read_ahead(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Parse the next batch while this one is added up. The context carries where notes go."""
    context = copy_context()

    def take() -> pa.Table | None:
        return context.run(lambda: next(batches, None))

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(take)
        while (batch := coming.result()) is not None:
            coming = pool.submit(take)
            yield batch
