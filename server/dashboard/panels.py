"""The Cypher dashboards, and their export for NeoDash and as Neo4j Browser favourites.

Each file of cypher/dashboard/ is a panel, and its first line is its title.
"""

import io
import json
import uuid
import zipfile
from dataclasses import dataclass
from pathlib import Path

from cdsma import cypher
from cdsma.output.files import make_folder, write_whole

STATEMENTS = [
    "dashboard/services",
    "dashboard/value_history",
    "dashboard/cost_history",
    "dashboard/catchments",
    "dashboard/moves",
    "dashboard/goal_changes",
    "dashboard/demand",
    "dashboard/out_of_service",
    "dashboard/revisions",
    "dashboard/events",
    "dashboard/failing_sources",
    "dashboard/watch",
]
# NeoDash and Neo4j Browser cut a result off at 1,000 rows, with a warning.
MOST_ROWS = 999
# NeoDash draws a table unless it is told which columns make a chart.
CHARTS = {"demand": ("bar", {"index": "router", "value": "demand", "key": "network"})}


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    query: str


def panels() -> list[Panel]:
    queries = {name.removeprefix("dashboard/"): cypher.statement(name) for name in STATEMENTS}
    return [Panel(name, query.partition("\n")[0].removeprefix("// "), query) for name, query in queries.items()]


def export(folder: Path) -> tuple[Path, Path]:
    make_folder(folder)
    neodash, favourites = folder / "neodash.json", folder / "favourites.zip"
    write_whole(neodash, json.dumps(_neodash(), indent=2).encode())
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for panel in panels():
            files.writestr(f"cdsma/{panel.name}.cypher", _limited(panel))
    write_whole(favourites, archive.getvalue())
    return neodash, favourites


def _neodash() -> dict[str, object]:
    reports = []
    for number, panel in enumerate(panels()):
        kind, selection = CHARTS.get(panel.name, ("table", {}))
        place = {"x": 12 * (number % 2), "y": 4 * (number // 2), "width": 12, "height": 4}
        about = {
            "id": _uuid(panel.name),
            "title": panel.title,
            "query": _limited(panel),
            "type": kind,
        }
        reports.append(about | place | {"selection": selection, "settings": {"refreshRate": 10}})
    return {
        "uuid": _uuid("dashboard"),
        "title": "cdsma",
        "version": "2.4",
        "settings": {"pagenumber": 0, "editable": True, "fullscreenEnabled": True, "parameters": {}},
        "pages": [{"title": "Services", "reports": reports}],
        "parameters": {},
        "extensions": {"active": True, "activeReducers": []},
    }


def _limited(panel: Panel) -> str:
    return f"{panel.query}LIMIT {MOST_ROWS}\n"


def _uuid(name: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"cdsma {name}"))
