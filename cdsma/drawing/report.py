"""An answer as the map and the panels beside it show it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cdsma.drawing.figures import Chart, Line, Table
from cdsma.drawing.question_words import in_words
from cdsma.drawing.traffic import failed_in, traffic
from cdsma.evaluation.evaluate import Case, Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.model.objective import COVERAGE
from cdsma.model.placement import Placement
from cdsma.model.units import amount, distance, in_unit, percent, ratio
from cdsma.output.wording import about_target, about_worst_case, even_after, headline, value_of
from cdsma.placement.answer import NO_DETAILS, describe

MOST_STEPS = 300
BUSIEST = 6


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
        graph, answer, plan, question = self.graph, self.answer, self.plan, self.instance.question
        unserved = {"routers": int((plan.nearest < 0).sum()), "demand": amount(plan.unserved)}
        target = "" if answer.target is None else f" {about_target(answer, fits=True)}"
        all_up = traffic(plan, plan.all_up)
        saved = replace(question, sites=len(answer.hosts), wants_fewest_sites=False)
        return all_up | {
            "question": in_words(question, graph),
            "goal": in_words(replace(saved, without=(), without_link=(), with_link=(), growth=1), graph),
            "headline": headline(answer, graph.labels) + _about_unserved(plan) + target,
            "is_proved": answer.optimal,
            "messages": list(map(asdict, answer.messages)),
            "unserved": unserved if plan.unserved else None,
            "measure": answer.measure,
            "mean_distance": answer.mean_distance,
            "today": list(self.today),
            "about_today": self._about_today() if self.today else None,
            "worst_case": self._worst_case() if question.has_cases else None,
            "reach": asdict(self._reach()),
            "distances": asdict(self._distances()),
            "losses": asdict(self._losses()),
            "busiest_links": asdict(self._busiest(all_up["links"])),
        }

    @cached_property
    def plan(self) -> Evaluation:
        return Evaluation(self.instance, map(self.graph.number, self.answer.hosts))

    @cached_property
    def compared(self) -> dict[str, Evaluation]:
        """Today's sites meet the question's what-ifs too."""
        graph = self.graph
        up = [graph.number(host) for host in self.today if host in graph and not graph.failed[graph.number(host)]]
        return ({"Today": Evaluation(self.instance, up)} if self.today else {}) | {"Plan": self.plan}

    def _about_today(self) -> dict[str, Any]:
        """They are judged by the question's goal, as `evaluate` judges them."""
        today, labels, question = self.compared["Today"], self.graph.labels, self.instance.question
        lost = [host for host in self.today if host not in today.hosts]
        text = f"Today it runs at {labels.some(self.today)}" + f", with {labels.some(lost)} lost" * bool(lost)
        if today.served:
            given = describe(today, NO_DETAILS)
            cases = even_after(question.survive and len(today.sites) > 1, question.survive_any)
            text += f": {value_of(given, given.value, bool(question.survive_any))}"
            text += cases * (not today.is_ever_cut_off) + " for those who are served" * bool(today.unserved)
        text += f".{_about_unserved(today)}"
        text += f" That breaks the goal: {today.breach}." if today.served and today.breach else ""
        return {"text": text, "is_bad": bool(lost or today.unserved or today.breach)}

    def _worst_case(self) -> dict[str, Any]:
        plan, worst = self.plan, self.plan.worst_case
        shown = None if worst is plan.all_up else traffic(plan, worst) | {"failed": failed_in(plan, worst)}
        return {"text": about_worst_case(self.answer, self.graph.labels), "traffic": shown}

    def _busiest(self, links: list[tuple[str, str, float, float, float | None]]) -> Table:
        labels, busiest = self.graph.labels, sorted(links, key=lambda link: -(link[-1] or 0.0))[:BUSIEST]
        has_capacity = any(link[-1] is not None for link in busiest)
        rows = [
            [f"{labels[source]} - {labels[target]}", amount(load), amount(back), *[percent(used)] * has_capacity]
            for source, target, load, back, used in busiest
        ]
        return Table(["Link", ">Load", ">Back", *[">Utilisation"] * has_capacity], rows, "No link carries any.")

    def _reach(self) -> Chart:
        lines = [Line(name, _steps(evaluation), True, name == "Today") for name, evaluation in self.compared.items()]
        return Chart(in_unit("Distance", self.answer.measure), "Demand within it (%)", lines, rule=self.answer.within)

    def _distances(self) -> Table:
        measure, within = self.answer.measure, self.answer.within
        has_unserved = any(evaluation.unserved for evaluation in self.compared.values())

        def row(name: str, evaluation: Evaluation) -> list[str]:
            figures = ratio(evaluation.cost, evaluation.served), evaluation.percentile(0.95), evaluation.percentile(1.0)
            share = COVERAGE.of_all_demand(evaluation.covered, evaluation.unserved_share)
            covered = [] if within is None else [percent(share)]
            cells = [distance(figure, measure) if evaluation.served else "-" for figure in figures]
            return [name, *cells, *covered, *[percent(evaluation.unserved_share)] * has_unserved]

        header = ["", ">Mean", ">95% within", ">Worst"]
        header += [] if within is None else [f">{COVERAGE.heading(measure, within)}"]
        header += [">Unserved"] * has_unserved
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


def _about_unserved(evaluation: Evaluation) -> str:
    """Cutting far users off lowers the mean, and that must not pass for a gain."""
    routers = evaluation.cut_off_routers
    names = evaluation.graph.labels.some(routers, 3)
    return f" {percent(evaluation.unserved_share)} of the demand reaches no site: {names}." if routers else ""


def _steps(evaluation: Evaluation) -> list[tuple[float, float]]:
    """The share of all demand that is within each distance. It ends below 100 where some is cut off."""
    distances, step = np.unique(evaluation.distance[evaluation.is_served], return_inverse=True)
    within = (
        100 * np.bincount(step, evaluation.graph.demand[evaluation.is_served]).cumsum() / evaluation.graph.demand.sum()
    )
    kept = np.unique(np.linspace(0, len(distances) - 1, min(len(distances), MOST_STEPS)).round().astype(int))
    return [(0.0, 0.0), *zip(distances[kept].tolist(), within[kept].tolist(), strict=True)]
