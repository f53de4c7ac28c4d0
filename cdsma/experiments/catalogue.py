"""The experiments: which runs each one makes, and how its table is drawn."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from cdsma.experiments import measures
from cdsma.experiments.plots import PlotLayout
from cdsma.experiments.summary import summarise
from cdsma.experiments.trials import Row, Run, Topology, Trial, carry_out
from cdsma.graph.arrays import Graph
from cdsma.method.memory_engine import MemoryEngine
from cdsma.model.network import HOPS, Network
from cdsma.model.options import EXACT
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.parallel import Cluster
from cdsma.placement.centrality import score_routers
from cdsma.synthetic.topologies import grid, ring

GRIDS = [(10, 10), (25, 2), (25, 4), (40, 5)]
SIZES = ["ba-50", "ba-100", "ba-200", "ba-300", "grid-25x2", "grid-25x4", "grid-40x5"]
ROUTERS_FOR_ALL_RUNS = 1000


class Setup:
    """What all experiments share: the networks, the number of runs, the seed and the workers."""

    def __init__(self, isps: Mapping[str, Network], runs: int, seed: int, cluster: Cluster) -> None:
        self.isps, self.runs, self.seed, self.cluster = list(isps), runs, seed, cluster
        networks = {str(network.name): network for network in (grid(*size) for size in GRIDS)} | dict(isps)
        self.topologies = {name: Topology(Graph.of(network, HOPS)) for name, network in networks.items()}

    def repeat(
        self,
        measure: Callable[[Trial], list[Row]],
        networks: Sequence[str],
        skews: Sequence[float],
        spreads: Sequence[bool] = (False,),
        share_of_runs: float = 1,
    ) -> pd.DataFrame:
        runs = [
            Run(measure, network, skew, self.seed, number, clustered)
            for network in networks
            for skew in skews
            for clustered in spreads
            for number in range(math.ceil(self.runs * share_of_runs))
        ]
        results = self.cluster.map(carry_out, self.topologies, runs, "Runs")
        return summarise(pd.DataFrame([row for rows in results for row in rows]))


@dataclass(frozen=True)
class Experiment:
    """`more_charts` are keyed by what their files' names add, and each has a title of its own."""

    title: str
    table: Callable[[Setup], pd.DataFrame]
    chart: PlotLayout
    uses_isps: bool = False
    more_charts: Mapping[str, tuple[str, PlotLayout]] = field(default_factory=dict)


def _degrees(setup: Setup) -> pd.DataFrame:
    counts = {name: pd.Series(setup.topologies[name].degree).value_counts().sort_index() for name in setup.isps}
    table = pd.concat(counts, names=["network", "degree"]).rename("routers").reset_index()
    return table.assign(share=table["routers"] / table.groupby("network")["routers"].transform("sum"))


def _cbc(_: Setup) -> pd.DataFrame:
    networks = [ring(20), ring(21), grid(7, 7)]
    scores = {
        str(network.name): score_routers(Graph.of(network), "0", DEFAULT_SEARCH, MemoryEngine).sort_values(
            ["distance", "id"]
        )
        for network in networks
    }
    return pd.concat(scores, names=["network"]).reset_index(0)[["network", "id", "distance", "paths", "cbc"]]


def _protocol(setup: Setup) -> pd.DataFrame:
    """The drawn networks add sizes that the ISPs may lack, for the control traffic alone."""

    def simulated(network: str, routers: int, windows: list[str], kind: str) -> pd.DataFrame:
        # Every message is an event, so that a run on 10,000 routers takes seconds.
        share = min(1, ROUTERS_FOR_ALL_RUNS / routers)
        measure = partial(measures.as_a_protocol, windows)
        return setup.repeat(measure, [network], [1], share_of_runs=share).assign(kind=kind)

    isps = [simulated(isp, len(setup.topologies[isp].graph.ids), measures.WINDOWS, "ISPs") for isp in setup.isps]
    drawn = [simulated(f"ba-{routers}", routers, [EXACT], "B-A graphs") for routers in (100, 1000, 10_000)]
    return pd.concat(isps + drawn, ignore_index=True)


