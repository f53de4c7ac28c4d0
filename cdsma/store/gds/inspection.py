"""The shape of a stored network, from GDS's stock algorithms."""

from collections import Counter

import pandas as pd

from cdsma.model.errors import CdsmaError, ConflictError, UnavailableError
from cdsma.model.network import HOPS, with_default
from cdsma.model.reports import Inspection, Scored
from cdsma.store.driver_errors import explaining
from cdsma.store.gds.projections import NO_GDS, Projection, Projections
from cdsma.store.networks.snapshots import Snapshots, View

# Exact work grows as routers times links. Closeness runs 64 searches at once, and so can take more.
EXACT_DIAMETER = 2e6
EXACT_BETWEENNESS = 5e7
EXACT_CLOSENESS = 2e9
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

    with projections.project("inspect/project", snapshot, network=name) as projection, explaining(database.address):
        found = projection.run("inspect/ids")[0]
        id_of = dict(zip(found["nodes"], found["ids"], strict=True))
        if not snapshots.is_current(snapshot):
            raise ConflictError(f'The network "{name}" changed while it was inspected. Try again.')

        def highest(scores: pd.DataFrame) -> list[Scored]:
            rows = sorted(
                (-round(score, 9), id_of[node]) for node, score in zip(scores["nodeId"], scores["score"], strict=True)
            )
            return [Scored(router, str(names.get(router, router)), -score + 0.0) for score, router in rows[:top]]

        survey = _Survey(projection)
        gds, graph = survey.gds, survey.graph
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

    def __init__(self, projection: Projection) -> None:
        from graphdatascience import GraphDataScience

        driver, name = projection.member.driver, projection.member.address.database
        self.gds = GraphDataScience(driver, database=name, arrow=False, aura_ds=False, show_progress=False)
        self.graph, self._run = self.gds.graph.get(projection.name), projection.run
        self.routers, self.links = self.graph.node_count(), self.graph.relationship_count() // 2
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
        return self.gds.bridges.stream(self.graph)[["from", "to"]].to_numpy().tolist() if self.links else []

    def articulation_points(self) -> list[int]:
        return self.gds.articulation_points.stream(self.graph)["nodeId"].tolist() if self.links else []

    def betweenness(self) -> pd.DataFrame:
        sample = max(int(self.routers * EXACT_BETWEENNESS / self.work), LEAST_SAMPLE)
        if sample >= self.routers:
            return self.gds.betweenness_centrality.stream(self.graph)
        self.estimated["betweenness"] = f"scaled up from the paths of {sample:,} routers"
        scores = self.gds.betweenness_centrality.stream(self.graph, sampling_size=sample, sampling_seed=0)
        return scores.assign(score=scores["score"] * self.routers / sample)

    def closeness(self, central: list[int]) -> pd.DataFrame:
        """Wasserman and Faust's form, in which a small island does not come first."""
        if self.work <= EXACT_CLOSENESS:
            return self.gds.closeness_centrality.stream(self.graph, use_wasserman_faust=True).fillna(0.0)
        self.estimated["closeness"] = "among the routers of highest betweenness or degree only"
        rows = self._run("inspect/reach", nodes=sorted(set(central)))
        scores = [row["reached"] ** 2 / (row["total"] or 1) / (self.routers - 1) for row in rows]
        return pd.DataFrame({"nodeId": [row["node"] for row in rows], "score": scores})
