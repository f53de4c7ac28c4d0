"""`cdsma db`: the local Neo4j, and backups of any."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument

import cdsma
from cdsma.cli import arguments
from cdsma.cli.flags import App, with_flags
from cdsma.cli.terminal import print_json, remark, say
from cdsma.model.names import count, some
from cdsma.model.options import RestoreOptions

app = App(help="Control the local Neo4j. Back up and restore any.")
File = Annotated[Path, Argument(metavar="FILE", help="The backup, as gzipped JSON.")]


@app.command()
def start(as_json: arguments.Json = False) -> None:
    """Start the local Neo4j. Other commands do that when they need it.

    Example: cdsma db start
    """
    from cdsma.localdb.server import LocalServer

    LocalServer().start()
    status(as_json)


@app.command()
def stop(as_json: arguments.Json = False) -> None:
    """Stop the local Neo4j. Its data stays.

    Example: cdsma db stop
    """
    from cdsma.localdb.server import LocalServer

    was_running = LocalServer().stop()
    if as_json:
        print_json({"stopped": was_running})
    else:
        say("Stopped the local Neo4j." if was_running else "The local Neo4j was not running.")


@app.command()
def status(as_json: arguments.Json = False) -> None:
    """Say whether the local Neo4j runs, and how to open Neo4j Browser.

    Example: cdsma db status
    """
    from cdsma.localdb.server import USERNAME, LocalServer

    server = LocalServer()
    process, ports = server.process(), server.ports
    if os.environ.get("NEO4J_URI"):
        remark("NEO4J_URI is set, so other commands use that server and not this one.")
    if as_json:
        login = {"username": USERNAME, "password_file": str(server.password_file), "home": str(server.home)}
        address = {"uri": ports.uri, "browser": ports.browser}
        print_json({"running": bool(process), "pid": process and process.pid, **address, **login})
    elif process is None:
        say(f"The local Neo4j is not running. `cdsma db start` starts it, with its data in {server.home}.")
    else:
        say(
            f"The local Neo4j is running as process {process.pid}, with its data in {server.home}.",
            f"  Browser   {ports.browser}",
            f"  Connect   {ports.uri}",
            f"  User      {USERNAME}",
            f"  Password  in {server.password_file}",
        )


@app.command()
def backup(file: File, as_json: arguments.Json = False) -> None:
    """Save all networks, services and history to a file.

    Example: cdsma db backup inventory.json.gz
    """
    with cdsma.connect() as inventory:
        _report("Saved", inventory.backup(file), as_json)


@app.command()
@with_flags
def restore(file: File, options: RestoreOptions, as_json: arguments.Json = False) -> None:
    """Bring back the networks of a backup, on any server.

    Example: cdsma db restore inventory.json.gz
    """
    with cdsma.connect() as inventory:
        _report("Restored", inventory.restore(file, **options), as_json)


def _report(verb: str, names: list[str], as_json: bool) -> None:
    if as_json:
        print_json({"networks": names})
    else:
        say(f"{verb} {count(len(names), 'network')}{': ' if names else ''}{some(names)}.")
