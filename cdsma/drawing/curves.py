"""The curves: a goal's value against the number of sites, and the mean distance during a simulation."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cdsma.drawing.figures import Chart, Dot, Line
from cdsma.evaluation.instance import Instance
from cdsma.model.column_types import to_rows
from cdsma.model.keywords import declared
from cdsma.model.names import Labels, count, some
from cdsma.model.objective import OBJECTIVES
from cdsma.model.options import SitesOptions
from cdsma.model.placement import Placement
from cdsma.model.search_settings import DEFAULT_SEARCH, SearchSettings
from cdsma.model.simulation import Epoch, Simulation
from cdsma.model.units import amount, distance, in_unit
from cdsma.output.notes import collecting_notes
from cdsma.output.wording import cases_in_words, proof
from cdsma.placement.site_counts import compare_counts

# The chart of counts of sites goes up to at least this many.
LEAST_COUNTS = 6
# The time limit of each count.
SECONDS_EACH = 1.0


def curve_around(instance: Instance, settings: SearchSettings, known: Placement | None = None) -> Chart:
    """It goes a little past the question's own count, with a short search for each."""
    sites, most = instance.question.sites, declared(SitesOptions)["up_to"].most or LEAST_COUNTS
    up_to = min(max(sites + 2, LEAST_COUNTS), most, max(int(instance.can_host.sum()), 1))
    short = replace(DEFAULT_SEARCH, time_limit=min(settings.time_limit, SECONDS_EACH), prove=settings.prove)
    with collecting_notes():
        return curve(compare_counts(instance, short, up_to, known), instance.graph.labels, sites)


def curve(table: pd.DataFrame, labels: Labels, chosen: int | None = None) -> Chart:
    about, rows = table.attrs, to_rows(table)
    objective, measure = OBJECTIVES[about["objective"]], about["measure"]
    title, factor = objective.axis(measure, about["within"])

    def dot(row: dict[str, Any]) -> Dot:
        value = objective.of_all_demand(row["value"], row["unserved_share"])
        proved = proof(objective, row["value"], row["bound"], row["optimal"], measure, row["unserved_share"])
        text = f"{count(row['sites'], 'site')}: {objective.figure(value, measure)}, {proved}"
        return Dot(row["sites"], value * factor, f"{text}. {labels.some(row['hosts'])}", not row["optimal"])

    dots = [dot(row) for row in rows if row["value"] is not None]
    cases = cases_in_words(about["survive"], about["survive_any"])
    remarks = [f"In the worst case, with {cases}."] if cases else []
    if enough := [row["sites"] for row in rows if row["meets_target"]]:
        remarks.append(f"The target of {objective.figure(about['target'], measure)} is first met by {enough[0]}.")
    if unfit := [row["sites"] for row in rows if row["reason"]]:
        remarks.append(f"No choice was found to fit for a count of {some(unfit)}.")
    if any(found.is_hollow for found in dots):
        remarks.append("A hollow point is not proved.")
    return Chart("Sites", title, [Line("", [(found.x, found.y) for found in dots])], dots, chosen, " ".join(remarks))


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
