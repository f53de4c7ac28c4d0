"""What a drawing in yEd means, whether it was saved as GraphML or as GML."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.names import some
from cdsma.output.notes import note


def as_drawn(edge: dict[str, Any], at_source: object, at_target: object) -> tuple[dict[str, Any], bool]:
    """yEd saves every line as directed. Return it as its arrowheads point, and whether it has just one."""
    points_back, points_forth = (head not in (None, "none") for head in (at_source, at_target))
    if points_back and not points_forth:
        edge = edge | {"source": edge.get("target"), "target": edge.get("source")}
    return edge, points_back != points_forth


def without_boxes(dataset: Dataset, boxes: Collection[object]) -> Dataset:
    """A box that groups nodes is no router, unless a line is drawn to it."""
    if not boxes or dataset.routers is None or dataset.links is None:
        return dataset
    routers, ends = dataset.routers, dataset.links.reindex(columns=["source", "target"]).to_numpy().ravel()
    is_box, is_linked = routers["id"].isin(boxes), routers["id"].isin(ends)
    if (is_box & is_linked).any():
        note(
            "link_to_group",
            f"{dataset.origin}: a link ends at the group {some(routers['id'][is_box & is_linked])}, which so counts "
            "as a router. Draw the link to a router inside it.",
        )
    return replace(dataset, routers=routers[~is_box | is_linked].dropna(axis="columns", how="all"))
