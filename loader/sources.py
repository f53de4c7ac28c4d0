"""From what a user names to a network, or to demand."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Unpack

import pandas as pd

from cdsma.loader import generated
from cdsma.loader.formats.igp import topology as igp
from cdsma.loader.formats.igp.model import Dump
from cdsma.loader.formats.netbox import topology as netbox_lists
from cdsma.loader.formats.netbox.model import Export
from cdsma.loader.formats.recognise import parse
from cdsma.loader.formats.research import rocketfuel, topohub
from cdsma.loader.formats.tables.matrix import tell_costs_from_traffic
from cdsma.loader.formats.tables.plain import Parsed, read_demand_table, without_stray_exports
from cdsma.loader.formats.tables.traffic import tell_traffic_from_links
from cdsma.loader.live import neo4j, netbox
from cdsma.loader.text.document import Document
from cdsma.loader.tidy.assemble import assemble, check_chosen_columns, traffic_demand
from cdsma.loader.tidy.clean_tables import tidy
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import keywords
from cdsma.model.keywords.spelling import spelled
from cdsma.model.names import some
from cdsma.model.network import Network
from cdsma.model.options.reading import IGP_FILTERS, NETBOX_FILTERS, Reading, wanted

Source = str | Path | BinaryIO


@keywords
def read(*sources: Source, **reading: Unpack[Reading]) -> Network:
    """Read one snapshot. Several sources are its parts, such as a link table and a router table.

    A source is a path, an open binary file, "-" for standard input, or a name such as "topohub:sndlib/geant".

    >>> read("ring:5")
    <Network: 5 routers, 5 links, by hops>
    """
    if not sources:
        raise CdsmaError("Name at least one source.")
    return assemble(lambda: _datasets(sources, reading), reading)


@keywords
def read_demand(source: Source, **reading: Unpack[Reading]) -> "pd.Series[float]":
    """Read demand by router, from a router table, a traffic matrix, or any source that carries demand."""
    parsed = _parse(source, reading, for_demand=True)
    datasets = [tidy(found, reading) for found in parsed if isinstance(found, Dataset)]
    check_chosen_columns(datasets, reading)
    if any(dataset.traffic is not None for dataset in datasets):
        return traffic_demand(datasets)
    for dataset in datasets:
        if dataset.routers is not None and "demand" in dataset.routers and dataset.routers["demand"].notna().any():
            return dataset.routers.set_index("id")["demand"].dropna()
    raise CdsmaError(
        f"{parsed[0].origin} holds no demand. "
        f"If a column has it, name that with {spelled('columns', {'demand': 'NAME'})}."
    )


def _datasets(sources: Sequence[Source], reading: Reading) -> list[Dataset]:
    parsed = without_stray_exports([found for source in sources for found in _parse(source, reading)])
    datasets = rocketfuel.join_latencies([found for found in parsed if isinstance(found, Dataset)])
    return tell_traffic_from_links(tell_costs_from_traffic([*_gathered(parsed, reading), *datasets]), reading)


def _gathered(parsed: list[Parsed], reading: Reading) -> list[Dataset]:
    """Join the dumps of one network, and the lists of one NetBox."""
    dumps = [found for found in parsed if isinstance(found, Dump)]
    exports = [found for found in parsed if isinstance(found, Export)]
    if not exports and wanted(reading, NETBOX_FILTERS):
        raise CdsmaError("Filters by site, role, tag or status are for NetBox sources, and none of these is one.")
    if not dumps and (keys := wanted(reading, IGP_FILTERS)):
        raise CdsmaError(f"The filter {some(keys)} is for a link-state database, and none of these sources is one.")
    if dumps:
        return [igp.topology(dumps, reading), *([netbox_lists.additions(exports, reading)] if exports else [])]
    return [netbox_lists.topology(exports, reading)] if exports else []


def _parse(source: Source, reading: Reading, for_demand: bool = False) -> list[Parsed]:
    if isinstance(source, str):
        scheme, _, rest = source.partition(":")
        if scheme in generated.SCHEMES and rest:
            return [generated.generate(scheme, rest)]
        if scheme == "topohub" and rest:
            return [topohub.read(rest)]
        if scheme == "netbox" and rest:
            return [*netbox.fetch(rest, reading)]
        if re.match(r"neo4j:$|(neo4j|bolt)(\+s|\+ssc)?://", source):
            return [neo4j.fetch(source, reading)]
    document = Document.open(source, reading)
    parsed = parse(document, read_demand_table if for_demand else None)
    name = None if source == "-" else document.path.stem.removesuffix(".clab")
    return [replace(found, name=found.name or name) for found in parsed]
