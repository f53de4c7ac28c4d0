"""Commands for the HTTP service and the Cypher dashboards."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from cdsma.cli import arguments
from cdsma.cli.terminal import print_json, say
from cdsma.model.options import parse_gain
from cdsma.model.search_settings import EngineName
from cdsma.model.service import ROLLOUT_TIME

WATCH = "Watch loop"


def serve(
    host: Annotated[str, Option(metavar="H", help="Any address but loopback needs CDSMA_TOKEN.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="P", help="0 takes any that is free.")] = 8000,
    engine: Annotated[EngineName | None, Option(help="Where cDSMA's steps run, unless a request says.")] = None,
    watch: Annotated[
        bool, Option("--watch", help="Re-evaluate services on every change.", rich_help_panel=WATCH)
    ] = False,
    interval: Annotated[
        float, Option(min=0.05, metavar="S", help="Seconds between looks.", rich_help_panel=WATCH)
    ] = 2.0,
    min_gain: Annotated[
        str, Option(metavar="2%", help="The least that a move must save.", rich_help_panel=WATCH)
    ] = "2%",
    cooldown: Annotated[
        float, Option(min=0, metavar="S", help="Seconds between migrations.", rich_help_panel=WATCH)
    ] = 300,
    rollout_time: Annotated[
        float, Option(min=0, metavar="S", help="Seconds that a deployment may take.", rich_help_panel=WATCH)
    ] = ROLLOUT_TIME,
    sources: Annotated[
        Path | None, Option(metavar="FILE.toml", help="Sources to re-sync, and webhooks.", rich_help_panel=WATCH)
    ] = None,
    webhook: Annotated[
        list[str] | None,
        Option(metavar="URL", help="Post events there. CDSMA_WEBHOOK_SECRET signs them.", rich_help_panel=WATCH),
    ] = None,
) -> None:
    """Serve the HTTP API and the dashboard.

    Example: cdsma serve --watch
    """
    from cdsma.server.run import run
    from cdsma.server.watch.loop import WatchSettings
    from cdsma.server.watch.sources_file import SourcesFile, read_sources_file
    from cdsma.server.watch.webhooks import Receiver

    file = read_sources_file(sources) if sources else SourcesFile()
    settings = WatchSettings(interval, parse_gain(min_gain), cooldown, file.sources, rollout_time)
    receivers = [*map(Receiver.at, webhook or []), *(Receiver.at(hook.url, hook.secret_env) for hook in file.webhooks)]
    run(
        host,
        port,
        os.environ.get("CDSMA_TOKEN", "").strip() or None,
        settings if watch or sources else None,
        engine,
        receivers,
    )


def dashboard(
    out: Annotated[Path, Option(metavar="DIR", help="Where the files go.")] = Path("dashboards"),
    as_json: arguments.Json = False,
) -> None:
    """Export the Cypher dashboards, for NeoDash and as Neo4j Browser favourites.

    Example: cdsma dashboard --out dashboards
    """
    from cdsma.server.dashboard.panels import export

    neodash, favourites = export(out)
    if as_json:
        print_json({"neodash": str(neodash), "favourites": str(favourites)})
    else:
        say(f"In NeoDash, import {neodash}.", f"In Neo4j Browser, drop {favourites} onto the window.")
