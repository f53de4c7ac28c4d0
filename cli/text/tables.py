"""Answers that are tables: counts of sites, failures and centralities."""

from collections.abc import Callable, Mapping
from math import isclose
from typing import Any

from cdsma.cli.terminal import print_table, say
from cdsma.model.names import Labels, count
from cdsma.model.objective import OBJECTIVES
from cdsma.model.units import amount, percent
from cdsma.output.wording import cases_in_words, score_name

Row = dict[str, Any]
Rows = list[Row]


def print_site_counts(rows: Rows, about: Mapping[Any, Any], labels: Labels) -> None:
    objective, measure = OBJECTIVES[about["objective"]], about["measure"]
    enough = next((row for row in rows if row["meets_target"]), None)

    def of_all(row: Row, key: str) -> float:
        return objective.of_all_demand(row[key], row["unserved_share"])

    def gain(row: Row) -> str:
        """Distances compare only where the same demand is served."""
        before = rows[row["sites"] - 2]
        if row["gain"] is None or not (
            objective.counts_coverage or isclose(before["unserved_share"], row["unserved_share"])
        ):
            return "-"
        return percent(objective.gain(of_all(before, "value"), of_all(row, "value")) or 0.0)

    def proof(row: Row) -> str:
        if row["optimal"] or row["bound"] is None:
            return "proved" if row["optimal"] else "-" if row["reason"] else "none"
        return objective.gap(of_all(row, "value"), of_all(row, "bound"), measure)

    heading = objective.heading(measure, about["within"])
    heading += " after a failure" if about["survive_any"] else " after a loss" * about["survive"]
    columns: dict[str, Callable[[Row], object]] = {
        ">Sites": lambda row: row["sites"],
        f">{heading}": lambda row: "-" if row["reason"] else objective.figure(of_all(row, "value"), measure),
        ">Gain": gain,
    }
    if any(row["unserved_demand"] for row in rows):
        columns[">Unserved"] = lambda row: percent(row["unserved_share"])
    if about["target"] is not None:
        columns["Target"] = lambda row: "first met" if row is enough else "met" if row["meets_target"] else "-"
    columns |= {"Proof": proof, "Hosts": lambda row: row["reason"] or labels.some(row["hosts"])}
    print_table(list(columns), ([cell(row) for cell in columns.values()] for row in rows))
    if about["target"] is not None:
        target, cases = (
            objective.figure(about["target"], measure),
            cases_in_words(about["survive"], about["survive_any"]),
        )
        outcome = f"is first met by {count(enough['sites'], 'site')}" if enough else "is met by none of these"
        say(f"The target of {target}{f', even with {cases},' if cases else ''} {outcome}.")


def print_failures(rows: Rows, about: Mapping[Any, Any], labels: Labels, most: int) -> None:
    """List those that other sites would soften, in the order given, and sum up the others.

    Harm is to the demand that is still served, so that losing distant users is never a gain.
    """
    objective, measure, all_demand = OBJECTIVES[about["objective"]], about["measure"], about["demand"]
    value = objective.of_all_demand(about["value"], 1 - about["served_demand"] / all_demand)
    is_one_host = len(about["hosts"]) == 1
    staying = "The host stays" if is_one_host else "The sites stay"
    afterwards = staying if about["is_held"] else "The host is chosen anew"
    today = objective.phrase(value, measure, about["within"])
    say(f"Today, at {labels.some(about['hosts'])}: {today}. {afterwards} after each failure.")

    def failure(row: Row) -> str:
        return labels.failure(row["kind"], row["name"]).removeprefix("the ")

    def harm(row: Row) -> str:
        if row["value"] is None:
            return "-"
        return objective.harm(row["harm"], measure) if row["harm"] > 1e-9 * about["value"] else "no worse"

    def best_host(row: Row) -> str:
        host = labels[row["best_host"]] if row["best_host"] else "none"
        return host if row["optimal"] else f"{host} (not proved)"

    others = [row for row in rows if not row["own_users_only"]]
    columns: dict[str, Callable[[Row], str]] = {
        "Failure": failure,
        ">Demand cut off": lambda row: percent(row["cut_off"] / all_demand),
        f">{objective.heading(measure, about['within'])}, for the rest": harm,
    }
    if not all(row["fits"] for row in others[:most]):
        conditions = ", ".join(about["conditions"]).replace("_", " ").capitalize()
        columns[conditions] = lambda row: "holds" if row["fits"] else "exceeded"
    if is_one_host:
        columns["Best host then"] = best_host
    if others:
        print_table(list(columns), ([cell(row) for cell in columns.values()] for row in others[:most]))
        say_how_many(len(others[:most]), len(others))
    if own := [row for row in rows if row["own_users_only"]]:
        worst = max(own, key=lambda row: row["cut_off"])
        share, name = percent(worst["cut_off"] / all_demand), labels.failure(worst["kind"], worst["name"])
        say(
            f"Of all {len(rows):,} failures, {len(own):,} cut off only their own users, which other sites would not "
            f"mend. The worst of those is {name}, with {share} of the demand."
        )


def print_scores(rows: Rows, metric: str, centrality: str, labels: Labels) -> None:
    cells = [(labels[row["id"]], *(amount(row[key]) for key in ("distance", "paths", "cbc", "wcbc"))) for row in rows]
    print_table(["Router", f">Distance ({metric})", ">Paths", ">CBC", f">{score_name(centrality)}"], cells)


def say_how_many(shown: int, rows: int) -> None:
    if shown < rows:
        say(f"These are {shown} of {rows:,}. --top, --csv or --json gives more.")
