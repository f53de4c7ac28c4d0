"""The demo: GÉANT with its measured demand, and a service that has migrated across it."""

from cdsma.inventory import Inventory
from cdsma.loader import read
from cdsma.model.service import Migration

SOURCE = "topohub:sndlib/geant"
SERVICE = "resolver"
START = "ny1.ny"
MARK = f"cdsma demo, from {SOURCE}"


def run_demo(inventory: Inventory) -> Migration:
    geant, name = read(SOURCE), _free_name(inventory)
    geant.source = MARK
    # Stated, so that a second run undoes any experiments with the first.
    geant.routers = geant.routers.assign(drained=False, can_host=True)
    geant.links = geant.links.assign(down=False)
    inventory.load(geant, name, force=True)
    if any(service.name == SERVICE for service in inventory.services(name)):
        inventory.remove_service(name, SERVICE)
    inventory.add_service(name, SERVICE, START, metric="km")
    # So few candidates that there is more than one hop to see.
    return inventory.migrate(name, SERVICE, candidates=2)


def _free_name(inventory: Inventory) -> str:
    """A network of the user's own may be called geant too."""
    taken = {stored.name for stored in inventory.networks()}
    name = "geant"
    while name in taken and [first.source for first in inventory.revisions(name)[-1:]] != [MARK]:
        name += "-demo"
    return name
