"""Effective demand: all of the network's demand, mapped onto the few routers of a subgraph."""

import numpy as np

from cdsma.method.wcbc import PathCounts, gather


def effective_demand(counts: PathCounts, demand: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Follow each router's demand along its shortest paths to the host, and credit it to the first member on each."""
    is_member = np.zeros(len(demand), dtype=bool)
    is_member[members] = True
    return np.asarray(gather(counts, demand, is_member)[members])
