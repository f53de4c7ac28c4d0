"""Changes that need no snapshot: demand, one router, the links between two, and written scores."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cdsma.model.changes import Changes, Delta
from cdsma.model.columns import CellError, to_records, to_text, to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.names import count, find_router, some
from cdsma.model.network import HOPS, as_costs, back, check_routers
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.tables import Stored, read_links, read_routers
from cdsma.store.services import records
from cdsma.store.writes.difference import DEFAULTS
from cdsma.store.writes.link_ids import stored_link_ids
from cdsma.store.writes.sync import conclude

SCORES = ["distance", "paths", "cbc", "wcbc", "wcbc_target"]


@dataclass(frozen=True)
class DemandUpdate:
    """`demand` is by id or unique name. Routers that it leaves out get 0, unless `keep` is set."""

    network: str
    demand: "Mapping[Any, float] | pd.Series[float]"
    service: str | None
    keep: bool
    skip_unknown: bool
    source: str

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        key = "demand" if self.service is None else _own_demand(transaction, self.network, self.service, self.keep)
        stored = read_routers(transaction, self.network, ["name", key], elements=True)
        wanted = self._by_row(stored)
        if not self.keep:
            unlisted = [row for row in range(len(stored.elements)) if row not in wanted]
            wanted |= dict.fromkeys(unlisted, 0.0)
            if unlisted:
                names = some(sorted(stored.columns["id"][row] for row in unlisted))
                note(f"Demand is now 0 at {count(len(unlisted), 'router')} not listed: {names}. See --keep.")
        changed = _update(transaction, "routers", stored, {row: {key: demand} for row, demand in wanted.items()})
        return conclude(transaction, header, self.source, _router_delta(stored, changed), Delta())

    def _by_row(self, stored: Stored) -> dict[int, float]:
        given = check_routers(pd.DataFrame(self.demand.items(), columns=["id", "demand"], dtype=object)).dropna()
        names = pd.Series(stored.columns["name"], dtype=object).dropna().map(to_text).drop_duplicates(keep=False)
        row_of = {name: row for row, name in names.items()} | {
            router: row for row, router in enumerate(stored.columns["id"])
        }
        rows = given["id"].map(row_of)
        if unknown := to_values(given["id"][rows.isna()]):
            problem = f"The demand from {self.source} names routers that {self.network} lacks: {some(unknown)}."
            if rows.isna().all():
                raise CdsmaError(problem)
            if not self.skip_unknown:
                raise CdsmaError(f"{problem} To set the rest all the same, use --skip-unknown.")
            note(problem)
        if given.empty:
            raise CdsmaError(f"The demand from {self.source} is empty.")
        if (twice := rows.notna() & rows.duplicated(keep=False)).any():
            raise CdsmaError(f"The demand from {self.source} names one router twice: {some(given['id'][twice])}.")
        return dict(zip(rows.dropna().astype(int).tolist(), to_values(given["demand"][rows.notna()]), strict=True))


def edit_router(transaction: Transaction, network: str, router: str, values: dict[str, Any]) -> Changes:
    header = catalog.lock(transaction, network)
    stored = read_routers(transaction, network, ["name", *values], elements=True)
    row = _find(stored, router)
    checked = to_records(check_routers(pd.DataFrame([values | {"id": stored.columns["id"][row]}])))[0]
    if missing := values.keys() - checked.keys():
        raise CdsmaError(f"The {some(missing)} of {router} must be a number.")
    changed = _update(transaction, "routers", stored, {row: checked})
    return conclude(transaction, header, "edit", _router_delta(stored, changed), Delta())


@dataclass(frozen=True)
class LinkEdit:
    """Applies to every link between two routers, or to the one with `id`. `cost_back` is from `other` to `one`."""

    network: str
    one: str
    other: str
    id: str | None
    metric: str | None
    cost: float | None
    cost_back: float | None
    down: bool | None

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        metric = self.metric or header.default_metric
        self._check(metric)
        routers = read_routers(transaction, self.network, ["name"])
        one, other = (routers.columns["id"][_find(routers, end)] for end in (self.one, self.other))
        stored = read_links(transaction, self.network, ["id", "down", metric, back(metric)], elements=True)
        links = stored.frame()
        ids = stored_link_ids(links)
        is_forth = (links["source"] == one) & (links["target"] == other)
        between = ids[is_forth | ((links["source"] == other) & (links["target"] == one))]
        if between.empty:
            raise NotFoundError(f"There is no link between {one} and {other}.")
        chosen = between if self.id is None else between[between == self.id]
        if chosen.empty:
            raise NotFoundError(f'There is no link "{self.id}" between {one} and {other}. There is {some(between)}.')
        if (self.cost, self.cost_back) != (None, None) and not any(cost is not None for cost in stored.columns[metric]):
            note(
                f'No link had a "{metric}" before. Answers use it only with --metric {metric}, once all links have it.'
            )
        wanted = {row: self._values(stored, row, metric, bool(is_forth[row])) for row in chosen.index}
        changed = _update(transaction, "links", stored, wanted)
        return conclude(transaction, header, "edit", Delta(), Delta(changed=sorted(to_values(ids[changed]))))

    def _check(self, metric: str) -> None:
        costs = [cost for cost in (self.cost, self.cost_back) if cost is not None]
        if costs and (metric in (HOPS, "id", "source", "target", *DEFAULTS) or not metric.isprintable()):
            raise CdsmaError(
                f"A link has no cost in {metric} to set. Name a cost with --metric, such as --metric metric."
            )
        try:
            if as_costs(pd.Series(costs, dtype=object)).hasnans:
                raise CellError(0, "It must be a number")
        except CellError as error:
            raise CdsmaError(f"The {metric} cannot be {costs[error.position]}. {error.problem}.") from None

    def _values(self, stored: Stored, row: int, metric: str, is_forth: bool) -> dict[str, Any]:
        values: dict[str, Any] = {} if self.down is None else {"down": bool(self.down)}
        if self.cost is None and self.cost_back is None:
            return values
        forth, returning = stored.columns[metric][row], stored.columns[back(metric)][row]
        there = float(self.cost) if self.cost is not None else forth if is_forth or returning is None else returning
        home = there if self.cost_back is None else float(self.cost_back)
        forth, returning = (there, home) if is_forth else (home, there)
        return values | {metric: forth, back(metric): None if returning == forth else returning}


def write_scores(transaction: Transaction, network: str, target: str, scores: pd.DataFrame) -> None:
    """Routers without a score lose any that was written for an earlier target."""
    stored = read_routers(transaction, network, SCORES, elements=True)
    scored = {row["id"]: row for row in to_records(scores.assign(wcbc_target=target))}
    wanted = {
        row: {key: scored.get(router, {}).get(key) for key in SCORES} for row, router in enumerate(stored.columns["id"])
    }
    _update(transaction, "routers", stored, wanted)


def _own_demand(transaction: Transaction, network: str, name: str, keep: bool) -> str:
    """Give a service a demand property of its own. For a partial update it starts as a copy of the shared one."""
    service = records.find(transaction, network, name)
    if service.demand_property != "demand":
        return service.demand_property
    key, taken = f"demand_{name}", transaction.one("network/keys", network=network)["routers"]
    while key in taken:
        key += "_"
    records.save(transaction, replace(service, demand_property=key))
    if keep:
        stored = read_routers(transaction, network, ["demand", key], elements=True)
        shared = [DEFAULTS["demand"] if demand is None else demand for demand in stored.columns["demand"]]
        _update(transaction, "routers", stored, {row: {key: demand} for row, demand in enumerate(shared)})
    return key


def _find(routers: Stored, router: str) -> int:
    return find_router(router, routers.columns["id"], [to_text(name) for name in routers.columns["name"]])


def _update(transaction: Transaction, kind: str, stored: Stored, wanted: dict[int, dict[str, Any]]) -> list[int]:
    """Write the values that differ from the stored ones, and return the rows that had any."""

    def differs(row: int, key: str, value: Any) -> bool:
        old = stored.columns[key][row]
        return bool(value != (DEFAULTS.get(key) if old is None else old))

    changed = [row for row, values in wanted.items() if any(differs(row, *item) for item in values.items())]
    transaction.batched(f"edit/update_{kind}", [(stored.elements[row], wanted[row]) for row in changed])
    return changed


def _router_delta(stored: Stored, rows: list[int]) -> Delta:
    return Delta(changed=sorted(stored.columns["id"][row] for row in rows))
