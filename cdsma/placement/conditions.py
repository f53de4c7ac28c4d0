"""From the options of a goal to a graph's own numbers: who may host, and what the sites must meet."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdsma.exact.goals.goal import Goal, Instance
from cdsma.graph.arrays import Graph
from cdsma.graph.costs import is_less
from cdsma.graph.reach import Reach, components
from cdsma.model.errors import CdsmaError, NoFitError, TooLargeError
from cdsma.model.messages import option_name
from cdsma.model.names import count
from cdsma.model.options.goal import GoalOptions, parse_capacity
from cdsma.model.units import parse_within
from cdsma.placement import router_properties

CRUMB_SHARE = 0.05
# Judging a set of sites holds each one's distance from every router.
MOST_SITES_TIMES_ROUTERS = 50_000_000


@dataclass(frozen=True, eq=False)
class Conditions:
    """In `graph`, only the routers that the goal allows are eligible. No two sites may have the same `group`."""

    graph: Graph
    goal: Goal
    pinned: np.ndarray
    group: np.ndarray
    options: GoalOptions

    @classmethod
    def of(cls, graph: Graph, options: GoalOptions) -> "Conditions":
        pinned = np.array(sorted({graph.find_host(router) for router in options["pin"]}), dtype=np.int64)
        graph = _narrowed(graph, options, pinned)
        spread = options["spread"]
        group = router_properties.groups(graph, spread) if spread else np.arange(len(graph.ids))
        for position, pin in enumerate(pinned):
            if len(twins := pinned[:position][group[pinned[:position]] == group[pin]]):
                raise CdsmaError(
                    f"The pins {graph.ids[twins[0]]} and {graph.ids[pin]} have the same {spread}, "
                    f"which {option_name('spread', spread)} forbids."
                )
        return cls(graph, _goal(graph, options), pinned, group, options)

    @cached_property
    def reach(self) -> Reach:
        return Reach.of(self.graph)

    @cached_property
    def crumbs(self) -> np.ndarray:
        """Mark the routers of the islands that are too small to be given one of several sites."""
        graph, component = self.graph, self.reach.component
        if self.options["serve_all"] or not component.any():
            return np.zeros(len(graph.ids), dtype=bool)
        island = component if graph.symmetric else components(graph.inward, "weak")
        demand = np.bincount(island, graph.demand)
        is_crumb = np.asarray(is_less(demand, min(CRUMB_SHARE * demand.sum(), demand.max())))  # type: ignore[arg-type]
        is_crumb[island[self.pinned]] = False
        return np.asarray(is_crumb[island])

    @cached_property
    def most_sites(self) -> int:
        return len(np.unique(self.group[self.graph.eligible]))

    def instance(self, sites: int) -> Instance:
        graph, pinned, group = self.graph, self.pinned, self.group
        hosts = np.flatnonzero(self.reach.serves_most if sites == 1 else graph.eligible)
        hosts = hosts[~np.isin(group[hosts], group[pinned])]
        self._check_count(sites, len(pinned) + len(np.unique(group[hosts])))
        is_crumb = self.crumbs & (sites > 1)
        elsewhere = hosts[~is_crumb[hosts]]
        crumb_sites = max(sites - len(pinned) - len(np.unique(group[elsewhere])), 0)
        if not crumb_sites:
            hosts = elsewhere
        elif self.options["spread"]:
            hosts = hosts[~is_crumb[hosts] | ~np.isin(group[hosts], group[elsewhere])]
        else:
            pinned, hosts = np.union1d(pinned, elsewhere), hosts[is_crumb[hosts]]
        is_crumb = is_crumb & (crumb_sites > 0)
        return Instance(graph, self.goal, sites, pinned, hosts, group, is_crumb, crumb_sites)

    def _check_count(self, sites: int, most: int) -> None:
        if sites < len(self.pinned):
            raise NoFitError(f"{count(len(self.pinned), 'site')} are pinned, so ask for at least as many, not {sites}.")
        if sites == 1 and self.goal.survive:
            raise NoFitError("One site cannot survive its own loss: that takes two or more.")
        if sites > (hosts := int(self.graph.eligible.sum())):
            raise NoFitError(f"There cannot be {sites:,} sites: only {count(hosts, 'router')} can host.")
        if sites > most:
            raise NoFitError(
                f"There cannot be {sites:,} sites that differ in their {self.options['spread']}: "
                f"the possible hosts have only {count(most, 'value')} of it."
            )
        if sites * len(self.graph.ids) > MOST_SITES_TIMES_ROUTERS:
            limit = MOST_SITES_TIMES_ROUTERS // len(self.graph.ids)
            raise TooLargeError(f"Among {len(self.graph.ids):,} routers, the limit is {limit:,} sites.")


def _narrowed(graph: Graph, options: GoalOptions, pinned: np.ndarray) -> Graph:
    allowed = graph.eligible.copy()
    allowed[[graph.find(router) for router in options["exclude"]]] = False
    if len(barred := pinned[~allowed[pinned]]):
        raise CdsmaError(f"The router {graph.ids[barred[0]]} is both pinned and excluded.")
    for name, values in options["among"].items():
        allowed &= router_properties.having(graph, name, values)
        if len(barred := pinned[~allowed[pinned]]):
            raise CdsmaError(
                f"The pin {graph.ids[barred[0]]} does not have the {name} that {option_name('among')} asks for."
            )
    if graph.eligible.any() and not allowed.any():
        given = " and ".join(option_name(name) for name in ("among", "exclude") if options.get(name))
        raise CdsmaError(f"No router can host: none is left after {given}.")
    return graph if np.array_equal(allowed, graph.eligible) else replace(graph, eligible=allowed)


def _goal(graph: Graph, options: GoalOptions) -> Goal:
    within = None if options["within"] is None else parse_within(options["within"], graph.measure_name)
    if options["objective"] == "coverage" and within is None:
        raise CdsmaError(
            f"Coverage needs the distance that demand should be within, such as {option_name('within', 10)}."
        )
    goal = Goal(options["objective"], within, survive=options["survive"])
    if options["capacity"] is None:
        return goal
    if (given := parse_capacity(options["capacity"])) is None:
        return replace(goal, capacity=router_properties.capacities(graph, str(options["capacity"]).strip()))
    return replace(goal, capacity=np.full(len(graph.ids), given[0]), capacity_is_share=given[1])
