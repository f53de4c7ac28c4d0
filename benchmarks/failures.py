"""Every single failure of Rocketfuel 7018, beside a what-if for each."""

import statistics
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

import cdsma
from benchmarks.harness import ATT, data, heading, row, show, throwaway_neo4j, timed
from benchmarks.networks import with_metrics, with_zipf_demand
from cdsma.loader import read

SAMPLE = 100


def run() -> None:
    att = read(data(ATT))
    heading("Rocketfuel 7018", "Failures", "`failures`", "`place --without` for each", "Ratio")
    with throwaway_neo4j(), cdsma.connect() as inventory:
        for work, network in (("Hops", att), ("Zipf demand, metrics 1-100", with_metrics(with_zipf_demand(att)))):
            inventory.load(network, "att", metric=network.default_metric)
            seconds, ranked = timed(partial(inventory.failures, "att"), repeats=3, warm_ups=1)
            for failure in ranked.head(10).to_dict("records"):
                what_if(inventory, failure)
            sample = ranked.sample(SAMPLE, random_state=0).to_dict("records")
            peer = statistics.mean(what_if(inventory, failure) for failure in sample) * len(ranked)
            row(work, f"{len(ranked):,}", show(seconds), show(peer), f"{peer / seconds:,.0f}x")


def what_if(inventory: cdsma.Inventory, failure: dict[Hashable, Any]) -> float:
    """Check a row of the ranking, and return how long that took."""
    is_link = failure["kind"] == "link"
    routers, links = ([], [(failure["router"], failure["peer"])]) if is_link else ([failure["router"]], [])
    seconds, answer = timed(lambda: inventory.place("att", without=routers, without_link=links, engine="memory"))
    assert answer.hosts == [failure["best_host"]] and np.isclose(answer.cost, failure["cost"])
    return seconds
