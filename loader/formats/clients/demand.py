"""Adds up the records of all the files of clients by router, as one source of demand."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cdsma.loader.formats.clients.owners import Owners, Prefixes
from cdsma.loader.formats.clients.prefix_match import NOWHERE, Addresses, PrefixTable, block_range
from cdsma.loader.formats.clients.records import FIELDS, Clients
from cdsma.loader.text.document import Document
from cdsma.loader.text.line_count import LineCount
from cdsma.loader.text.workbooks import split_any
from cdsma.loader.tidy.dataset import Dataset
from cdsma.model.addresses import BITS, address_in, listed, prefix_range, prefix_text
from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.limits import MAX_DEMAND, MAX_ROUTERS
from cdsma.model.messages import Remedy
from cdsma.model.names import count, some
from cdsma.model.reading import PLAIN_READING, Reading
from cdsma.model.units import percent
from cdsma.output.notes import note, warn

# Only this many of the prefixes that match nothing are followed, so that memory stays flat.
STRAYS_KEPT = 2000
NO_EXPORTER = 0
# So few addresses with so large a share of so many records are more likely proxies than users.
FEW_ADDRESSES, NEARLY_ALL, ENOUGH_RECORDS = 5, 0.9, 20
SAMPLE = 500


def dataset(files: Sequence[Clients], tables: Sequence[Prefixes], reading: Reading) -> Dataset:
    origin, (counted, *others) = some(found.origin for found in files), sorted({found.counted for found in files})
    if others:
        remedy = Remedy("count")
        raise CdsmaError(
            f"{origin} count both {counted} and {others[0]}. Choose with {remedy}.",
            code="mixed_counts",
            remedies=[remedy],
        )

    headers = frozenset[str]().union(*(found.headers for found in files))

    def demand_of(routers: pd.DataFrame | None) -> "pd.Series[float]":
        prefixes = reading["prefixes"]
        if len(tables) + bool(prefixes) > 1:
            raise CdsmaError(f"{tables[-1].origin} is a second table of prefixes. Give them as one.")
        if routers is None and not prefixes and not tables:
            raise CdsmaError(f"{origin} holds clients. To find their routers, give `network` or `prefixes`.")
        sheets = split_any(Document.open(prefixes, PLAIN_READING)) if prefixes else [found.sheet for found in tables]
        tally = Tally(
            origin, Owners(routers, max(sheets, key=lambda sheet: len(sheet.rows), default=None)), reading["to"]
        )
        for batch in _read_ahead(_batches(files, origin)):
            tally.add(batch)
        packets, server, size = (not headers.isdisjoint(FIELDS[name]) for name in ("packets", "server", "bytes"))
        return tally.demand(counted, are_flows=packets or (server and size))

    return Dataset(origin, headers=headers, meanings={"demand": counted}, demand_of=demand_of)


def _batches(files: Sequence[Clients], origin: str) -> Iterator[pa.Table]:
    total = LineCount()
    for found in files:
        yield from found.batches(lines := LineCount())
        lines.warn_of_many(found.origin)
        total.add(lines.used, lines.left)
    total.report(origin)


def _read_ahead(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Parse the next batch while this one is added up. The context carries where notes go."""
    context = copy_context()

    def take() -> pa.Table | None:
        return context.run(lambda: next(batches, None))

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(take)
        while (batch := coming.result()) is not None:
            coming = pool.submit(take)
            yield batch


