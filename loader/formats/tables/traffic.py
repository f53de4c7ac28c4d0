"""A table with two ends is a table of links, or of the traffic between those ends. This tells which."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cdsma.loader.tidy.column_names import ambiguous_column, renaming, squeeze, stands_for
from cdsma.loader.tidy.dataset import Dataset
from cdsma.loader.tidy.units import split_header
from cdsma.model.reading import Reading


def as_demand(dataset: Dataset, reading: Reading, has_header: bool) -> Dataset:
    """Where demand is what was asked for, any word for an amount is traffic."""

    def is_amount(header: str) -> bool:
        return _is_traffic(header) or _word(header) in ("value", "amount", "bw", "bandwidth", "weight")

    return _as_traffic(dataset, reading, is_amount if has_header else lambda header: header == "metric")


def tell_traffic_from_links(datasets: Sequence[Dataset], reading: Reading) -> list[Dataset]:
    """Beside a table of links, one with a demand is traffic. So is one of nothing but two ends and an amount."""
    tables = [[str(header) for header in dataset.links] for dataset in datasets if dataset.links is not None]
    if len(tables) < 2:
        return list(datasets)

    def is_amount(header: str) -> bool:
        # A word that all the tables share, such as value or mbps, is more likely the cost or speed of a link.
        is_shared = all(header in headers for headers in tables)
        if _word(header) in ("value", "amount"):
            return not is_shared
        return _is_traffic(header) and not (is_shared and not _word(header))

    def is_demand(header: str) -> bool:
        return _word(header) == "demand"

    return [
        _as_traffic(
            dataset, reading, is_amount if dataset.links is not None and dataset.links.shape[1] == 3 else is_demand
        )
        for dataset in datasets
    ]


def _as_traffic(dataset: Dataset, reading: Reading, is_amount: Callable[[str], bool]) -> Dataset:
    if dataset.links is None or not dataset.is_free_table:
        return dataset
    headers, chosen = list(dataset.links.columns), reading["columns"].get("demand")
    found = [header for header in headers if (squeeze(header) == squeeze(chosen) if chosen else is_amount(header))]
    found = [header for header in found if _word(header) == "demand"] or found
    if not found:
        return dataset
    with dataset.locating():
        if len(found) > 1:
            raise ambiguous_column("demand", found[0], found[1])
        renamed = renaming([header for header in headers if header != found[0]], "links", reading["columns"])
    traffic = dataset.links.rename(columns=renamed | {found[0]: "demand"})[["source", "target", "demand"]]
    squeezed = frozenset(map(squeeze, headers))
    return replace(dataset, links=None, traffic=traffic, headers=squeezed, meanings={"demand": found[0]})


def _is_traffic(header: str) -> bool:
    return stands_for(header, "demand") or _word(header) == "volume"


def _word(header: str) -> str:
    return squeeze(split_header(header)[0])
