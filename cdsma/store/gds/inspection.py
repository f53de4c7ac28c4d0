"""The shape of a stored network, from GDS's stock algorithms."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import pandas as pd

from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.network import HOPS, with_default
from cdsma.model.summaries import Inspection, Scored
from cdsma.store.gds.projections import NO_GDS, Projections
from cdsma.store.networks.snapshots import Snapshots, View

if TYPE_CHECKING:
    from graphdatascience import Graph

# Exact work grows as routers times links. Closeness runs 64 searches at once, and so can take more.
EXACT_DIAMETER, EXACT_BETWEENNESS, EXACT_CLOSENESS = 2e6, 5e7, 2e9
LEAST_SAMPLE = 32


def inspect(projections: Projections, snapshots: Snapshots, name: str, top: int) -> Inspection:
    database, snapshot = projections.database, snapshots.read(View(name, HOPS))
    if not projections.has_gds():
        raise UnavailableError(f"{NO_GDS.format(uri=database.address.uri)} `inspect` needs it.")
    routers, links = snapshot.network.routers, snapshot.network.links
    if routers.empty:
        raise CdsmaError(f'The network "{name}" has no routers.')
    names = dict(zip(routers["id"], routers["name"].fillna(routers["id"]), strict=True))
    live = links[~with_default(links, "down")]
    copies = Counter(map(frozenset, zip(live["source"], live["target"], strict=True)))

    with projections.project("inspect/project", snapshot, network=name) as graph:
        found = database.run("inspect/ids", network=name)[0]
        id_of = dict(zip(found["nodes"], found["ids"], strict=True))
        if not snapshots.is_current(snapshot):
            raise ConflictError(f'The network "{name}" changed while it was inspected. Try again.')

        def highest(scores: pd.DataFrame) -> list[Scored]:
            rows = sorted(
                (-round(score, 9), id_of[node]) for node, score in zip(scores["nodeId"], scores["score"], strict=True)
            )
            return [Scored(router, str(names.get(router, router)), -score + 0.0) for score, router in rows[:top]]

        survey, gds = _Survey(projections, graph), projections.gds
        components = gds.wcc.stream(graph)["componentId"].value_counts()
        degrees = gds.degree_centrality.stream(graph)
        betweenness = survey.betweenness()
        central = [int(node) for scores in (betweenness, degrees) for node in scores.nlargest(top, "score")["nodeId"]]
        bridges = [sorted([id_of[one], id_of[other]]) for one, other in survey.bridges()]
        return Inspection(
            network=name,
            revision=snapshot.header.revision,
            routers=len(routers),
            links=len(links),
            components=len(components),
            largest_component=int(components.max()),
            diameter=survey.diameter(central[0]),
            degrees=dict(sorted(Counter(map(int, degrees["score"])).items())),
            bridges=sorted((one, other) for one, other in bridges if copies[frozenset([one, other])] == 1),
            articulation_points=sorted(id_of[node] for node in survey.articulation_points()),
            betweenness=highest(betweenness),
            closeness=highest(survey.closeness(central)),
            estimated=survey.estimated,
        )


class _Survey:
    """The measures that are exact only where that is quick."""

    def __init__(self, projections: Projections, graph: "Graph") -> None:
        self.projections, self.graph = projections, graph
        self.routers, self.links = graph.node_count(), graph.relationship_count() // 2
        self.work = self.routers * max(self.links, self.routers)
        self.estimated: dict[str, str] = {}

    def diameter(self, central: int) -> int:
        if self.work <= EXACT_DIAMETER:
            return int(self._run("inspect/diameter")[0]["hops"] or 0)
        self.estimated["diameter"] = "at least this: the longest way from a router on the rim"
        rim = self._run("inspect/reach", nodes=[central])[0]["farthest"]
        return int(self._run("inspect/reach", nodes=[rim])[0]["most"])

    def bridges(self) -> list[list[int]]:
        # This and the next fail in GDS on a graph without links.
        return self.projections.gds.bridges.stream(self.graph)[["from", "to"]].to_numpy().tolist() if self.links else []

    def articulation_points(self) -> list[int]:
        return self.projections.gds.articulation_points.stream(self.graph)["nodeId"].tolist() if self.links else []

    def betweenness(self) -> pd.DataFrame:
        sample = max(int(self.routers * EXACT_BETWEENNESS / self.work), LEAST_SAMPLE)
        if sample >= self.routers:
            return self.projections.gds.betweenness_centrality.stream(self.graph)
        self.estimated["betweenness"] = f"scaled up from the paths of {sample:,} routers"
        scores = self.projections.gds.betweenness_centrality.stream(self.graph, sampling_size=sample, sampling_seed=0)
        return scores.assign(score=scores["score"] * self.routers / sample)

    def closeness(self, central: list[int]) -> pd.DataFrame:
        """Wasserman and Faust's form, in which a small island does not come first."""
        if self.work <= EXACT_CLOSENESS:
            return self.projections.gds.closeness_centrality.stream(self.graph, use_wasserman_faust=True).fillna(0.0)
        self.estimated["closeness"] = "among the routers of highest betweenness or degree only"
        rows = self._run("inspect/reach", nodes=sorted(set(central)))
        scores = [row["reached"] ** 2 / (row["total"] or 1) / (self.routers - 1) for row in rows]
        return pd.DataFrame({"nodeId": [row["node"] for row in rows], "score": scores})

    def _run(self, name: str, **parameters: Any) -> list[dict[str, Any]]:
        return self.projections.database.run(name, graph=self.graph.name(), **parameters)
