"""The other centralities and the simulated protocol, on Rocketfuel 7018 with Zipf demand."""

from functools import partial

import cdsma
from benchmarks.harness import ATT, data, heading, row, show, timed
from benchmarks.networks import with_metrics, with_zipf_demand
from cdsma.graph.arrays import Graph
from cdsma.loader import read
from cdsma.method.memory_engine import MemoryEngine
from cdsma.model.search_settings import DEFAULT_SEARCH, CentralityChoice, SearchSettings

CENTRALITIES: dict[str, CentralityChoice] = {
    "wCBC": {},
    "Random walk": {"centrality": "random-walk"},
    "k-paths, slack 1": {"centrality": "k-paths"},
    "k-paths, slack 8": {"centrality": "k-paths", "slack": 8},
}


def run() -> None:
    att = with_zipf_demand(read(data(ATT)))
    networks = [att, with_metrics(att)]
    # The far edge of the part that the best host serves.
    start = (
        MemoryEngine(Graph.of(att))
        .centrality(cdsma.place(att).hosts[0], DEFAULT_SEARCH)
        .nlargest(1, "distance")["id"]
        .item()
    )

    def score(network: cdsma.Network, chosen: CentralityChoice) -> float:
        engine, settings = MemoryEngine(Graph.of(network)), SearchSettings.of(chosen)
        return timed(lambda: engine.centrality(start, settings), repeats=3, warm_ups=1)[0]

    heading("Work", "Hops", "Metrics 1-100")
    for name, chosen in CENTRALITIES.items():
        row(name, *(show(score(network, chosen)) for network in networks))
    for loss in ("0%", "5%"):
        runs = [timed(partial(cdsma.simulate, network, start, loss=loss)) for network in networks]
        row(f"`simulate`, {loss} lost", *(f"{show(seconds)}, {len(found.steps)} rounds" for seconds, found in runs))
