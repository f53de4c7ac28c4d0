"""From what a user names to a network, or to demand."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from cdsma.loader import generated
from cdsma.loader.formats.netbox.cabling import Plant
from cdsma.loader.formats.netbox.tracing import trace
from cdsma.loader.formats.recognise import Piece, parse
from cdsma.loader.formats.research import topohub
from cdsma.loader.formats.tables.plain import as_traffic, read_demand_table
from cdsma.loader.live import neo4j, netbox
from cdsma.loader.text.document import Document
from cdsma.loader.tidy.assemble import assemble, check_chosen_columns, traffic_demand
from cdsma.loader.tidy.dataset import Part, tidy
from cdsma.loader.tidy.headers import ROUTER_NAMES
from cdsma.model.errors import CdsmaError
from cdsma.model.network import Network
from cdsma.model.reading import Reading

Source = str | Path | BinaryIO


def read(*sources: Source, **options: Any) -> Network:
    """Read one snapshot. Several sources are its parts, such as a link table and a router table.

    A source is a path, an open binary file, "-" for standard input, or a name such as "topohub:sndlib/geant".
    The keywords match the flags of `cdsma load`.

    >>> read("ring:5")
    <Network: 5 routers, 5 links, by hops>
    """
    if not sources:
        raise CdsmaError("Name at least one source.")
    reading = Reading(**options)
    pieces = [piece for source in sources for piece in _pieces(source, reading)]
    parts = [piece for piece in pieces if isinstance(piece, Part)]
    plants = [piece for piece in pieces if isinstance(piece, Plant)]
    if plants:
        parts.insert(0, trace(plants, reading))
    elif reading.filters:
        raise CdsmaError("Filters are for NetBox sources, and none of these is one.")
    if sum(part.links is not None for part in parts) > 1:
        parts = [as_traffic(part, reading, _amounts(part)) or part for part in parts]
    return assemble([tidy(part, reading) for part in parts], reading)


def read_demand(source: Source, **options: Any) -> "pd.Series[float]":
    """Read demand by router, from a router table, a traffic matrix, or any source that carries demand."""
    reading = Reading(**options)
    pieces = _pieces(source, reading, for_demand=True)
    parts = [tidy(piece, reading) for piece in pieces if isinstance(piece, Part)]
    check_chosen_columns(parts, reading)
    if any(part.traffic is not None for part in parts):
        return traffic_demand(parts)
    for part in parts:
        if part.routers is not None and "demand" in part.routers and part.routers["demand"].notna().any():
            return part.routers.set_index("id")["demand"].dropna()
    raise CdsmaError(f"{pieces[0].origin} holds no demand. If a column has it, name that with --column demand=NAME.")


def _amounts(part: Part) -> list[str]:
    """Beside a link table, a table of nothing but two ends and their traffic is a matrix. So is one with a demand."""
    is_bare = part.links is not None and len(part.links.columns) == 3
    return ["demand", *(["volume", *ROUTER_NAMES["demand"]] if is_bare else [])]


def _pieces(source: Source, reading: Reading, for_demand: bool = False) -> list[Piece]:
    if isinstance(source, str):
        scheme, _, rest = source.partition(":")
        if scheme in generated.SCHEMES and rest:
            return [generated.generate(scheme, rest)]
        if scheme == "topohub" and rest:
            return [topohub.read(rest)]
        if scheme == "netbox" and rest:
            return [netbox.fetch(rest, reading)]
        if re.match(r"neo4j:$|(neo4j|bolt)(\+s|\+ssc)?://", source):
            return [neo4j.fetch(source, reading)]
    document = Document.open(source, reading)
    pieces = parse(document, read_demand_table if for_demand else None)
    name = None if source == "-" else document.path.stem.removesuffix(".clab")
    return [replace(piece, name=piece.name or name) for piece in pieces]
