"""The search for any goal: bound it by a relaxation, improve the sites by swaps, and enumerate what is left."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cdsma.exact.goals.goal import Instance
from cdsma.exact.goals.incumbent import Incumbent
from cdsma.exact.goals.relaxing import Relaxing
from cdsma.exact.goals.table import build_table
from cdsma.exact.goals.table_search import TableSearch
from cdsma.exact.relaxations.max_reach import MaxReach, max_reach
from cdsma.graph.arrays import Graph
from cdsma.graph.compiled import start_compiling
from cdsma.graph.deadline import Deadline

# In sets times clients: what is enumerated before a relaxation has started, and what within seconds.
AT_ONCE, AFFORDABLE = 2e7, 5e8
TABLE_CELLS = 4_000_000


def search(
    instance: Instance, component: np.ndarray, deadline: Deadline, prove: bool, start: Sequence[int] = ()
) -> Incumbent:
    """`component` numbers the graph's strong components. The answer is no worse than the sites of `start`."""
    start_compiling()
    instance = replace(instance, hosts=_most_promising_first(instance.graph, instance.hosts))
    graph, hosts, missing = instance.graph, instance.hosts, instance.missing
    reach = max_reach(graph, component, hosts, instance.pinned, missing, deadline.share(0.25))
    incumbent = Incumbent(instance, float(graph.demand[reach.clients].sum()) - reach.unserved, reach.hosts)
    if start:
        incumbent.offer(start)
    incumbent.is_exhaustive = missing in (0, len(hosts))
    if incumbent.is_exhaustive:
        return incumbent

    work = math.comb(len(hosts), min(missing, len(hosts) - missing, 40)) * max(len(reach.clients), 20)
    is_tiny = work <= AT_ONCE and missing <= 4 and len(hosts) * len(reach.clients) <= TABLE_CELLS / 10
    is_plain = instance.goal.is_plain_mean(graph)
    if not is_tiny and len(reach.clients) and (prove or is_plain):
        is_exact = instance.is_classic and work > AFFORDABLE
        share = 0.25 if not instance.is_classic else 0.5 if not is_exact else 1.0 if is_plain else 0.85
        Relaxing(incumbent, reach, prove).run(deadline.share(share), may_split=is_exact and prove)
    if not (is_plain and incumbent.is_proved and not is_tiny):
        _search_tables(incumbent, reach, deadline, prove, is_tiny)
    return incumbent


def _search_tables(incumbent: Incumbent, reach: MaxReach, deadline: Deadline, prove: bool, is_tiny: bool) -> None:
    """A large network's hosts come a table at a time, each beside the best sites so far and their neighbours."""
    instance = incumbent.instance
    room, unseen = max(TABLE_CELLS // (len(reach.clients) + 1), 16), instance.hosts
    while not deadline.has_passed():
        before = incumbent.verdict.sites
        sites = np.concatenate([instance.pinned, np.setdiff1d(before, instance.pinned)]).astype(np.int64)
        near = _neighbours(instance, sites)[: room // 2] if len(instance.hosts) > room else sites[:0]
        hosts = np.array(list(dict.fromkeys([*sites, *near, *unseen[: room - len(near)]])), dtype=np.int64)
        table = build_table(instance, reach.clients, hosts, deadline.share(0.7))
        found = TableSearch(table, instance.count, len(instance.pinned), reach.unserved)
        is_settled = found.swap(deadline)
        incumbent.offer(found.hosts)
        if len(table.host) == len(instance.pinned) + len(instance.hosts):
            if prove and (is_tiny or not incumbent.is_proved):
                _enumerate(found, incumbent, deadline)
            return
        unseen = unseen[~np.isin(unseen, table.host)]
        if incumbent.is_proved:  # One table is enough to prefer a lower mean.
            return
        if not len(unseen) and (instance.missing == 1 or incumbent.verdict.sites == before):
            incumbent.is_exhaustive = instance.missing == 1 and is_settled
            return


def _enumerate(found: TableSearch, incumbent: Incumbent, deadline: Deadline) -> None:
    offered = found.best.rows.tolist()
    for _ in found.enumerate():
        if offered != (offered := found.best.rows.tolist()):
            incumbent.offer(found.hosts)
        if deadline.has_passed():
            return
    incumbent.offer(found.hosts)
    incumbent.is_exhaustive = True


def _neighbours(instance: Instance, sites: np.ndarray) -> np.ndarray:
    arcs = instance.graph.inward
    return np.asarray(instance.hosts[np.isin(instance.hosts, np.concatenate([arcs.of(site) for site in sites]))])


def _most_promising_first(graph: Graph, hosts: np.ndarray) -> np.ndarray:
    """Hosts of high degree and of high demand take turns. Ties are shuffled, so that the first lie far apart."""
    hosts = np.random.default_rng(0).permutation(hosts)
    ranks = [
        np.searchsorted(np.sort(-merit), -merit, side="right")
        for merit in (np.diff(graph.inward.start)[hosts], graph.demand[hosts])
    ]
    return np.asarray(hosts[np.argsort(np.minimum(*ranks), kind="stable")])
