"""The networks that the topohub package ships."""

from importlib.resources import files
from pathlib import Path

from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.names import not_found


def read(key: str) -> Dataset:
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
    return Dataset(f"topohub:{key}", table(routers), table(links), matrix, unit="entry", name=key.rpartition("/")[2])
