"""The curves: a goal's value against the number of sites, and the mean distance during a simulation."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.drawing.figures import Chart, Dot, Line, Table
from cdsma.evaluation.instance import Instance
from cdsma.model.column_types import to_rows
from cdsma.model.keywords import declared
from cdsma.model.names import Labels, count, some
from cdsma.model.objective import OBJECTIVES
from cdsma.model.options import SitesOptions
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.model.simulation import Epoch, Simulation
from cdsma.model.units import amount, distance, in_unit, percent
from cdsma.output.notes import collecting_notes
from cdsma.output.wording import cases_in_words, proof
from cdsma.placement.site_counts import SiteCounts

# The chart of counts of sites goes up to at least this many.
LEAST_COUNTS = 6
MOST_COUNTS = int(declared(SitesOptions)["up_to"].most or LEAST_COUNTS)
SECONDS_EACH = 1.0


def counts_around(instance: Instance, sites: int) -> int:
    """A curve goes a little past the answer's own count."""
    return min(max(sites + 2, LEAST_COUNTS), MOST_COUNTS, max(int(instance.can_host.sum()), 1))


def curve_around(counts: SiteCounts, sites: int, seconds: float = SECONDS_EACH) -> Chart:
    """`seconds` is the time limit of each count."""
    with collecting_notes():
        table = counts.search(replace(DEFAULT_SEARCH, time_limit=seconds), counts_around(counts.instance, sites))
    chart = curve(table, counts.instance.graph.labels, sites if sites <= MOST_COUNTS else None)
    limit = f" The curve ends at {MOST_COUNTS} sites, the most that are compared." * (sites + 2 > MOST_COUNTS)
    return replace(chart, remark=chart.remark + limit)


def curve(table: pd.DataFrame, labels: Labels, chosen: int | None = None) -> Chart:
    about, rows = table.attrs, to_rows(table)
    objective, measure = OBJECTIVES[about["objective"]], about["measure"]
    title, factor = objective.axis(measure, about["within"])

    def dot(row: dict[str, Any]) -> Dot:
        value = objective.of_all_demand(row["value"], row["unserved_share"])
        proved = proof(objective, row["value"], row["bound"], row["optimal"], measure, row["unserved_share"])
        text = f"{count(row['sites'], 'site')}: {objective.figure(value, measure)}, {proved}"
        return Dot(row["sites"], value * factor, f"{text}. {labels.some(row['hosts'])}", not row["optimal"])

    def cells(row: dict[str, Any]) -> list[str]:
        if row["value"] is None:
            return [str(row["sites"]), "-", "-", row["reason"]]
        value = objective.figure(objective.of_all_demand(row["value"], row["unserved_share"]), measure)
        unserved = f", {percent(row['unserved_share'])} unserved" if row["unserved_share"] else ""
        return [str(row["sites"]), value + unserved, "yes" if row["optimal"] else "no", labels.some(row["hosts"])]

    listed = Table(["Sites", f">{objective.heading(measure, about['within'])}", "Proved", "At"], list(map(cells, rows)))
    dots = [dot(row) for row in rows if row["value"] is not None]
    cases = cases_in_words(about["survive"], about["survive_any"])
    remarks = [f"In the worst case, with {cases}."] if cases else []
    if enough := [row["sites"] for row in rows if row["meets_target"]]:
        remarks.append(f"The target of {objective.figure(about['target'], measure)} is first met by {enough[0]}.")
    if unfit := [row["sites"] for row in rows if row["reason"]]:
        remarks.append(f"No choice was found to fit for a count of {some(unfit)}.")
    if any(found.is_hollow for found in dots):
        remarks.append("A hollow point is not proved.")
    line = Line("", [(found.x, found.y) for found in dots])
    return Chart("Sites", title, [line], dots, chosen, " ".join(remarks), listed)


def over_time(run: Simulation, labels: Labels) -> Chart:
    def dot(step: Epoch) -> Dot:
        text = f"Epoch {step.epoch}, from {amount(step.seconds)} s at {labels[step.host]}"
        return Dot(step.seconds, step.mean_distance or 0.0, f"{text}: {distance(step.mean_distance, run.metric)}")

    dots, least = list(map(dot, run.steps)), run.best_mean_distance or 0.0
    lines = [
        Line("The service", [*((found.x, found.y) for found in dots), (run.seconds, dots[-1].y)], is_stepped=True),
        Line(
            "The optimum" if run.best_is_proved else "The best found",
            [(0, least), (run.seconds, least)],
            is_dashed=True,
        ),
    ]
    return Chart("Simulated time (s)", in_unit("Mean distance", run.metric), lines, dots)
