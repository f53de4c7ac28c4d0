"""What each experiment measures in one run."""

from dataclasses import replace

from cdsma.experiments.protocol.world import MOST_LINKS, World
from cdsma.experiments.trials import RULES, Choice, Row, Trial, optimum
from cdsma.model.keywords import complete
from cdsma.model.options import EXACT, ProtocolOptions
from cdsma.model.search_settings import WalkOptions
from cdsma.synthetic import demand

TOLERANCE = 1.025
ISP_SHARE = "3%"
CHOICES: tuple[Choice, ...] = ("wcbc", "betweenness", "degree", "random")
CENTRALITIES: tuple[Choice, ...] = ("wcbc", "random-walk", "k-paths")
WINDOWS = ["10", "100", "1000", "10000", EXACT]


def by_share(percentages: tuple[int, ...], trial: Trial) -> list[Row]:
    return [
        {"alpha": percent / 100, **trial.walk(WalkOptions(candidates=f"{percent}%", rule=rule))}
        for percent in percentages
        for rule in RULES
    ]


def with_contrast(trial: Trial) -> list[Row]:
    spread = "clustered" if trial.contrast > 0 else "random"
    return [row | {"spread": spread, "contrast": trial.contrast} for row in by_share((10,), trial)]


def smallest_subgraph(trial: Trial) -> list[Row]:
    """Add candidates until the walk ends within 2.5% of the optimum: one at a time to 20, and then a tenth more."""
    rows, routers = [], len(trial.graph.ids)
    for rule in RULES:
        candidates = 1
        while True:
            row = trial.walk(WalkOptions(candidates=candidates, rule=rule))
            if row["beta"] <= TOLERANCE or candidates == routers:
                break
            candidates = min(candidates + max(candidates // 10, 1), routers)
        rows.append(row | {"candidates": candidates, "share": candidates / routers})
    return rows


def against_lom(trial: Trial) -> list[Row]:
    searches = {
        "cdsma": WalkOptions(candidates=ISP_SHARE),
        "lom-1": WalkOptions(radius=1),
        "lom-2": WalkOptions(radius=2),
    }
    return [
        {"distance": hops, "method": method, **trial.walk(search | {"rule": rule}, start=start)}
        for hops in (3, 4, 5, 7, 10, 13)
        if (start := trial.start_at(hops)) is not None
        for method, search in searches.items()
        for rule in RULES
    ]


def with_wrong_demand(trial: Trial) -> list[Row]:
    rows = []
    for error in (0.0, 0.1, 0.25, 0.5, 0.75, 1.0):
        believed = replace(trial.graph, demand=demand.misjudged(trial.graph.demand, error, trial.rng))
        rows += [
            {"error": error, **trial.walk(WalkOptions(candidates=ISP_SHARE, rule=rule), believed=believed)}
            for rule in RULES
        ]
        rows.append({"error": error, "rule": "proved", **trial.ending_at(optimum(believed))})
    return rows


def by_choice(trial: Trial) -> list[Row]:
    return [
        {"choice": choice, **trial.walk(WalkOptions(candidates=ISP_SHARE, rule=rule), choice)}
        for choice in CHOICES
        for rule in RULES
    ]


def by_centrality(trial: Trial) -> list[Row]:
    return [
        {"centrality": centrality, "top": top, **trial.walk(WalkOptions(candidates=top), centrality)}
        for centrality in CENTRALITIES
        if centrality != "random-walk" or trial.graph.symmetric
        for top in (1, 2, 5, 10, 20, 50)
    ]


def as_a_protocol(windows: list[str], trial: Trial) -> list[Row]:
    """The central way collects a figure from every router, along the same tree, and then has the optimum."""
    graph = trial.graph

    def row(method: str, window: str, world: World, host: int) -> Row:
        traffic = world.control_traffic()
        return {
            "routers": len(graph.ids),
            "method": method,
            "window": window,
            **trial.ending_at(host),
            "moves": world.rounds[-1].epoch if world.rounds else int(host != trial.start),
            "messages": traffic.messages,
            "total_kb": traffic.bytes / 1000,
            "busiest_link_kb": traffic.busiest_link_bytes / 1000,
        }

    if len(graph.linked) > MOST_LINKS:
        return []
    rows = []
    for window in windows:
        world = World(graph, complete(ProtocolOptions, {"window": window}), trial.rng)
        rows.append(row("cdsma", window, world, world.migrate(trial.start).host))
    central = World(graph, complete(ProtocolOptions, {"candidates": "100%"}), trial.rng)
    central.count_once(trial.start)
    return [*rows, row("central", EXACT, central, trial.best)]
