"""From what a user names to a network, or to demand."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache, partial
from typing import Unpack

import pandas as pd

from cdsma.loader.formats.clients import demand as clients
from cdsma.loader.formats.clients.owners import Prefixes, is_prefix_table
from cdsma.loader.formats.clients.records import Clients
from cdsma.loader.formats.igp import topology as igp
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.formats.neighbours import topology as neighbours
from cdsma.loader.formats.netbox import topology as netbox_lists
from cdsma.loader.formats.netbox.model import Export
from cdsma.loader.formats.recognise import parse
from cdsma.loader.formats.research import rocketfuel, topohub
from cdsma.loader.formats.tables.matrix import tell_costs_from_traffic
from cdsma.loader.formats.tables.plain import Parsed, read_demand_table, read_sheets, read_table, without_stray_exports
from cdsma.loader.formats.tables.traffic import tell_traffic_from_links
from cdsma.loader.live import neo4j
from cdsma.loader.live.command import Command
from cdsma.loader.text.document import File, opened
from cdsma.loader.text.sheets import Sheet
from cdsma.loader.tidy.assemble import (
    check_chosen_columns,
    network_of,
    router_table_of,
    tidied,
    traffic_demand,
)
from cdsma.loader.tidy.clean_tables import tidy
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.addresses import without_addresses
from cdsma.model.errors import CdsmaError, KeywordError
from cdsma.model.keywords import complete, keywords
from cdsma.model.messages import Message, Remedy, option_name
from cdsma.model.names import some
from cdsma.model.network import Network, RouterTable
from cdsma.model.reading import IGP_FILTERS, NETBOX_FILTERS, Reading, wanted
from cdsma.model.router_ids import routers_meant
from cdsma.synthetic import topologies

Source = File | Command
GENERATED = ("ring", "grid", "ba")


@keywords
def read(*sources: Source, **reading: Unpack[Reading]) -> Network:
    """Read one snapshot. Several sources are its parts, such as a link table and a router table.

    A source is a path, an open binary file, "-" for standard input, or a name such as "topohub:sndlib/geant".

    >>> read("ring:5")
    <Network: 5 routers, 5 links, by hops>
    """
    reading = complete(Reading, reading)
    with ExitStack() as files:
        return network_of(*_tidied(sources, reading, files), reading)


@keywords
def read_update(*sources: Source, **reading: Unpack[Reading]) -> Network | RouterTable:
    """Read what `Inventory.load` takes: a snapshot as `read` does, or else tables of routers alone."""
    reading = complete(Reading, reading)
    with ExitStack() as files:
        datasets, assumed = _tidied(sources, reading, files)
        return router_table_of(datasets, assumed) or network_of(datasets, assumed, reading)


@keywords
def read_demand(
    source: Source, *more: Source, network: Network | Callable[[], Network] | None = None, **reading: Unpack[Reading]
) -> "pd.Series[float]":
    """Read demand by router, from a router table, a traffic matrix, or any source that carries demand.

    Flows and logs may be several files, and need `prefixes` or the `network`, for which a function may stand.
    """
    reading = complete(Reading, reading)

    @cache
    def routers() -> pd.DataFrame | None:
        return None if network is None else (network() if callable(network) else network).routers

    def are_clients(keys: list[str]) -> bool:
        known = routers()
        if reading["prefixes"] or known is None:
            return bool(reading["prefixes"])
        # The addresses are those of clients, unless at least half of them name routers.
        return len(routers_meant(keys, known)) < len(set(keys)) / 2

    with ExitStack() as files:
        parsed = _parse([source, *more], reading, partial(read_demand_table, are_clients=are_clients), files)
        if more and not all(isinstance(found, Clients | Prefixes) for found in parsed):
            raise CdsmaError("Only flows and logs can be several files. Give any other demand as one.")
        datasets = [
            *_clients(parsed, reading),
            *(_tidy_demand(found, reading) for found in parsed if isinstance(found, Dataset)),
        ]
        check_chosen_columns(datasets, reading)
        if datasets and datasets[0].demand_of:
            return datasets[0].demand_of(routers())
    if any(dataset.traffic is not None for dataset in datasets):
        return traffic_demand(datasets)
    for dataset in datasets:
        if dataset.routers is not None and "demand" in dataset.routers and dataset.routers["demand"].notna().any():
            return dataset.routers.set_index("id")["demand"].dropna()
    raise CdsmaError(
        f"{parsed[0].origin} holds no demand. "
        f"If a column has it, name that with {option_name('columns', {'demand': 'NAME'})}.",
        code="no_demand_column",
        remedies=[Remedy("columns")],
    )


def _tidied(sources: Sequence[Source], reading: Reading, files: ExitStack) -> tuple[list[Dataset], list[Message]]:
    if not sources:
        raise CdsmaError("Name at least one source.")
    if any(isinstance(source, list | tuple) for source in sources):
        raise KeywordError("Each source is an argument of its own. For a list of them, write read(*sources).")
    return tidied(lambda: _datasets(_parse(sources, reading, read_table, files), reading), reading)


def _datasets(parsed: list[Parsed], reading: Reading) -> list[Dataset]:
    parsed = without_stray_exports(parsed)
    datasets = rocketfuel.join_latencies([found for found in parsed if isinstance(found, Dataset)])
    datasets = [*_topologies(parsed, reading), *datasets, *_clients(parsed, reading)]
    return tell_traffic_from_links(tell_costs_from_traffic(datasets), reading)


def _tidy_demand(dataset: Dataset, reading: Reading) -> Dataset:
    """It may be a table of clients that was taken for one of routers. An error names the line, which is enough."""
    try:
        return tidy(dataset, reading)
    except CdsmaError as error:
        raise error.reworded(without_addresses(str(error))) from None


def _topologies(parsed: list[Parsed], reading: Reading) -> list[Dataset]:
    """Join the dumps of one network, its tables of neighbours, and the lists of one NetBox."""
    tables = [found for found in parsed if isinstance(found, neighbours.NeighbourTables)]
    cabled = [neighbours.topology(tables)] if tables else []
    dumps = [found for found in parsed if isinstance(found, Dump)]
    exports = [found for found in parsed if isinstance(found, Export)]
    if not exports and wanted(reading, NETBOX_FILTERS):
        raise CdsmaError("Filters by site, role, tag or status are for NetBox sources, and none of these is one.")
    if not dumps and (keys := wanted(reading, IGP_FILTERS)):
        raise CdsmaError(f"The filter {some(keys)} is for a link-state database, and none of these sources is one.")
    if dumps:
        return [igp.topology(dumps, reading), *([netbox_lists.additions(exports, reading)] if exports else []), *cabled]
    return [netbox_lists.topology(exports, reading), *cabled] if exports else cabled


def _clients(parsed: list[Parsed], reading: Reading) -> list[Dataset]:
    if files := [found for found in parsed if isinstance(found, Clients)]:
        return [clients.dataset(files, [found for found in parsed if isinstance(found, Prefixes)], reading)]
    if given := [name for name in ("count", "to", "prefixes") if reading.get(name)]:
        raise CdsmaError(
            f"{option_name(given[0])} is for flows, logs and tables of addresses, and no source here is one."
        )
    return []


def _parse(
    sources: Sequence[Source], reading: Reading, read_sheet: Callable[[Sheet], list[Parsed]], files: ExitStack
) -> list[Parsed]:
    """Records of clients are read later, so their `files` stay open."""

    def read_any(sheet: Sheet) -> list[Parsed]:
        return [Prefixes(sheet.origin, sheet)] if sources[1:] and is_prefix_table(sheet) else read_sheet(sheet)

    parsed: list[Parsed] = []
    for source in sources:
        if not (found := _named(source, reading) if isinstance(source, str) else []):
            stream = files.enter_context(source.output() if isinstance(source, Command) else opened(source))
            found = parse(stream, reading, read_any)
        parsed += found
    if any(isinstance(found, Clients) for found in parsed):
        return parsed
    tables = (read_sheets([found.sheet], read_sheet) if isinstance(found, Prefixes) else [found] for found in parsed)
    return [found for some_tables in tables for found in some_tables]


def _named(source: str, reading: Reading) -> list[Parsed]:
    """Return nothing for the name of a file."""
    scheme, _, rest = source.partition(":")
    if scheme in GENERATED and rest:
        return [_generated(scheme, rest)]
    if scheme == "topohub" and rest:
        return [topohub.read(rest)]
    if scheme == "netbox" and rest:
        from cdsma.loader.live import netbox

        return [*netbox.fetch(rest, reading)]
    if scheme == "prometheus" and rest:
        from cdsma.loader.live import prometheus

        return [prometheus.fetch(rest, reading)]
    return [neo4j.fetch(source, reading)] if re.match(r"neo4j:$|(neo4j|bolt)(\+s|\+ssc)?://", source) else []


def _generated(scheme: str, detail: str) -> Dataset:
    if scheme == "ring" and re.fullmatch(r"[0-9]{1,9}", detail):
        network = topologies.ring(int(detail))
    elif scheme == "grid" and (size := re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})", detail)):
        network = topologies.grid(int(size[1]), int(size[2]))
    elif scheme == "ba" and (size := re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?", detail)):
        network = topologies.barabasi_albert(int(size[1]), seed=int(size[2] or 0))
    else:
        raise CdsmaError(
            f'"{scheme}:{detail}" is no generated network. Examples: ring:20, grid:10x10, ba:100, ba:100:7.'
        )
    return Dataset(f"{scheme}:{detail}", network.routers, network.links, verbatim=True, name=network.name)