def _traffic(y: str) -> PlotLayout:
    return PlotLayout("routers", y, ["kind"], ["method"], logarithmic=True, only={"window": EXACT})


_TABLE_SHARES = partial(measures.by_share, (10, 40))
_ALL_SHARES = partial(measures.by_share, (5, 10, 20, 30, 40, 50, 60, 80, 100))

EXPERIMENTS = {
    "accuracy": Experiment(
        "Excess cost against the share of routers that are candidates",
        lambda setup: setup.repeat(_ALL_SHARES, ["ba-100", "grid-10x10"], [0, 1]),
        PlotLayout("alpha", "beta", ["network", "s"], ["rule"]),
    ),
    "uniform": Experiment(
        "Excess cost and hops under uniform demand",
        lambda setup: setup.repeat(_TABLE_SHARES, SIZES, [0]),
        PlotLayout("network", "beta", ["alpha"], ["rule"]),
    ),
    "zipf": Experiment(
        "Excess cost and hops under Zipf demand",
        lambda setup: setup.repeat(_TABLE_SHARES, SIZES, [1]),
        PlotLayout("network", "beta", ["alpha"], ["rule"]),
    ),
    "contrast": Experiment(
        "Demand spread at random, against demand in one cluster",
        lambda setup: setup.repeat(measures.with_contrast, ["grid-10x10"], [1, 2], spreads=[False, True]),
        PlotLayout("spread", "beta", ["s"], ["rule"]),
    ),
    "isp": Experiment(
        "The fewest candidates that end within 2.5% of the optimum",
        lambda setup: setup.repeat(measures.smallest_subgraph, setup.isps, [0, 1, 2]),
        PlotLayout("network", "candidates", ["s"], ["rule"]),
        uses_isps=True,
    ),
    "lom": Experiment(
        "cDSMA against LOM, by the start's distance from the optimum",
        lambda setup: setup.repeat(measures.against_lom, setup.isps, [1]),
        PlotLayout("distance", "beta", ["network"], ["method", "rule"]),
        uses_isps=True,
    ),
    "degrees": Experiment(
        "Degree distributions", _degrees, PlotLayout("degree", "share", ["network"], logarithmic=True), uses_isps=True
    ),
    "cbc": Experiment("CBC towards router 0 of a ring and a grid", _cbc, PlotLayout("distance", "cbc", ["network"])),
    "robustness": Experiment(
        "Excess cost when each router's demand is misjudged",
        lambda setup: setup.repeat(measures.with_wrong_demand, setup.isps, [1]),
        PlotLayout("error", "beta", ["network"], ["rule"]),
        uses_isps=True,
    ),
    "ablation": Experiment(
        "Candidates by wCBC, against as many chosen in other ways",
        lambda setup: setup.repeat(measures.by_choice, [*setup.isps, "ba-300", "grid-10x10"], [1]),
        PlotLayout("choice", "beta", ["network"], ["rule"]),
        uses_isps=True,
    ),
    "centralities": Experiment(
        "How often cDSMA ends on the optimum, with candidates by each centrality",
        lambda setup: setup.repeat(measures.by_centrality, setup.isps, [1]),
        PlotLayout("top", "optimal", ["network"], ["centrality"]),
        uses_isps=True,
    ),
    "protocol": Experiment(
        "Excess cost of the simulated protocol, against the requests that it counts",
        _protocol,
        PlotLayout("window", "beta", ["network"], ["method"], only={"method": "cdsma", "kind": "ISPs"}),
        uses_isps=True,
        more_charts={
            "total": ("Control traffic in all, beside collecting every router's demand", _traffic("total_kb")),
            "busiest-link": ("Control traffic on the busiest link", _traffic("busiest_link_kb")),
        },
    ),
}
