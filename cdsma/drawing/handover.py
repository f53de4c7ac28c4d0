"""The tables that only a saved report has: the plan beside today's sites, and the worst failures."""

from collections.abc import Sequence

import numpy as np

from cdsma.drawing.figures import Table
from cdsma.drawing.report import PlanReport
from cdsma.evaluation.evaluate import Case, Evaluation
from cdsma.graph.costs import is_less
from cdsma.model.errors import TooLargeError
from cdsma.model.units import percent
from cdsma.output.wording import cases_in_words

ROWS = 6


def handover_tables(report: PlanReport) -> dict[str, Table]:
    """Return them by their titles."""
    first = "The plan beside today's sites" if "Today" in report.compared else "The plan"
    families = report.instance.question.survive_any or ("link", "router")
    return {
        first: _side_by_side(report),
        f"The worst failures of any one {' or '.join(families)}": _worst_failures(report, families),
    }


def _side_by_side(report: PlanReport) -> Table:
    question, labels = report.instance.question, report.graph.labels
    cases = cases_in_words(question.survive, question.survive_any)

    def column(evaluation: Evaluation) -> dict[str, str]:
        worst = evaluation.worst_case
        named = evaluation.named(worst)
        # A plan may have another count of sites than today.
        unmet = report.instance.with_sites(len(evaluation.sites)).misplacement(len(evaluation.sites), evaluation.sites)
        cells = {
            "Sites": labels.all(evaluation.hosts),
            report.heading: report.outcome(evaluation, evaluation.all_up)[0],
        }
        if cases:
            cells[f"With {cases}"] = report.outcome(evaluation, worst)[0]
            cells["Worst case"] = labels.failure(*named) if named else "all up"
        cells["Unserved"] = percent(evaluation.unserved_share)
        if question.target is not None:
            cells["Target"] = "met" if evaluation.meets_target else "missed"
        return cells | {"Conditions": unmet or evaluation.breach or "all hold"}

    columns = [column(evaluation) for evaluation in report.compared.values()]
    return Table(["", *report.compared], [[name, *(cells[name] for cells in columns)] for name in columns[0]])


def _worst_failures(report: PlanReport, families: Sequence[str]) -> Table:
    """The plan's worst, whether or not it was made to survive them, and then those of today's sites."""
    try:
        instance = report.instance.surviving(families)
    except TooLargeError:
        return Table([], [], "This network has too many to go through here. `cdsma failures` ranks them.")
    *today, plan = (Evaluation(instance, evaluation.sites) for evaluation in report.compared.values())
    rows = []
    for failure in dict.fromkeys(
        [*_worst_first(plan), *(worst for sites in today for worst in _worst_first(sites)[:2])]
    ):
        named, case = (instance.failure_cases.what[failure], instance.failure_cases.name(failure)), plan.after(failure)
        own = percent(max(1 - case.demand.sum() / report.graph.demand.sum(), 0.0))
        values = [_value_after(report, sites, sites.after(failure)) for sites in (*today, plan)]
        rows.append(
            [report.graph.labels.failure(*named).removeprefix("the "), own, *values, *report.outcome(plan, case)[1:]]
        )
    headings = [">Today", ">Plan"] if today else [f">{report.heading}"]
    return Table(["Failure", ">Users down with it", *headings, "Fullest", ">Share"], rows, "There is nothing to fail.")


def _value_after(report: PlanReport, sites: Evaluation, case: Case) -> str:
    """To lose far users lowers the value, which must not read as a gain."""
    is_lower = not case.cut_off and is_less(case.objective, sites.all_up.objective)
    return "no worse" if is_lower else report.outcome(sites, case)[0]


def _worst_first(evaluation: Evaluation) -> list[int]:
    screened = evaluation.screened
    return list(map(int, np.lexsort([-screened.objective, -screened.cut_off])[:ROWS]))
