"""What a question takes for a network."""

import os
import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from cdsma.loader.objects import from_frames, from_networkx
from cdsma.loader.sources import read
from cdsma.model.errors import KeywordError
from cdsma.model.network import Network

if TYPE_CHECKING:
    import networkx

AnyNetwork: TypeAlias = (
    "Network | networkx.Graph | pd.DataFrame | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]"
)


def as_network(given: AnyNetwork) -> Network:
    """A DataFrame holds links. Text is a source as `read` takes it, and a list has the parts of one snapshot."""
    if isinstance(given, Network):
        return given
    if isinstance(given, pd.DataFrame):
        return from_frames(given)
    if hasattr(given, "is_directed"):
        return from_networkx(given)
    parts: Sequence[Any] = given if isinstance(given, list | tuple) and given else [given]
    if all(isinstance(part, str | os.PathLike) for part in parts):
        return read(*map(os.fspath, parts))
    wanted = "a Network, a NetworkX graph, a DataFrame of links or a path"
    raise KeywordError(f"The network of a question is {reprlib.repr(given)}. It must be {wanted}.")
