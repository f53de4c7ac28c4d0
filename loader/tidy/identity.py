"""One router must not become two. Aliases of one id are joined where that is certain, and `mistakes` has the rest."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.column_types import is_among, to_values
from cdsma.model.names import count
from cdsma.model.router_ids import MAYBE_DAMAGED, match_routers, short_names, undamaged
from cdsma.output.notes import note

DOMAIN = r"(?i)(\.[\w-]+){2,}|\.(local|lan|lab|internal|corp|home|com|net|org)"
Ids = dict[str, str]


def with_one_id_each(datasets: Sequence[Dataset]) -> tuple[list[Dataset], Ids]:
    """Rename the routers of every dataset as the topology names them. Also return the id for each alias that went."""
    datasets, joined = list(datasets), {}
    links = [dataset.links for dataset in datasets if dataset.links is not None]
    main = next(dataset for dataset in datasets if dataset.links is not None)
    if main.routers is None:
        joined = aliases_among(pd.concat([table[["source", "target"]] for table in links]), main.origin)
        datasets = [replace(dataset, links=renamed(dataset.links, joined)) for dataset in datasets]
    ends = ends_of(*(dataset.links for dataset in datasets))

    # A table that has both ids and names comes first, since the others may use either.
    tables = [number for number, dataset in enumerate(datasets) if dataset.routers is not None]
    known = pd.DataFrame({"id": [], "name": []}, dtype="str")
    for number in sorted(tables, key=lambda number: (datasets[number].links is None, not _has_names(datasets[number]))):
        dataset = datasets[number]
        if dataset.links is None:
            meant = _routers_meant(dataset, known, ends)
            joined |= meant
            dataset = datasets[number] = replace(dataset, routers=renamed(dataset.routers, meant, ["id"]))
        assert dataset.routers is not None
        known = pd.concat([known, dataset.routers.reindex(columns=["id", "name", "addresses"])]).drop_duplicates("id")

    known = known if tables else ends.to_frame("id").assign(name=None)
    for number, dataset in enumerate(datasets):
        of_links, of_traffic = (_ends_meant(table, known, dataset) for table in (dataset.links, dataset.traffic))
        datasets[number] = replace(
            dataset, links=renamed(dataset.links, of_links), traffic=renamed(dataset.traffic, of_traffic)
        )
    return datasets, joined


def aliases_among(pairs: pd.DataFrame, origin: str) -> Ids:
    """Where routers are only named at the ends of rows, join the aliases that can only be one router's."""
    ends = ends_of(pairs)
    joined = _damaged(ends)
    repaired = renamed(pairs, joined)
    assert repaired is not None
    shortened = _with_domains(ends_of(repaired) if joined else ends, repaired)
    joined = {alias: shortened.get(router, router) for alias, router in joined.items()} | shortened
    _say_joined(joined, origin)
    return joined


def ends_of(*tables: pd.DataFrame | None) -> "pd.Series[Any]":
    ends = [table[end] for end in ("source", "target") for table in tables if table is not None]
    distinct: pd.Series[Any] = pd.concat(ends).drop_duplicates()
    return distinct


def renamed(table: pd.DataFrame | None, ids: Ids, columns: Sequence[str] = ("source", "target")) -> pd.DataFrame | None:
    if table is None or not ids:
        return table
    return table.assign(**{name: table[name].map(ids).astype("str").fillna(table[name]).array for name in columns})


def _damaged(ends: "pd.Series[Any]") -> Ids:
    """Beside ids such as 1.1 and 1.2, the id 1.0 need not be 1."""
    doubtful = to_values(ends[ends.str.contains(MAYBE_DAMAGED)])
    if doubtful and ends.str.fullmatch(r"[0-9]+[.,][0-9]*[1-9][0-9]*").any():
        doubtful = [text for text in doubtful if not re.fullmatch(r"[0-9]+[.,]0+", text)]
    known = set(ends) if doubtful else set()
    return {text: plain for text in doubtful if (plain := undamaged(text)) != text and plain in known}


def _with_domains(ends: "pd.Series[Any]", pairs: pd.DataFrame) -> Ids:
    """A short name and a full one are one router, if it has no other full name, and no row joins the two."""
    dotted = to_values(ends[ends.str.contains(r"\.[A-Za-z]+$")])
    known = set(ends) if dotted else set()
    full_names = defaultdict(list)
    for name in dotted:
        for short in known.intersection(short_names(name)):
            full_names[short].append(name)
    found = {
        names[0]: short
        for short, names in full_names.items()
        if len(names) == 1 and re.fullmatch(DOMAIN, names[0].removeprefix(short))
    }
    linked = set(zip(pairs["source"], pairs["target"], strict=True)) if found else set()
    return {name: short for name, short in found.items() if not {(name, short), (short, name)} & linked}


def _routers_meant(table: Dataset, known: pd.DataFrame, ends: "pd.Series[Any]") -> Ids:
    """Two rows of one table are two routers, so neither is renamed as the other."""
    assert table.routers is not None
    keys = table.routers["id"]
    meant = _matched(keys, known, table.origin)
    strangers = keys[~is_among(keys, known["id"], ends) & ~keys.isin(meant)]
    meant |= _matched(strangers, ends[~is_among(ends, known["id"])].to_frame("id").assign(name=None), table.origin)
    uses = Counter(meant.get(key, key) for key in keys) if meant else Counter()
    meant = {key: router for key, router in meant.items() if uses[router] == 1}
    _say_joined(meant, table.origin, known)
    return meant


def _ends_meant(table: pd.DataFrame | None, known: pd.DataFrame, dataset: Dataset) -> Ids:
    if table is None or dataset.verbatim:
        return {}
    ends = ends_of(table)
    # A graph file's own edges always mean ids first.
    meant = _matched(ends if dataset.routers is None else ends[~is_among(ends, known["id"])], known, None)
    _say_joined(meant, dataset.origin, known)
    return meant


def _matched(keys: "pd.Series[Any]", known: pd.DataFrame, origin: str | None) -> Ids:
    if known.empty or keys.empty:
        return {}
    if not is_among(keys, known["id"]).all():
        return match_routers(
            to_values(keys), to_values(known["id"]), to_values(known["name"]), known.get("addresses", ())
        )
    if origin and known["name"].notna().any() and is_among(keys, known["name"].astype("str")).all():
        clashes = known[is_among(known["id"], keys) & (known["id"] != known["name"])]
        if len(clashes):
            example = clashes["id"].iloc[0]
            note(
                "ids_are_also_names",
                f"{origin}: its routers, such as {example}, are taken by id, though each is also some router's name.",
            )
    return {}


def _has_names(dataset: Dataset) -> bool:
    return dataset.routers is not None and "name" in dataset.routers


def _say_joined(joined: Ids, origin: str, known: pd.DataFrame | None = None) -> None:
    """A router's own name needs no remark."""
    names = set(known["name"].dropna()) if joined and known is not None else set()
    if others := [(alias, router) for alias, router in joined.items() if alias not in names]:
        rest = f", and likewise {count(len(others) - 1, 'other')}" if others[1:] else ""
        note("alias_matched", f'{origin}: "{others[0][0]}" is taken as the router "{others[0][1]}"{rest}.')
