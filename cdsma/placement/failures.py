"""What each single failure would do."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from cdsma.evaluation.conditions import CONDITIONS, NO_FIT_IN_TIME
from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.failure_cases import FailureCases
from cdsma.evaluation.instance import Instance
from cdsma.exact.one_host.after_failures import best_hosts
from cdsma.exact.one_host.proof import prove
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import denoised, is_less
from cdsma.graph.islands import SMALL_ISLAND_SHARE
from cdsma.graph.repair import Effects
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete
from cdsma.model.messages import Message, option_name
from cdsma.model.options import FailureOptions
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.output.progress import is_stopped
from cdsma.parallel import Cluster, open_cluster
from cdsma.placement.caveats import about_sites, add_messages
from cdsma.placement.given_sites import find_sites
from cdsma.placement.solve import solve

MOST_HINTS = 8
# A failure that makes the value worse by under this share does next to no harm, as when a ring turns round.
SLIGHT_HARM = 0.01


@dataclass(frozen=True)
class Failure:
    """A router fails, or every link between `router` and `peer`, or all whose property `kind` is `name`.

    What the figures are for depends on the question:

                            `best_host`, `cost`, `unserved_demand`    the other figures
        one site            the best host afterwards                  the best host, before and after
        one site, held      the best host afterwards                  that site
        several sites       no host, and those sites' own figures     those sites, which are always held

    `added_cost` is what the demand that is still served pays on top, and `harm` how much worse its objective gets.

    `own_cut_off` is the part of `cut_off` that no other sites are expected to serve: that of the failed routers, and of
    small islands. A failure is `own_users_only` if it cuts off those, and does next to no other harm.
    """

    kind: str
    router: str | None
    peer: str | None
    cut_off: float
    added_cost: float
    best_host: str | None
    cost: float | None
    unserved_demand: float
    optimal: bool
    value: float | None
    harm: float
    fits: bool
    name: str
    own_cut_off: float
    own_users_only: bool


@dataclass(frozen=True)
class _Today:
    """`instance` is the question as it was asked. `best` and `held` are evaluated with no further loss or failure.

    `runners_up` are the best few hosts, which a new proof tries first.
    """

    instance: Instance
    settings: SearchSettings
    cases: FailureCases
    best: Evaluation
    held: Evaluation | None
    runners_up: list[int]
    is_proved: bool
    messages: list[Message]

    @property
    def before(self) -> Evaluation:
        return self.held or self.best

    @cached_property
    def value(self) -> float:
        return self.before.value

    @cached_property
    def all_demand(self) -> float:
        return self.before.served + self.before.unserved

    def failure(self, case: int, *, cut_off: float, harm: float, fits: bool, **figures: Any) -> Failure:
        """Name a case, and tell whose users it cuts off."""
        cases, own = self.cases, cut_off
        router, peer = [*(cases.graph.ids[end] for end in cases.ends(case)), None, None][:2]
        if cut_off >= SMALL_ISLAND_SHARE * self.all_demand:
            left_out = self.before.is_served & ~cases.counting(case)
            own = min(cut_off, float(cases.graph.demand[left_out].sum()))
        is_own_only = cut_off > 0 and not is_less(own, cut_off) and fits and harm <= SLIGHT_HARM * self.value
        return Failure(
            cases.what[case],
            router,
            peer,
            cut_off=cut_off,
            harm=harm,
            fits=fits,
            name=cases.name(case),
            own_cut_off=own,
            own_users_only=bool(is_own_only),
            **figures,
        )


def failures_asked(
    graph: Graph, question: Question, options: FailureOptions, held: list[int] | None = None
) -> pd.DataFrame:
    """`held` are a service's sites, where the question is about one."""
    given = complete(FailureOptions, options)
    if "sites" in options and (given["at"] or held is not None):
        other = option_name("at" if given["at"] else "service")
        owner = "Given sites have their own count" if given["at"] else "A service has its own sites"
        raise CdsmaError(f"{owner}. Give either {other} or {option_name('sites')}.")
    if given["at"]:
        held = find_sites(graph, given["at"])
        question = replace(question, sites=len(held))
    instance, settings = Instance.of(graph, question), SearchSettings.of(options)
    with open_cluster(given["workers"], given["scheduler"]) as cluster:
        ranked = rank_failures(instance, settings, "best" if "sites" in options else held, cluster, given["by"])
    return ranked[: given["top"]]


def rank_failures(
    instance: Instance,
    settings: SearchSettings,
    held: list[int] | Literal["best"] | None,
    cluster: Cluster,
    by: Sequence[str] = (),
) -> pd.DataFrame:
    """Return a row for each case of these families, or else for each router and link. The worst come first.

    `held` are the sites that stay where they are. With none, the host is chosen anew after each failure.
    """
    graph, cases = instance.graph, FailureCases.of(instance.graph, by or ("router", "link"), "by")
    today = _today(instance, settings, cases, held)
    found = dict(_assess_together(today))
    others = [case for case in range(len(cases)) if case not in found]
    found |= zip(others, cluster.map(_assess, today, others, "Failures"), strict=True)
    failures = sorted((found[case] for case in range(len(cases))), key=_severity, reverse=True)
    table = pd.DataFrame(map(vars, failures), columns=[field.name for field in fields(Failure)])
    table.attrs = {
        "hosts": today.before.hosts,
        "conditions": sorted(CONDITIONS.keys() & today.before.instance.question.extensions),
        "is_held": today.held is not None,
        "served_demand": today.before.served,
        "demand": today.all_demand,
        "measure": graph.measure_name,
        "objective": instance.question.objective.name,
        "within": instance.question.coverage_radius,
        "value": today.before.value,
    }
    add_messages(table, today.messages)
    return table


