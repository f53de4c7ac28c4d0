import logging
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cdsma.experiments.catalogue import EXPERIMENTS, Testbed
from cdsma.experiments.summary import summarise
from cdsma.graph.arrays import Graph
from cdsma.output.notes import collecting_notes
from cdsma.parallel import Cluster, open_cluster
from cdsma.synthetic import demand, topologies
from tests.support import ROOT


@pytest.mark.parametrize(("skew", "contrast"), [(1, 0.786), (2, 8.540)])
def test_clustered_demand_has_the_papers_contrast(skew, contrast):
    for seed in range(5):
        drawn = demand.clustered(Graph.of(topologies.grid(10, 10)), skew, 1, np.random.default_rng(seed))
        assert demand.contrast(*drawn) == approx(contrast, abs=1e-3)


def test_generators_are_seeded():
    one, same, other = (topologies.barabasi_albert(30, seed).links for seed in (1, 1, 2))
    assert one.equals(same) and not one.equals(other) and len(one) == 56


def test_intervals_are_students():
    table = summarise(pd.DataFrame({"rule": "safe", "beta": [1.0, 2.0, 3.0]}))
    assert table.to_dict("records") == [{"rule": "safe", "runs": 3, "beta": 2, "beta_ci": approx(4.302653 / 3**0.5)}]


def test_every_experiment_writes_a_table_and_a_plot(cli, inventory):
    inventory.load(topologies.grid(6, 9), "AS-2914")
    tables = cli("experiment all ba:40 --network AS-2914 --runs 2 --json").json
    assert {path.name for path in Path("results").iterdir()} == {
        f"{name}.{kind}" for name in EXPERIMENTS for kind in ("csv", "png")
    }
    assert all(row["beta"] == 1 for row in tables["accuracy"] if row["alpha"] == 1)
    assert all(row["passes"] == approx(row["moves"] + 1) and row["beta"] >= 1 for row in tables["uniform"])
    assert all(row["beta"] <= 1.025 for row in tables["isp"])
    assert {row["network"]: row["published_routers"] for row in tables["isp"]} == {"ba-40": None, "AS-2914": 180}
    assert [row["published_beta"] for row in tables["contrast"] if row["rule"] == "safe"] == [1.035, 1.016, 1.003, 1.0]
    assert all(row["beta"] == 1 for row in tables["robustness"] if (row["rule"], row["error"]) == ("proved", 0))


class FatalOnce:
    """Does the work, but the first worker to reach the middle job dies there."""

    def __init__(self, work, job, mark):
        self.work, self.job, self.mark = work, job, mark

    def __call__(self, shared, job):
        if job == self.job and not self.mark.exists():
            self.mark.touch()
            os._exit(1)
        return self.work(shared, job)


def test_dask_gives_the_same_tables_although_a_worker_dies(tmp_path, inventory, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    inventory.load(topologies.barabasi_albert(30), "net")
    alone = EXPERIMENTS["uniform"].table(Testbed({}, 4, 7, Cluster()))
    assert not alone.equals(EXPERIMENTS["uniform"].table(Testbed({}, 4, 8, Cluster())))
    options = {
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": logging.CRITICAL,
    }
    with LocalCluster(n_workers=2, **options) as dask, open_cluster(scheduler=dask.scheduler_address) as cluster:
        assert inventory.failures("net", scheduler=dask.scheduler_address).equals(inventory.failures("net"))
        run = cluster.map
        cluster.map = lambda work, shared, jobs, label: run(
            FatalOnce(work, jobs[len(jobs) // 2], tmp_path / "died"), shared, jobs, label
        )
        assert EXPERIMENTS["uniform"].table(Testbed({}, 4, 7, cluster)).equals(alone)
    assert (tmp_path / "died").exists()


def test_without_dask_it_runs_in_one_process(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with collecting_notes() as notes, open_cluster(workers=2) as cluster:
        assert cluster.map(pow, 2, [1, 2, 3], "") == [2, 4, 8]
    assert "Dask is not installed" in notes[0]
