"""Put the datasets of a snapshot together into one network."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import pandas as pd

from cdsma.graph.costs import with_estimated_lengths
from cdsma.loader.tidy import mistakes
from cdsma.loader.tidy.clean_tables import tidy
from cdsma.loader.tidy.column_names import squeeze
from cdsma.loader.tidy.dataset import IGP, Dataset
from cdsma.loader.tidy.directions import with_directions
from cdsma.loader.tidy.identity import aliases_among, ends_of, renamed, with_one_id_each
from cdsma.loader.tidy.overlay import laid_over
from cdsma.model import limits
from cdsma.model.column_types import is_among, to_values
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import RoutingName
from cdsma.model.messages import Message, Remedy
from cdsma.model.names import some
from cdsma.model.network import Network, ReadSummary, RouterTable, link_ends, ordered_ends, routing_warnings
from cdsma.model.reading import Reading
from cdsma.output.notes import keeping_notes, note, note_all


def assemble(read: Callable[[], Sequence[Dataset]], reading: Reading) -> Network:
    """`read` gives one whole topology or any number of link tables, with routers and traffic beside them."""
    return network_of(*tidied(read, reading), reading)


def tidied(read: Callable[[], Sequence[Dataset]], reading: Reading) -> tuple[list[Dataset], list[Message]]:
    """Also return what was assumed on the way."""
    with keeping_notes() as remarks:
        datasets = [tidy(dataset, reading) for dataset in read()]
        check_chosen_columns(datasets, reading)
    return datasets, remarks


def network_of(datasets: list[Dataset], assumed: list[Message], reading: Reading) -> Network:
    with keeping_notes() as remarks:
        if datasets[0].format == IGP:
            datasets = laid_over(datasets[0], datasets[1:], reading["directed"])
        network, former_ids = _joined(datasets, reading)
        if reading["estimate_km"]:
            network.links, estimates = with_estimated_lengths(network)
            note_all(estimates)
    # An answer has its own warning of this, since only it knows which metric is asked for.
    mistakes.point_out_unused_costs(network, datasets)
    network.read_summary = ReadSummary(_cost_of(datasets), _demand_of(datasets), [*assumed, *remarks], former_ids)
    return network


def router_table_of(datasets: list[Dataset], assumed: list[Message]) -> RouterTable | None:
    """Return nothing unless they hold routers and nothing else."""
    if any(found.routers is None or found.links is not None or found.traffic is not None for found in datasets):
        return None
    routers = _routers(datasets, pd.DataFrame({"source": [], "target": []}, dtype="str"))
    return RouterTable(routers, datasets[0].name, some(found.origin for found in datasets), assumed)


def _cost_of(datasets: Sequence[Dataset]) -> str | None:
    headers = dict.fromkeys(f'"{found.meanings["metric"]}"' for found in datasets if "metric" in found.meanings)
    return " and ".join(headers) or None


def _demand_of(datasets: Sequence[Dataset]) -> str | None:
    for dataset in datasets:
        if dataset.demand_of:
            return f"the {dataset.meanings['demand']} of each one's clients in {dataset.origin}"
        if dataset.traffic is not None:
            amount = f' ("{dataset.meanings["demand"]}")' if "demand" in dataset.meanings else ""
            return f"what each sends and receives in {dataset.origin}{amount}"
    for dataset in reversed(datasets):
        if dataset.routers is not None and "demand" in dataset.routers and dataset.routers["demand"].notna().any():
            return f'"{dataset.meanings.get("demand", "demand")}"'
    return None


def _joined(datasets: Sequence[Dataset], reading: Reading) -> tuple[Network, dict[str, str]]:
    _check_one_topology(datasets)
    datasets, former_ids = with_one_id_each(datasets)
    datasets = [found if found.format == IGP else with_directions(found, reading["directed"]) for found in datasets]
    with_links = [dataset for dataset in datasets if dataset.links is not None]
    main = with_links[0]
    links = pd.concat([dataset.links for dataset in with_links if dataset.links is not None], ignore_index=True)
    with main.locating():
        limits.check_size(links=len(links))
    routers = _routers(datasets, links)
    for dataset in with_links:
        assert dataset.links is not None
        with dataset.locating(dataset.links):
            link_ends(routers, dataset.links)
    if (demand := _gathered_demand(datasets, routers)) is not None:
        routers["demand"] = routers["id"].map(demand).fillna(0.0)

    routing = cast(RoutingName, main.routing or "flat")  # The network checks it.
    source = ", ".join(dict.fromkeys(dataset.origin for dataset in datasets))
    with main.locating():
        network = Network(
            routers, links, name=main.name, source=source, default_metric=main.default_metric, routing=routing
        )
    if len(with_links) > 1:
        note(
            "several_link_tables",
            f"The links of {some(dataset.origin for dataset in with_links)} are all taken as one network.",
        )
        _point_out_second_costs(with_links)
    note_all(routing_warnings(network.routers))
    if not main.verbatim or len(datasets) > 1:
        mistakes.check(network, datasets)
    return network, {**main.former_ids, **former_ids}


def _point_out_second_costs(with_links: Sequence[Dataset]) -> None:
    """People give a second file to change a link. But that adds one, and only the cheaper is then used."""
    costs: dict[tuple[str, str], set[Any]] = {}
    for dataset in with_links:
        assert dataset.links is not None
        pairs = zip(*map(to_values, ordered_ends(dataset.links)), strict=True)
        numbers = dataset.links.reindex(columns=["metric", "ms", "km"])
        rows = list(zip(pairs, zip(*(to_values(numbers[name]) for name in numbers), strict=True), strict=True))
        if again := [" - ".join(pair) for pair, cost in rows if pair in costs and cost not in costs[pair]]:
            remedy = Remedy("with_link")
            note(
                "parallel_link_added",
                f"{dataset.origin} gives another cost for {some(again, 3)}. That made a parallel link, and changed "
                f"none. To try a cost for one question, use {remedy}.",
                remedy,
            )
        for pair, cost in rows:
            costs.setdefault(pair, set()).add(cost)


def _gathered_demand(datasets: Sequence[Dataset], routers: pd.DataFrame) -> "pd.Series[Any] | None":
    """Traffic and records of clients give all the demand there is."""
    matrix = next((dataset for dataset in datasets if dataset.traffic is not None), None)
    for dataset in datasets:
        if dataset.demand_of and matrix:
            raise CdsmaError(f"{matrix.origin} and {dataset.origin} both give the demand. Give one at a time.")
        if dataset.demand_of:
            return dataset.demand_of(routers)
    return traffic_demand(datasets, routers["id"]) if matrix else None


def traffic_demand(datasets: Sequence[Dataset], known: "pd.Series[Any] | None" = None) -> "pd.Series[Any]":
    """A router's demand is what it sends plus what it receives."""
    first, *others = [dataset for dataset in datasets if dataset.traffic is not None]
    if others:
        raise CdsmaError(f"{first.origin} and {others[0].origin} are both traffic matrices. Give one at a time.")
    traffic = first.traffic
    assert traffic is not None
    if known is None:
        traffic = renamed(traffic, aliases_among(traffic, first.origin))
        assert traffic is not None
    else:
        with first.locating(traffic):
            link_ends(known.to_frame("id"), traffic)
    ends = pd.concat([traffic["source"], traffic["target"]], ignore_index=True)
    return pd.concat([traffic["demand"]] * 2, ignore_index=True).groupby(ends).sum()


