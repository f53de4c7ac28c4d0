"""An answer as the map and the panels beside it show it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cdsma.drawing.figures import Chart, Line, Table
from cdsma.evaluation.conditions import conditions_of
from cdsma.evaluation.evaluate import Case, Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.model.column_types import to_text
from cdsma.model.names import count
from cdsma.model.objective import COVERAGE
from cdsma.model.placement import Placement
from cdsma.model.question import Question
from cdsma.model.units import amount, distance, in_unit, percent, ratio
from cdsma.output.wording import headline

MOST_STEPS = 300
PARTS = {"ospf": "OSPF's areas", "isis": "IS-IS's levels"}


@dataclass(frozen=True)
class PlanReport:
    """`today` are the routers where the service runs now, if that is known."""

    instance: Instance
    answer: Placement
    today: Sequence[str] = ()

    @property
    def graph(self) -> Graph:
        return self.instance.graph

    def as_data(self) -> dict[str, Any]:
        graph, answer, plan = self.graph, self.answer, self.plan
        unserved = {"routers": int((plan.nearest < 0).sum()), "demand": amount(plan.unserved)}
        return {
            "question": _in_words(self.instance.question, graph),
            "goal": _in_words(replace(self.instance.question, without=(), without_link=()), graph),
            "headline": headline(answer, graph.labels) + self._about_unserved(),
            "is_proved": answer.optimal,
            "messages": list(map(asdict, answer.messages)),
            "unserved": unserved if plan.unserved else None,
            "measure": answer.measure,
            "mean_distance": answer.mean_distance,
            "sites": [self._site(site, load) for site, load in zip(plan.sites, plan.load.tolist(), strict=True)],
            "today": list(self.today),
            "reach": asdict(self._reach()),
            "distances": asdict(self._distances()),
            "losses": asdict(self._losses()),
        }

    @cached_property
    def plan(self) -> Evaluation:
        return Evaluation(self.instance, map(self.graph.number, self.answer.hosts))

    @cached_property
    def compared(self) -> dict[str, Evaluation]:
        """Today's sites meet the question's what-ifs too."""
        graph = self.graph
        up = [graph.number(host) for host in self.today if host in graph and not graph.failed[graph.number(host)]]
        return ({"Today": Evaluation(self.instance, up)} if up else {}) | {"Plan": self.plan}

    def _about_unserved(self) -> str:
        """Cutting far users off lowers the mean, and that must not pass for a gain."""
        graph, plan = self.graph, self.plan
        if not plan.unserved:
            return ""
        routers = np.flatnonzero((plan.nearest < 0) & (graph.demand > 0))
        names = graph.labels.some((graph.ids[router] for router in routers), 3)
        return f" {percent(plan.unserved / graph.demand.sum())} of the demand reaches no site: {names}."

    def _site(self, site: int, load: float) -> dict[str, Any]:
        """Each of its `routes` is a link's two ends, and the share of all demand that crosses it to this site."""
        graph, plan = self.graph, self.plan
        routers = np.flatnonzero(plan.nearest == site)
        hops, share = plan.forwarding.routes.hops, plan.forwarding.catchment(site)[0]
        flow = plan.forwarding.arc_load[hops.arc] * share[hops.receiver] / (plan.served or 1.0)
        ends, pair = np.unique(np.column_stack([hops.sender, hops.receiver]), axis=0, return_inverse=True)
        routes = zip(*ends.T.tolist(), np.bincount(pair, flow).tolist(), strict=True)
        return {
            "id": graph.ids[site],
            "label": graph.label(site),
            "load": amount(load),
            "share": percent(load / graph.demand.sum()),
            "routers": [graph.ids[router] for router in routers],
            "distances": plan.distance[routers].round(4).tolist(),
            "routes": [(graph.ids[one], graph.ids[other], round(share, 5)) for one, other, share in routes if share],
        }

    def _reach(self) -> Chart:
        lines = [Line(name, _steps(evaluation), True, name == "Today") for name, evaluation in self.compared.items()]
        return Chart(in_unit("Distance", self.answer.measure), "Demand within it (%)", lines, rule=self.answer.within)

    def _distances(self) -> Table:
        measure, within = self.answer.measure, self.answer.within

        def row(name: str, evaluation: Evaluation) -> list[str]:
            figures = ratio(evaluation.cost, evaluation.served), evaluation.percentile(0.95), evaluation.percentile(1.0)
            share = COVERAGE.of_all_demand(evaluation.covered, evaluation.unserved_share)
            covered = [] if within is None else [percent(share)]
            return [name, *(distance(figure, measure) for figure in figures), *covered]

        header = ["", ">Mean", ">95% within", ">Worst"]
        header += [] if within is None else [f">{COVERAGE.heading(measure, within)}"]
        return Table(header, [row(name, evaluation) for name, evaluation in self.compared.items()])

    def _losses(self) -> Table:
        plan = self.plan
        header = ["Lost", f">{self.heading}", "Fullest", ">Share"]
        rows = [
            [self.graph.label(site), *self.outcome(plan, case)]
            for site, case in zip(plan.sites, plan.losses, strict=False)
        ]
        return Table(header, rows, "There is only one, so its loss cuts off all the demand.")

    @property
    def heading(self) -> str:
        return self.instance.question.objective.heading(self.answer.measure, self.answer.within)

    def outcome(self, evaluation: Evaluation, case: Case) -> list[str]:
        """Return a case's value, its fullest site, and that site's share of all the demand."""
        objective, all_demand = self.instance.question.objective, float(self.graph.demand.sum())
        value = objective.of_all_demand(objective.value(case.objective), evaluation.unserved_share)
        return [
            f"{percent(case.cut_off / all_demand)} cut off"
            if case.cut_off
            else objective.figure(value, self.answer.measure),
            self.graph.label(case.fullest) if case.fullest >= 0 else "-",
            percent(case.its_load / all_demand) + (", over capacity" if case.overload else ""),
        ]


