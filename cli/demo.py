"""`cdsma demo`: the whole job on a real network."""

import shlex
import shutil
import sys

import cdsma
from cdsma.cli import shared_arguments as shared
from cdsma.cli.output import print_json, say
from cdsma.cli.services_text import print_migration, print_service


def demo(as_json: shared.Json = False) -> None:
    """Load GÉANT with its measured demand, start a service in New York, and migrate it by km.

    Example: cdsma demo
    """
    from cdsma.demo import SERVICE, START, run_demo

    with cdsma.connect() as inventory:
        migration = run_demo(inventory)
        name = migration.service.network
        geant, moves, labels = inventory.revisions(name)[0], inventory.history(name, SERVICE), inventory.labels(name)
    if as_json:
        print_json(migration)
        return
    say(f"Loaded GÉANT as {name}: {geant.routers} routers, {geant.links} links and their measured demand.")
    say(f"Started the service {SERVICE} at {START}, in New York.", "")
    print_migration(migration, labels)
    say("", "Neo4j now holds:")
    print_service(migration.service, moves, labels)
    say("", "Try next:")
    suggestions = {
        f"place {name} --metric km --without {migration.best_host}": "what if the host fails?",
        f"place {name} --metric km --sites 3": "three sites in place of one",
        f"failures {name} --service {SERVICE}": "every single failure, ranked",
        "serve": "the dashboard",
    }
    program = "cdsma" if shutil.which("cdsma") else shlex.quote(sys.argv[0])
    say(*(f"  {program} {command:45} # {purpose}" for command, purpose in suggestions.items()))
