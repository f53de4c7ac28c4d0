"""The tables of `sites` and `failures`, in the operator's units."""

from typing import Any

import pandas as pd

from cdsma.cli.output import print_table, say
from cdsma.model.column_types import to_rows
from cdsma.model.names import Labels
from cdsma.model.objective import OBJECTIVES
from cdsma.model.units import percent, ratio


def print_site_counts(table: pd.DataFrame, labels: Labels) -> None:
    about, rows = table.attrs, to_rows(table)
    objective, measure = OBJECTIVES[about["objective"]], about["measure"]
    has_unserved = any(row["unserved_demand"] for row in rows)

    def cells(row: dict[str, Any]) -> list[object]:
        if row["reason"]:
            return [row["sites"], "-", "-", *["-"] * has_unserved, "-", row["reason"]]
        unserved = [percent(row["unserved_demand"] / about["demand"])] * has_unserved
        is_bounded = not row["optimal"] and row["bound"] is not None
        proof = objective.gap(row["value"], row["bound"]) if is_bounded else "proved" if row["optimal"] else "none"
        value = objective.figure(row["value"], measure)
        return [row["sites"], value, percent(row["gain"]), *unserved, proof, labels.some(row["hosts"])]

    value = objective.heading(measure, about["within"]) + " after a loss" * about["survive"]
    print_table([">Sites", f">{value}", ">Gain", *[">Unserved"] * has_unserved, "Proof", "Hosts"], map(cells, rows))


def print_failures(table: pd.DataFrame, labels: Labels) -> None:
    """Harm is to the demand that is still served, so that losing distant users is never a gain."""
    about, rows = table.attrs, to_rows(table)
    objective, measure, is_one_host = OBJECTIVES[about["objective"]], about["measure"], len(about["hosts"]) == 1
    has_overload = not all(row["fits"] for row in rows)

    def cells(row: dict[str, Any]) -> list[str]:
        failure = f"{row['kind']} {labels[row['router']]}" + (
            f" - {labels[row['peer']]}" if row["kind"] == "link" else ""
        )
        is_harmed = row["harm"] > 1e-9 * about["value"]
        harm = objective.harm(row["harm"], measure) if is_harmed else "no worse"
        best = (labels[row["best_host"]] if row["best_host"] else "none") + ("" if row["optimal"] else " (not proved)")
        return [
            failure,
            percent(ratio(row["cut_off"], about["served_demand"])),
            "-" if row["value"] is None else harm,
            *["holds" if row["fits"] else "exceeded"] * has_overload,
            *[best] * is_one_host,
        ]

    today = objective.phrase(about["value"], measure, about["within"])
    staying = f"The {'host stays' if is_one_host else 'sites stay'}" if about["is_held"] else "The host is chosen anew"
    say(f"Today, at {labels.some(about['hosts'])}: {today}. {staying} after each failure.")
    value = f">{objective.heading(measure, about['within'])}, for the rest"
    extra = [*["Capacity"] * has_overload, *["Best host then"] * is_one_host]
    print_table(["Failure", ">Demand cut off", value, *extra], map(cells, rows))
