"""Edits in place: of one router, of the links between two, and of the scores that routers carry."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cdsma.model.column_types import CellError, to_records, to_text, to_values
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import find_router, some
from cdsma.model.network import DEFAULTS, HOPS, as_costs, back, check_routers
from cdsma.model.options import LinkOptions, RouterOptions
from cdsma.model.reports import Changes, Delta
from cdsma.output.notes import note
from cdsma.store.database import Transaction
from cdsma.store.networks import catalog
from cdsma.store.networks.provenance import with_marks
from cdsma.store.networks.tables import StoredTable, read_links, read_routers
from cdsma.store.writes.link_identity import stored_link_ids
from cdsma.store.writes.updates import record_revision, router_delta, update

SCORES = ["distance", "paths", "cbc", "wcbc", "wcbc_target", "wcbc_routing"]


def edit_router(transaction: Transaction, network: str, router: Hashable, options: RouterOptions) -> Changes:
    values: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    header = catalog.lock(transaction, network)
    stored = read_routers(transaction, network, with_marks(["name", *values]), elements=True)
    row = _find(stored, router)
    checked = to_records(check_routers(pd.DataFrame([values | {"id": stored.ids[row]}])))[0]
    if missing := values.keys() - checked.keys():
        raise CdsmaError(f"The {some(missing)} of {router} must be a number.")
    changed = update(transaction, "routers", stored, {row: checked})
    return record_revision(transaction, header, "edit", router_delta(stored, changed), Delta())


@dataclass(frozen=True)
class LinkUpdate:
    """Applies to every link between two routers, or to the one with `id`. `cost_back` is from `other` to `one`."""

    network: str
    one: Hashable
    other: Hashable
    options: LinkOptions

    def apply(self, transaction: Transaction) -> Changes:
        header = catalog.lock(transaction, self.network)
        metric = self.options["metric"] or header.default_metric
        self._check(metric)
        routers = read_routers(transaction, self.network, ["name"])
        one, other = (routers.columns["id"][_find(routers, end)] for end in (self.one, self.other))
        stored = read_links(transaction, self.network, with_marks(["id", "down", metric, back(metric)]), elements=True)
        links = stored.frame()
        ids = stored_link_ids(links)
        is_forth = (links["source"] == one) & (links["target"] == other)
        between = ids[is_forth | ((links["source"] == other) & (links["target"] == one))]
        if between.empty:
            raise NotFoundError(f"There is no link between {one} and {other}.")
        chosen = between if self.options["id"] is None else between[between == self.options["id"]]
        if chosen.empty:
            raise NotFoundError(
                f'There is no link "{self.options["id"]}" between {one} and {other}. There is {some(between)}.'
            )
        if self._costs and not any(cost is not None for cost in stored.columns[metric]):
            remedy = Remedy("metric", metric)
            note(
                "new_metric",
                f'No link had a "{metric}" before. Answers use it only with {remedy}, once all links have it.',
                remedy,
            )
        wanted = {row: self._values(stored, row, metric, bool(is_forth[row])) for row in chosen.index}
        changed = update(transaction, "links", stored, wanted)
        return record_revision(transaction, header, "edit", Delta(), Delta(changed=sorted(to_values(ids[changed]))))

    @property
    def _costs(self) -> list[float]:
        return [cost for cost in (self.options["cost"], self.options["cost_back"]) if cost is not None]

    def _check(self, metric: str) -> None:
        costs = self._costs
        if costs and (metric in (HOPS, "id", "source", "target", *DEFAULTS) or not metric.isprintable()):
            raise CdsmaError(
                f"A link has no cost in {metric} to set. Name a cost with {option_name('metric')}, "
                f"such as {option_name('metric', 'metric')}.",
                code="no_such_metric",
                remedies=[Remedy("metric")],
            )
        try:
            if as_costs(pd.Series(costs, dtype=object)).hasnans:
                raise CellError(0, "It must be a number")
        except CellError as error:
            raise CdsmaError(f"The {metric} cannot be {costs[error.position]}. {error.problem}.") from None

    def _values(self, stored: StoredTable, row: int, metric: str, is_forth: bool) -> dict[str, Any]:
        cost, cost_back, down = self.options["cost"], self.options["cost_back"], self.options["down"]
        values: dict[str, Any] = {} if down is None else {"down": bool(down)}
        if not self._costs:
            return values
        forth, returning = stored.columns[metric][row], stored.columns[back(metric)][row]
        there = float(cost) if cost is not None else forth if is_forth or returning is None else returning
        home = there if cost_back is None else float(cost_back)
        forth, returning = (there, home) if is_forth else (home, there)
        return values | {metric: forth, back(metric): None if returning == forth else returning}


def _find(routers: StoredTable, router: Hashable) -> int:
    return find_router(router, routers.ids, [to_text(name) for name in routers.columns["name"]])


def write_scores(
    transaction: Transaction, network: str, target: str, routing: str | None, scores: pd.DataFrame
) -> None:
    """Routers without a score lose any that was written for an earlier target."""
    stored = read_routers(transaction, network, SCORES, elements=True)
    scored = {row["id"]: row for row in to_records(scores.assign(wcbc_target=target, wcbc_routing=routing))}
    wanted = {
        row: {key: scored.get(router, {}).get(key) for key in SCORES} for row, router in enumerate(stored.columns["id"])
    }
    update(transaction, "routers", stored, wanted)
