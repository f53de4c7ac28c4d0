"""`cdsma demo`: the whole job on a real network."""

import shlex
import shutil
import sys

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.output import print_json, say
from cdsma.cli.services_text import print_migration, print_service

SOURCE, SERVICE, START = "topohub:sndlib/geant", "resolver", "ny1.ny"
MARK = f"cdsma demo, from {SOURCE}"


def demo(as_json: shared.Json = False) -> None:
    """Load GÉANT with its measured demand, start a service in New York, and migrate it by km.

    Example: cdsma demo
    """
    from cdsma.loader import read

    geant = read(SOURCE)
    geant.source = MARK
    # Stated, so that a second run undoes any experiments with the first.
    geant.routers = geant.routers.assign(drained=False, can_host=True)
    geant.links = geant.links.assign(down=False)
    with cdsma.connect() as inventory:
        name = _free_name(inventory)
        inventory.load(geant, name, force=True)
        if any(service.name == SERVICE for service in inventory.services(name)):
            inventory.remove_service(name, SERVICE)
        inventory.add_service(name, SERVICE, START, metric="km")
        # So few candidates that there is more than one hop to see.
        migration = inventory.migrate(name, SERVICE, candidates=2)
        moves = inventory.history(name, SERVICE)
    if as_json:
        print_json(migration)
        return
    say(f"Loaded GÉANT as {name}: {len(geant.routers)} routers, {len(geant.links)} links and their measured demand.")
    say(f"Started the service {SERVICE} at {START}, in New York.", "")
    print_migration(migration)
    say("", "Neo4j now holds:")
    print_service(migration.service, moves)
    say("", "Try next:")
    suggestions = {
        f"place {name} --metric km --without {migration.best_host}": "what if the host fails?",
        f"place {name} --metric km --sites 3": "three sites in place of one",
        f"failures {name} --service {SERVICE}": "every single failure, ranked",
        "serve": "the dashboard",
    }
    program = "cdsma" if shutil.which("cdsma") else shlex.quote(sys.argv[0])
    say(*(f"  {program} {command:45} # {purpose}" for command, purpose in suggestions.items()))


def _free_name(inventory: "cdsma.Inventory") -> str:
    """A network of the user's own may be called geant too."""
    taken = {stored.name for stored in inventory.networks()}
    name = "geant"
    while name in taken and [first.source for first in inventory.revisions(name)[-1:]] != [MARK]:
        name += "-demo"
    return name
