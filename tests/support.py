import json
import logging
import socket
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from cdsma import Network
from cdsma.localdb.server import LocalServer
from cdsma.model.column_types import to_records

ROOT = Path(__file__).parent.parent
CDSMA = [sys.executable, "-P", "-m", "cdsma"]
HOSTILE = [
    "it's",
    'say "x"',
    "`x`",
    "$network",
    "{x}",
    "[bold red]x[/]",
    "\x1b[31mred",
    "a\nb",
    "=cmd()",
    "<img src=x>",
]


def network(links, routers=None, **options):
    """Build one from "a-b b-c:5", where a number is the metric. `routers` maps an id to its properties."""
    rows = []
    for link in links.split():
        ends, _, metric = link.partition(":")
        source, target = ends.split("-")
        rows.append({"source": source, "target": target} | ({"metric": float(metric)} if metric else {}))
    ids = dict.fromkeys([*(row[end] for row in rows for end in ("source", "target")), *(routers or {})])
    table = pd.DataFrame([{"id": router, **(routers or {}).get(router, {})} for router in ids])
    return Network(table, pd.DataFrame(rows), **options)


def line(routers):
    return network(" ".join(f"r{number:02}-r{number + 1:02}" for number in range(routers - 1)))


def hostile_network():
    links = pd.DataFrame({"source": HOSTILE[:-1], "target": HOSTILE[1:], "odd `cost` $x": 2.5})
    return Network(pd.DataFrame({"id": HOSTILE, "note": HOSTILE[::-1]}), links)


def content(found):
    """A network's routers and links, in no particular order."""
    tables = (found.routers, found.links)
    return [sorted(to_records(table), key=lambda row: json.dumps(row, sort_keys=True)) for table in tables]


def link_tuples(found, *columns):
    rows = to_records(found.links)
    return sorted((*sorted([row["source"], row["target"]]), *(row.get(name) for name in columns)) for row in rows)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(check, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


class ThrowawayServer(LocalServer):
    # Each test empties the database, and Neo4j would plan every statement anew for each size of it.
    settings = ("dbms.cypher.min_replan_interval=1h",)

    def _configure(self, *arguments, **options):
        super()._configure(*arguments, **options)
        with (self.home / "neo4j.conf").open("a") as file:
            file.writelines(f"{setting}\n" for setting in self.settings)


@contextmanager
def throwaway_server(home):
    server = ThrowawayServer(home)
    server.home.mkdir(parents=True, exist_ok=True)
    (server.home / "ports.json").write_text(json.dumps({"bolt": free_port(), "http": free_port()}))
    try:
        yield server
    finally:
        server.stop()


@contextmanager
def logged_notes():
    """The text of each distinct note that the `cdsma` logger gets meanwhile."""
    notes, handler, logger = [], logging.Handler(logging.WARNING), logging.getLogger("cdsma")
    handler.emit = lambda record: record.getMessage() in notes or notes.append(record.getMessage())
    logger.addHandler(handler)
    try:
        yield notes
    finally:
        logger.removeHandler(handler)
