"""The `cdsma` command. Commands import the library inside their bodies, so that `--help` is quick."""

import atexit
import gc
import io
import logging
import sys
from typing import Annotated, Any

import typer

from cdsma.cli.commands import database, networks, paper, questions, services, serving, writes
from cdsma.cli.flags import App
from cdsma.cli.terminal import Remarks, remark
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import as_flag, naming_options
from cdsma.output.notes import log

app = App(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="rich")

COMMANDS: dict[str, list[Any]] = {
    "Start here": [services.demo],
    "Inventory": [writes.load, writes.demand, networks.networks, networks.inspect, networks.export, networks.drop],
    "Answers": [questions.place, questions.evaluate, questions.sites, questions.centrality, questions.failures],
    "The paper": [paper.simulate, paper.experiment],
    "Services": [services.migrate, services.apply, serving.serve, serving.dashboard],
}
for panel, listed in COMMANDS.items():
    for command in listed:
        app.command(rich_help_panel=panel)(command)
app.add_typer(writes.app, name="set", rich_help_panel="Inventory")
app.add_typer(database.app, name="db", rich_help_panel="Inventory")
app.add_typer(services.app, name="service", rich_help_panel="Services")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"cdsma {version('cdsma')}")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find where a service should run so that its users are closest to it, and keep that answer right.

    NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD name a Neo4j server. Without them, cdsma runs its own.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe gets UTF-8 whatever the locale, and a terminal that lacks a letter gets its escape.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    if arguments is None:
        # Imports and tables make many objects and little garbage. Searching them for it is a fifth of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    handler = Remarks()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with naming_options(as_flag):
            app(arguments, prog_name="cdsma")
    except CdsmaError as error:
        remark(f"Error: {error}")
        sys.exit(1)
    except SystemError as error:
        # Ctrl-C that lands as a compiled kernel returns arrives wrapped in these.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, KeyboardInterrupt):
            raise
        sys.exit(130)
    except MemoryError:
        remark("Error: This machine ran out of memory.")
        sys.exit(1)
    finally:
        log.removeHandler(handler)
