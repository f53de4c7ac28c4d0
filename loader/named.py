"""Networks that need no file: those that topohub ships, and generated ones."""

import re
from importlib.resources import files
from pathlib import Path

from cdsma.loader.part import Part, table
from cdsma.model.errors import CdsmaError
from cdsma.model.names import not_found
from cdsma.synthetic import topologies

SCHEMES = ("topohub", "ring", "grid", "ba")


def fetch(scheme: str, detail: str) -> Part:
    if scheme == "topohub":
        return _from_topohub(detail)
    if scheme == "ring" and re.fullmatch(r"[0-9]{1,9}", detail):
        network = topologies.ring(int(detail))
    elif scheme == "grid" and (size := re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})", detail)):
        network = topologies.grid(int(size[1]), int(size[2]))
    elif scheme == "ba" and (size := re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?", detail)):
        network = topologies.barabasi_albert(int(size[1]), seed=int(size[2] or 0))
    else:
        raise CdsmaError(
            f'"{scheme}:{detail}" is no generated network. Examples: ring:20, grid:10x10, ba:100, ba:100:7.'
        )
    return Part(f"{scheme}:{detail}", network.routers, network.links, verbatim=True, name=network.name)


def _from_topohub(key: str) -> Part:
    import topohub

    folder = Path(str(files("topohub"))) / "data"
    known = [path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.json")]
    if key not in known:
        raise not_found("topohub network", key, known, "Examples are sndlib/geant and topozoo/Abilene.")
    data = topohub.get(key)
    nodes = data["nodes"]
    names = [str(node.get("name") or "").strip() for node in nodes]
    named = all(names) and len(set(names)) == len(names)
    ids = {str(node["id"]): name if named else str(node["id"]) for node, name in zip(nodes, names, strict=True)}
    # Some are laid out in pixels, and their lengths are no kilometres.
    on_earth = not key.startswith("gabriel") and all(
        abs(node["pos"][0]) <= 180 and abs(node["pos"][1]) <= 90 for node in nodes
    )
    position, length = (("longitude", "latitude"), "km") if on_earth else (("x", "y"), "length")
    routers = [
        {"id": ids[str(node["id"])], "name": name, **dict(zip(position, node["pos"], strict=True))}
        for node, name in zip(nodes, names, strict=True)
    ]
    links = [
        {"source": ids[str(edge["source"])], "target": ids[str(edge["target"])], length: edge.get("dist")}
        for edge in data["edges"]
    ]
    traffic = [
        {"source": ids[str(source)], "target": ids[str(target)], "demand": demand}
        for source, row in (data["graph"].get("demands") or {}).items()
        for target, demand in row.items()
    ]
    matrix = table(traffic) if traffic else None
    return Part(f"topohub:{key}", table(routers), table(links), matrix, unit="entry", name=key.rpartition("/")[2])
