import logging
import os
import sys

import pytest

from cdsma.experiments.catalogue import EXPERIMENTS, Setup
from cdsma.parallel import Cluster, open_cluster
from cdsma.synthetic import topologies
from tests.support import ROOT, logged_notes


class FatalOnce:
    """Does the work, but the first worker to reach the middle job dies there."""

    def __init__(self, work, job, mark):
        self.work, self.job, self.mark = work, job, mark

    def __call__(self, shared, job):
        if job == self.job and not self.mark.exists():
            self.mark.touch()
            os._exit(1)
        return self.work(shared, job)


@pytest.mark.system
def test_dask_gives_the_same_tables_although_a_worker_dies(tmp_path, inventory, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    inventory.load(topologies.barabasi_albert(30), "net")
    alone = EXPERIMENTS["uniform"].table(Setup({}, 4, 7, Cluster()))
    assert not alone.equals(EXPERIMENTS["uniform"].table(Setup({}, 4, 8, Cluster())))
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
        assert EXPERIMENTS["uniform"].table(Setup({}, 4, 7, cluster)).equals(alone)
    assert (tmp_path / "died").exists()


def test_without_dask_it_runs_in_one_process(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with logged_notes() as notes, open_cluster(workers=2) as cluster:
        assert cluster.map(pow, 2, [1, 2, 3], "") == [2, 4, 8]
    assert "Dask is not installed" in notes[0]
