"""Sources such as `grid:10x10`, which name a generated network."""

import re

from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.errors import CdsmaError
from cdsma.synthetic import topologies

SCHEMES = ("ring", "grid", "ba")


def generate(scheme: str, detail: str) -> Dataset:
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