def _steps(evaluation: Evaluation) -> list[tuple[float, float]]:
    """The share of all demand that is within each distance. It ends below 100 where some is cut off."""
    distances, step = np.unique(evaluation.distance[evaluation.is_served], return_inverse=True)
    within = (
        100 * np.bincount(step, evaluation.graph.demand[evaluation.is_served]).cumsum() / evaluation.graph.demand.sum()
    )
    kept = np.unique(np.linspace(0, len(distances) - 1, min(len(distances), MOST_STEPS)).round().astype(int))
    return [(0.0, 0.0), *zip(distances[kept].tolist(), within[kept].tolist(), strict=True)]


def _in_words(question: Question, graph: Graph) -> str:
    def routers(typed: Sequence[str]) -> str:
        return graph.labels.some(graph.ids[graph.find(router)] for router in typed)

    parts = [
        f"{count(question.sites, 'site')} with {question.objective.aim(graph.measure_name, question.coverage_radius)}"
    ]
    parts += [f"on routes by {graph.metric}"] if graph.measure else []
    parts += [f"across {PARTS[graph.routing]}"] if graph.areas else []
    parts += [condition.phrase(question) for condition in conditions_of(question)]
    parts += (
        [f"to reach {question.objective.figure(question.target_value, graph.measure_name)}"] if question.target else []
    )
    parts += [f"each with another {question.spread}"] if question.spread else []
    parts += [f"only where {name} is {' or '.join(values)}" for name, values in question.among.items()]
    parts += [f"with {routers(question.pin)} pinned"] if question.pin else []
    parts += [f"not at {routers(question.exclude)}"] if question.exclude else []
    parts += [f"with {routers(question.without)} failed"] if question.without else []
    parts += [f"with {routers([one])} - {routers([other])} down" for one, other in question.without_link]
    for change in (*question.with_router, *question.with_link):
        values = " and ".join(f"{name} {to_text(value)}" for name, value in change.values.items())
        parts.append(f"with {' - '.join(routers([router]) for router in change.routers)} at {values}")
    parts += [f"with {question.growth:g} times the demand"] if question.growth != 1 else []
    return f"{', '.join(parts)}."