def avoidable_harm(row: Mapping[str, Any]) -> list[float]:
    """The severity of a row, but for its own users. Text for people is sorted by it."""
    others_cut_off = row["cut_off"] - row["own_cut_off"] if is_less(row["own_cut_off"], row["cut_off"]) else 0.0
    return denoised(others_cut_off, not row["fits"], row["harm"], row["added_cost"])


def _severity(failure: Failure) -> list[float]:
    return denoised(failure.cut_off, not failure.fits, failure.harm, failure.added_cost)


def _today(
    instance: Instance, settings: SearchSettings, cases: FailureCases, held: list[int] | Literal["best"] | None
) -> _Today:
    """Each failure is the only one, also where the sites were chosen to survive another."""
    graph, all_up, is_one_host = instance.graph, instance.surviving(()), instance.question.sites == 1
    if is_one_host and instance.question.survive_any and not isinstance(held, list):
        # A site that was chosen to survive failures is meant to stay.
        held = list(map(graph.number, solve(instance, settings).hosts))
    if isinstance(held, list) and not is_one_host:
        sites = Evaluation(all_up, held)
        return _Today(instance, settings, cases, sites, sites, [], False, about_sites(sites))
    # One given site cannot survive its own loss, but what else fails around it can still be ranked.
    answer = solve(all_up if isinstance(held, list) else instance, settings)
    best = Evaluation(all_up, map(graph.number, answer.hosts))
    staying = best if held == "best" else None
    if held and isinstance(held, list):
        staying = Evaluation(all_up, held)
    runners_up = [graph.number(row.id) for row in answer.ranking[:MOST_HINTS]]
    return _Today(instance, settings, cases, best, staying, runners_up, answer.optimal, answer.messages)


def _assess_together(today: _Today) -> Iterator[tuple[int, Failure]]:
    """Yield the cases that need no search of their own. For the p-median, that is nearly all routers and links."""
    instance, before = today.instance, today.before
    singles, failed = today.cases.single_ends()
    if not before.instance.question.is_p_median or instance.graph.drained[before.sites].any() or not len(singles):
        return
    graph, best = instance.graph, None
    effects = Effects.of(graph, before.sites, failed)
    # These are the figures of sites that stay. For one site, the best host afterwards replaces some, as `Failure` says.
    is_settled = effects.is_precise
    added = effects.added_cost
    cost = cost_after = effects.cost
    unserved = before.unserved + effects.cut_off
    if instance.question.sites == 1:
        if today.is_proved and before.instance.question.is_1_median:
            best = best_hosts(graph, instance.reach, today.runners_up, failed, today.settings.time_limit)
        if best is None:
            return
        is_settled = is_settled & best.is_settled
        cost = best.cost
        unserved = today.best.unserved + best.cut_off
        if not today.held:
            cost_after = cost
            added = np.where(best.host == before.sites[0], added, cost - effects.served_cost)
    for row in np.flatnonzero(is_settled).tolist():
        case = int(singles[row])
        failure = today.failure(
            case,
            cut_off=effects.cut_off[row],
            added_cost=added[row],
            best_host=graph.ids[best.host[row]] if best else None,
            cost=cost[row],
            unserved_demand=unserved[row],
            optimal=today.is_proved,
            value=cost_after[row] / effects.served[row],
            harm=added[row] / effects.served[row],
            fits=True,
        )
        yield case, failure


def _assess(today: _Today, case: int) -> Failure:
    if is_stopped():
        raise CdsmaError("The ranking of failures was stopped.", code="stopped")
    before, graph, is_one_host = today.before, today.cases.graph_after(case), today.instance.question.sites == 1
    instance = replace(before.instance, graph=graph)
    best, is_proved = _best_after(today, instance) if is_one_host else (None, today.is_proved)
    after = best
    if today.held:
        left = [site for site in before.sites if not graph.failed[site]]
        after = Evaluation(instance, left) if left else None
    costed = best if is_one_host else after
    still_served = before.is_served & (after.is_served if after else False)
    return today.failure(
        case,
        cut_off=float(graph.demand[before.is_served & ~still_served].sum()),
        added_cost=after.added_cost(before, still_served) if after else 0.0,
        best_host=best.hosts[0] if best else None,
        cost=costed.cost if costed else None,
        unserved_demand=costed.unserved if costed else float(graph.demand.sum()),
        optimal=is_proved,
        value=after.value if after and after.served else None,
        harm=after.objective_among(still_served) - before.objective_among(still_served) if after else 0.0,
        fits=not after or after.score.fits,
    )


def _best_after(today: _Today, instance: Instance) -> tuple[Evaluation | None, bool]:
    """Return the best host after a failure, if there is any, and whether it is proved."""
    graph, question, host = instance.graph, today.best.instance.question, today.best.sites[0]
    if not graph.eligible.any():
        return None, True
    if graph.eligible[host] and question.extensions <= {"capacity"} and not question.pin:
        # A failure helps no host. So if it leaves the best one's distances alone, that host is still the best.
        same, has_demand = Evaluation(instance, [host]), graph.demand > 0
        if np.array_equal(same.distance[has_demand], today.best.distance[has_demand]):
            return same, today.is_proved
    if question.is_1_median and not question.extensions:
        proof = prove(graph, instance.reach, today.runners_up, today.settings.time_limit, runners_up=0)
        return Evaluation(instance, [proof.ranking[0][0]]), proof.complete
    try:
        answer = solve(Instance.of(graph, question), today.settings)
    except CdsmaError as error:  # The pin has failed, or no host that is left fits.
        return None, error.code != NO_FIT_IN_TIME
    return Evaluation(instance, [graph.number(answer.hosts[0])]), answer.optimal
