from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from cdsma.experiments.catalogue import EXPERIMENTS
from cdsma.experiments.summary import summarise
from cdsma.synthetic import topologies


def test_intervals_are_students():
    table = summarise(pd.DataFrame({"rule": "safe", "beta": [1.0, 2.0, 3.0]}))
    assert table.to_dict("records") == [{"rule": "safe", "runs": 3, "beta": 2, "beta_ci": approx(4.302653 / 3**0.5)}]


@pytest.mark.slow
def test_every_experiment_writes_a_table_and_a_plot(cli, inventory):
    inventory.load(topologies.grid(6, 9), "AS-2914")
    tables = cli("experiment all ba:40 --network AS-2914 --runs 2 --json").json
    assert {path.name for path in Path("results").iterdir()} == {
        f"{name}.{kind}" for name in EXPERIMENTS for kind in ("csv", "png")
    } | {"protocol-total.png", "protocol-busiest-link.png"}
    assert all(row["beta"] == 1 for row in tables["accuracy"] if row["alpha"] == 1)
    assert all(row["passes"] == approx(row["moves"] + 1) and row["beta"] >= 1 for row in tables["uniform"])
    assert all(row["beta"] <= 1.025 for row in tables["isp"])
    assert {row["network"]: row["published_routers"] for row in tables["isp"]} == {"ba-40": None, "AS-2914": 180}
    assert [row["published_beta"] for row in tables["contrast"] if row["rule"] == "safe"] == [1.035, 1.016, 1.003, 1.0]
    assert all(row["beta"] == 1 for row in tables["robustness"] if (row["rule"], row["error"]) == ("proved", 0))
    assert all(row["optimal"] == 1 for row in tables["centralities"] if (row["network"], row["top"]) == ("ba-40", 50))
    central = {row["network"]: row for row in tables["protocol"] if row["method"] == "central"}
    # On a grid, each of the 93 links has one ask and one reply.
    assert central["AS-2914"]["messages"] == 2 * 93 and central["ba-10000"]["routers"] == 10_000
