"""A network at the stated limit."""

import tempfile
from pathlib import Path

import cdsma
from benchmarks.harness import command, heading, random_links, row, show, throwaway_neo4j
from cdsma.model.limits import MAX_LINKS, MAX_ROUTERS


def run() -> None:
    with throwaway_neo4j(), tempfile.TemporaryDirectory() as folder:
        random_links(MAX_ROUTERS, MAX_LINKS).to_csv(path := Path(folder) / "limit.csv", index=False)
        heading(f"{MAX_ROUTERS:,} routers, {MAX_LINKS:,} links", "Time", "Peak memory of the client")
        work = {"First load": ["load", path], "Unchanged reload": ["load", path]}
        work["`place --engine memory --metric hops`"] = ["place", "limit", "--engine", "memory", "--metric", "hops"]
        for name, arguments in work.items():
            seconds, megabytes, _ = command(*arguments)
            row(name, show(seconds), f"{megabytes:,.0f} MB")
        with cdsma.connect() as inventory:
            assert [(found.routers, found.links, found.revision) for found in inventory.networks()] == [
                (MAX_ROUTERS, MAX_LINKS, 1)
            ]