class Tally:
    """`_sums` is by the client's group of routers and by exporter, since who exports is known only at the end."""

    def __init__(self, origin: str, owners: Owners, to: Sequence[str] | None) -> None:
        self._origin, self._owners, self._to = origin, owners, to
        self._servers = PrefixTable(dict.fromkeys(map(prefix_range, listed(to)), 0))
        self._numbers: dict[str | None, int] = {None: NO_EXPORTER}
        self._exporters: list[str | None] = [None]
        self._sums: list[pd.Series[float]] = []
        self._strays = pd.Series(dtype=float)
        self._records, self._spanning = 0, 0.0
        self._busiest = Counter[int | bytes]()

    def add(self, records: pa.Table) -> None:
        batch = {name: records[name].combine_chunks() for name in records.column_names}
        amounts, exporters = self._amounts(batch), self._exporter_numbers(batch)
        if self._to:
            kept = self._servers.find(Addresses(batch["server"])) != NOWHERE
            amounts, exporters = amounts[kept], exporters[kept]
            batch = {name: batch[name].filter(kept) for name in batch.keys() & {"client", "mask"}}
        addresses = Addresses(batch["client"])
        groups = self._owners.table.find(addresses)
        self._records += len(groups)
        if (lengths := _prefix_lengths(batch)) is None:
            self._sample(addresses)
        else:
            is_spanning = self._owners.table.find(addresses.last_of(lengths)) != groups
            self._spanning += amounts[is_spanning & (groups != NOWHERE)].sum()
        self._sums.append(pd.Series(amounts).groupby(groups << 32 | exporters, sort=False).sum())
        if sum(map(len, self._sums[1:])) > max(len(self._sums[0]), 10**6):
            self._sums = [_total(self._sums)]
        is_stray = (groups == NOWHERE) & ~np.array(self._exporters, dtype=bool)[exporters]
        if is_stray.any():
            strays = pd.Series(amounts[is_stray], addresses.blocks()[is_stray])
            self._strays = _total([self._strays, strays] if len(self._strays) else [strays]).nlargest(STRAYS_KEPT)

    def demand(self, counted: str, are_flows: bool) -> "pd.Series[float]":
        if not self._records:
            raise CdsmaError(f"{self._origin} holds no records{f' to {self._to}' if self._to else ''}.")
        sums, groups = _total(self._sums), self._owners.groups
        exporting = {router for router in self._exporters if router}
        has_exporter = [not exporting.isdisjoint(group) for group in groups]
        by_group, demand = np.zeros(len(groups)), defaultdict[str, float](float)
        shares = dict.fromkeys(["prefix", "exporter", "nothing"], 0.0)
        for key, amount in zip(sums.index.tolist(), sums.tolist(), strict=True):
            group, number = divmod(key, 2**32)
            exporter = self._exporters[number]
            if group == NOWHERE and exporter:
                demand[exporter] += amount
                shares["exporter"] += amount
            elif group == NOWHERE:
                shares["nothing"] += amount
            elif number == NO_EXPORTER or not has_exporter[group] or exporter in groups[group]:
                by_group[group] += amount
                shares["prefix"] += amount
        for group in np.flatnonzero(by_group).tolist():
            for router in groups[group]:
                demand[router] += by_group[group] / len(groups[group])
        self._report(counted, shares)
        self._warn_of_doubts(counted, sums, are_flows)
        return pd.Series(demand, dtype=float, name="demand").rename_axis("id").sort_index()

    def _report(self, counted: str, shares: dict[str, float]) -> None:
        origin, total = self._origin, sum(shares.values())
        if not total:
            raise CdsmaError(f"{origin} holds no demand: its {counted} add up to 0.")
        if unknown := [key for key, number in self._numbers.items() if number and not self._exporters[number]]:
            note(
                "unknown_exporters",
                f"{origin}: no router has the address of {count(len(unknown), 'exporter')}: {some(unknown)}.",
            )
        by_exporter, lost = (
            f"{origin}: {percent(shares[how] / total)} of the {counted}" for how in ("exporter", "nothing")
        )
        if shares["exporter"]:
            note("counted_at_exporter", f"{by_exporter} match no prefix, and count at the router that exported them.")
        if shares["nothing"]:
            strays = self._strays[:3]
            names = (prefix_text(*block_range(block)) if block else "no address" for block in strays.index.tolist())
            largest = (f"{name} ({percent(amount / total)})" for name, amount in zip(names, strays, strict=True))
            problem = f"{lost} match no router, most of all from {some(largest)}."
            if 2 * shares["nothing"] > total:
                remedy = Remedy("prefixes")
                raise CdsmaError(
                    f"{problem} That is over half. Say whose they are with {remedy}.",
                    code="unmatched_clients",
                    remedies=[remedy],
                )
            note("unmatched_clients", problem, Remedy("prefixes"))

    def _warn_of_doubts(self, counted: str, sums: "pd.Series[float]", are_flows: bool) -> None:
        total = sums.sum()
        if are_flows and 2 * sums[sums.index % 2**32 == NO_EXPORTER].sum() > total:
            warn(
                "no_exporter",
                f"{self._origin} does not say which router exported a flow, so one that several export is counted at "
                "each hop. Keep only ingress flows, or save the exporter: in nfdump since 1.7.5 with "
                "-o 'csv:%ts,%sa,%da,%pkt,%byt,%ra', with `router` among the keys of its -A, and in pmacct with "
                "`peer_src_ip` in its `aggregate`.",
            )
        busiest = [records for _, records in self._busiest.most_common(FEW_ADDRESSES)]
        if self._records >= ENOUGH_RECORDS and sum(busiest) >= NEARLY_ALL * self._records:
            remedy = Remedy("columns", {"client": "NAME"})
            warn(
                "few_clients",
                f"{self._origin}: nearly all records come from at most {FEW_ADDRESSES} addresses. If those are "
                "proxies, load balancers or forwarders, all users are put where they are. Log the forwarded address, "
                f"and name it with {remedy} if it is not found.",
                Remedy("columns"),
            )
        if self._spanning:
            warn(
                "networks_span_routers",
                f"{self._origin}: {percent(self._spanning / total)} of the {counted} come from networks that are not "
                "all one router's, and count at their first address. Add them up by longer prefixes.",
            )

    def _sample(self, addresses: Addresses) -> None:
        """Estimate the records of the busiest addresses."""
        step = addresses.size // SAMPLE + 1
        self._busiest.update({address: step * times for address, times in Counter(addresses.every(step)).items()})
        self._busiest = Counter(dict(self._busiest.most_common(SAMPLE)))

    def _amounts(self, batch: dict[str, pa.Array]) -> np.ndarray:
        amounts = np.ones(len(batch["client"]))
        for name, least in (("amount", 0), ("sampling", 1)):  # A sampling rate of 0 means that all was kept.
            if name in batch:
                values = batch[name].fill_null(0).to_numpy()
                if not ((values >= 0) & (values <= MAX_DEMAND)).all():
                    raise CdsmaError(f"{self._origin}: a count or a sampling rate is negative, too large or no number.")
                amounts *= np.maximum(values, least)
        return amounts

    def _exporter_numbers(self, batch: dict[str, pa.Array]) -> np.ndarray:
        if "exporter" not in batch:
            return np.full(len(batch["client"]), NO_EXPORTER)
        distinct = batch["exporter"].fill_null("").dictionary_encode()
        keys = distinct.dictionary.to_pylist()
        if new := [key for key in keys if key not in self._numbers]:
            self._name_exporters(new)
        numbers: np.ndarray = np.array([self._numbers[key] for key in keys], int)[distinct.indices.to_numpy()]
        return numbers

    def _name_exporters(self, keys: list[str]) -> None:
        if len(self._numbers) + len(keys) > MAX_ROUTERS:
            raise TooLargeError(f"{self._origin} has more than {MAX_ROUTERS:,} exporters, the limit.")
        plain = {key: address_in(key) or key.strip() for key in keys}
        routers = self._owners.router_of(list(plain.values()))
        for key in keys:
            is_given = plain[key] not in ("", "0", "0.0.0.0", "::")
            self._numbers[key] = len(self._exporters) if is_given else NO_EXPORTER
            self._exporters += [routers.get(plain[key])] if is_given else []


def _prefix_lengths(batch: dict[str, pa.Array]) -> np.ndarray | None:
    """Return nothing unless the clients are networks."""
    lengths = batch.get("mask")
    if lengths is None and pc.match_substring(batch["client"][:SAMPLE], "/").true_count:
        lengths = pc.struct_field(pc.extract_regex(batch["client"], r"/(?P<length>\d{1,3})$"), 0).cast(pa.float64())
    return None if lengths is None else np.nan_to_num(lengths.fill_null(BITS).to_numpy()).clip(0, BITS).astype(int)


def _total(parts: "Iterable[pd.Series[float]]") -> "pd.Series[float]":
    return pd.concat(parts).groupby(level=0, sort=False).sum()
