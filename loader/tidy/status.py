"""Columns that say in other words that a link is down, or that a node is not ours."""

import pandas as pd

from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.numbers import FLAGS, trimmed
from cdsma.model.column_types import to_text
from cdsma.model.names import count, some
from cdsma.output.notes import note

UP = r"up|active|ok|live|connected|enabled|online|in.?service|in.?use|operational|production|installed"
DOWN = (
    r"down|planned|disabled|shut|offline|fail|inactive|decom|out.?of.?service|cancel|ordered|maintenance|retired|discon"
)


def with_links_down(links: pd.DataFrame, origin: str) -> pd.DataFrame:
    column = next(
        (name for name in links.columns if squeeze(name) in ("status", "state", "enabled", "active", "up")), None
    )
    if column is None or "down" in links:
        return links
    words = trimmed(links[column]).str.lower()
    flags = words.map(FLAGS)
    is_down = words.str.contains(DOWN) | flags.eq(False)
    if is_down.any():
        note(f"{origin}: by the column {column}, no traffic crosses {count(is_down.sum(), 'link')}.")
    if len(unknown := words[~is_down & flags.isna() & ~words.str.fullmatch(UP)].dropna().unique()):
        note(f"{origin}: a link whose {column} is {some(unknown)} is taken as up. A column named down overrules that.")
    return links.assign(down=is_down)


def without_foreign_hosts(routers: pd.DataFrame) -> pd.DataFrame:
    """The Topology Zoo marks junctions and other operators' nodes. They carry traffic, but neither ask nor host."""
    if "Internal" not in routers and "hyperedge" not in routers:
        return routers
    marks = routers.reindex(columns=["Internal", "hyperedge"]).map(to_text)
    is_foreign = (marks["Internal"] == "0") | (marks["hyperedge"] == "1")
    given = routers.reindex(columns=["demand", "can_host"]).astype(object)
    return routers.assign(
        demand=given["demand"].mask(is_foreign, 0.0), can_host=given["can_host"].mask(is_foreign, False)
    )
