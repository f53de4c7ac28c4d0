"""Seeded networks. Their routers are numbered from 0."""

import numpy as np
import pandas as pd

from cdsma.model import limits
from cdsma.model.errors import CdsmaError
from cdsma.model.network import Network

# The paper does not say how many links a new router brings. Two fits its figures.
LINKS_A_ROUTER = 2


def ring(routers: int) -> Network:
    _check(routers, least=3)
    each = np.arange(routers)
    angle = 2 * np.pi * each / routers
    places = {"x": np.cos(angle).round(9), "y": np.sin(angle).round(9)}
    return _network(f"ring-{routers}", routers, np.column_stack([each, (each + 1) % routers]), places)


def grid(rows: int, columns: int) -> Network:
    """Routers are numbered row by row."""
    _check(rows * columns, least=1)
    each = np.arange(rows * columns).reshape(rows, columns)
    across = np.column_stack([each[:, :-1].ravel(), each[:, 1:].ravel()])
    down = np.column_stack([each[:-1].ravel(), each[1:].ravel()])
    places = {"x": each.ravel() % columns, "y": each.ravel() // columns}
    return _network(f"grid-{rows}x{columns}", each.size, np.concatenate([across, down]), places)


def barabasi_albert(routers: int, seed: int = 0) -> Network:
    import networkx

    _check(routers, least=LINKS_A_ROUTER + 1)
    graph = networkx.barabasi_albert_graph(routers, LINKS_A_ROUTER, seed=seed)
    return _network(f"ba-{routers}", routers, np.array(graph.edges), {})


def _check(routers: int, least: int) -> None:
    limits.check_size(routers)
    if routers < least:
        raise CdsmaError(f"This kind of network needs at least {least} routers, not {routers}.")


def _network(name: str, routers: int, ends: np.ndarray, places: dict[str, np.ndarray]) -> Network:
    links = pd.DataFrame(ends, columns=["source", "target"]).astype("str")
    return Network(pd.DataFrame({"id": np.arange(routers).astype(str), **places}), links, name=name, source=name)