def check_chosen_columns(datasets: Sequence[Dataset], reading: Reading) -> None:
    for theirs in reading["columns"].values():
        if not any(squeeze(theirs) in dataset.headers for dataset in datasets):
            raise CdsmaError(f'{some(dataset.origin for dataset in datasets)}: there is no column "{theirs}".')


def _check_one_topology(datasets: Sequence[Dataset]) -> None:
    with_links = [dataset for dataset in datasets if dataset.links is not None]
    if not with_links:
        raise CdsmaError(
            f"{some(dataset.origin for dataset in datasets)}: there are routers or demand here, but no links. "
            "Give it together with its links, or to `cdsma demand`.",
            code="no_links",
        )
    first, last = with_links[0].origin, with_links[-1].origin
    if len({dataset.origin for dataset in with_links}) > 1 and any(dataset.typed for dataset in with_links):
        raise CdsmaError(f"{first} and {last} are two topologies. Load them one at a time.")


def _routers(datasets: Sequence[Dataset], links: pd.DataFrame) -> pd.DataFrame:
    """A later table adds to an earlier one, and overrules it."""
    ends = ends_of(links)
    routers = None
    for dataset in datasets:
        if dataset.routers is None:
            continue
        if dataset.is_free_table:
            mistakes.refuse_totals(dataset, is_among(dataset.routers["id"], ends))
        given = dataset.routers.set_index("id")
        routers = given if routers is None else given.combine_first(routers)
    return ends.to_frame("id") if routers is None else routers.reset_index()
