"""From any source to a `Network` or to demand, and from a `Network` to a file. The names here are public.

Imports `store`, `synthetic` and what lies below them.
"""

from cdsma.loader.export import write
from cdsma.loader.objects import from_frames, from_networkx, from_py2neo, to_networkx, to_py2neo
from cdsma.loader.services import read_services
from cdsma.loader.sources import read, read_demand, read_update

__all__ = [
    "from_frames",
    "from_networkx",
    "from_py2neo",
    "read",
    "read_demand",
    "read_services",
    "read_update",
    "to_networkx",
    "to_py2neo",
    "write",
]
