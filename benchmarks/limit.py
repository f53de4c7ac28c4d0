"""A network at the stated limit."""

import tempfile
from pathlib import Path

import cdsma
from benchmarks.harness import command, heading, row, throwaway_neo4j
from benchmarks.networks import random_links
from cdsma.model.limits import MAX_LINKS, MAX_ROUTERS


def run() -> None:
    with throwaway_neo4j(), tempfile.TemporaryDirectory() as folder:
        random_links(MAX_ROUTERS, MAX_LINKS).to_csv(path := Path(folder) / "limit.csv", index=False)
        heading(f"{MAX_ROUTERS:,} routers, {MAX_LINKS:,} links", "Time", "Peak memory of the client")
        row("First load", *command("load", path).cells)
        row("Unchanged reload", *command("load", path).cells)
        placing = command("place", "limit", "--engine", "memory", "--metric", "hops")
        row("`place --engine memory --metric hops`", *placing.cells)
        with cdsma.connect() as inventory:
            assert [(found.routers, found.links, found.revision) for found in inventory.networks()] == [
                (MAX_ROUTERS, MAX_LINKS, 1)
            ]
