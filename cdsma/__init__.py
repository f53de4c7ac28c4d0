"""Tells a network operator where a service should run, and proves it.

The names here, and those of `cdsma.loader`, are the public interface. Other modules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cdsma.model.errors import CdsmaError, ConflictError, NoFitError, NotFoundError, TooLargeError, UnavailableError
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.reports import Changes, Problem
from cdsma.model.service import Advice, JointMigration, Migration, Move, Service, ServiceChanges
from cdsma.model.simulation import Simulation

if TYPE_CHECKING:
    from cdsma.inventory import Inventory, connect
    from cdsma.model.network import Network, RouterTable
    from cdsma.questions import centrality, evaluate, failures, place, simulate, sites

__all__ = [
    "Advice",
    "Assessment",
    "CdsmaError",
    "Changes",
    "ConflictError",
    "Inventory",
    "JointMigration",
    "JointPlacement",
    "Migration",
    "Move",
    "Network",
    "NoFitError",
    "NotFoundError",
    "Placement",
    "Problem",
    "RouterTable",
    "Service",
    "ServiceChanges",
    "Simulation",
    "TooLargeError",
    "UnavailableError",
    "centrality",
    "connect",
    "evaluate",
    "failures",
    "place",
    "simulate",
    "sites",
]

# These pull in pandas, numba or the driver, which `cdsma --help` should not wait for.
_LATE = {
    "Network": "cdsma.model.network",
    "RouterTable": "cdsma.model.network",
    **dict.fromkeys(["centrality", "evaluate", "failures", "place", "simulate", "sites"], "cdsma.questions"),
    "Inventory": "cdsma.inventory",
    "connect": "cdsma.inventory",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module 'cdsma' has no attribute {name!r}")
        return getattr(import_module(_LATE[name]), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATE]
