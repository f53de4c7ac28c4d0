"""Answers in the operator's words and units: the decision first, and then how it was reached."""

from collections.abc import Callable, Mapping
from typing import Any

from cdsma.cli.terminal import print_table, say
from cdsma.model.names import Labels, count
from cdsma.model.objective import MEAN, OBJECTIVES
from cdsma.model.placement import Assessment, LinkLoad, Placement, Walk
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, distance, percent, ratio
from cdsma.output.wording import ending, excess, expense, headline, mean_distance, score_name

Rows = list[dict[str, Any]]
BUSIEST_LINKS = 20


def print_placement(answer: Placement, labels: Labels) -> None:
    say(headline(answer, labels))
    _print_figures(answer, labels)
    _print_rivals(answer, labels)
    _print_sites(answer, labels)
    if answer.cdsma:
        _print_walk(answer, answer.cdsma, labels)
    _print_links(answer, labels)


def print_assessment(answer: Assessment, labels: Labels) -> None:
    objective, at = OBJECTIVES[answer.objective], labels.some(answer.hosts)
    after = " even with a site lost" if answer.survive and answer.fits else ""
    if answer.value is None:
        say(f"At {at}: no demand is served.")
    else:
        say(f"At {at}: {objective.phrase(answer.value, answer.measure, answer.within)}{after}.")
    if answer.lost:
        say(f"Lost, and serving nothing: {labels.all(answer.lost)}.")
    if answer.unmet:
        say(f"This breaks the goal: {answer.unmet}.")
    if answer.value is not None:
        _print_figures(answer, labels)
    if answer.best_hosts is not None:
        say(_comparison(answer, answer.best_hosts, labels))
    _print_sites(answer, labels)
    _print_links(answer, labels)


def _comparison(answer: Assessment, best_hosts: list[str], labels: Labels) -> str:
    value = OBJECTIVES[answer.objective].phrase(answer.best_value, answer.measure, answer.within)
    best = "The best" if answer.best_optimal else "The best found, which is not proved,"
    if answer.gain is None:
        unserved = percent(ratio(answer.best_unserved_demand or 0.0, answer.served_demand + answer.unserved_demand))
        return f"{best} would be {labels.some(best_hosts)}: {value}, with {unserved} of the demand cut off."
    if answer.fits and not answer.gain:
        return "No sites are better, which is proved." if answer.best_optimal else "No better sites were found."
    gain = f"a gain of {percent(answer.gain)}" if answer.gain >= 0 else "which is worse, but meets the goal"
    return f"{best} would be {labels.some(best_hosts)}: {value}, {gain}."


def _print_figures(answer: Placement, labels: Labels) -> None:
    say(_distances(answer))
    if loss := answer.worst_loss:
        harm = OBJECTIVES[answer.objective].phrase(loss.value, answer.measure, answer.within)
        harm = f"{percent(loss.cut_off / answer.served_demand)} of the demand is cut off" if loss.cut_off else harm
        say(f"The worst site to lose is {labels[loss.site]}: {harm}.")
    if answer.unserved_demand:
        share = answer.unserved_demand / (answer.unserved_demand + answer.served_demand)
        say(f"A demand of {amount(answer.unserved_demand)} ({percent(share)}) cannot reach it.")


def _distances(answer: Placement) -> str:
    mean, most, worst = (
        distance(number, answer.measure) for number in (answer.mean_distance, answer.p95_distance, answer.max_distance)
    )
    text = (
        f"{'With all sites up' if answer.survive else 'Distance'}: mean {mean}, 95th percentile {most}, worst {worst}."
    )
    if answer.covered is not None and (not OBJECTIVES[answer.objective].counts_coverage or answer.survive):
        text += f" {percent(answer.covered)} of the demand is within {distance(answer.within, answer.measure)}."
    return text


def _print_rivals(answer: Placement, labels: Labels) -> None:
    ties = [row.id for row in answer.ranking[1:] if row.cost == answer.cost]
    dearer = [row for row in answer.ranking if row.cost != answer.cost]
    if ties:
        say(f"Equally good: {labels.some(ties, 5)}.")
    if dearer:
        listed = [f"{labels[row.id]} ({excess(row.cost, answer.cost)})" for row in dearer]
        say(f"Next best{'' if answer.optimal else ' found'}: {', '.join(listed)}.")


def _print_sites(answer: Placement, labels: Labels) -> None:
    if len(answer.sites) > 1:
        say()
        rows = [
            (labels[site.id], amount(site.load), percent(ratio(site.load, answer.served_demand)))
            for site in answer.sites
        ]
        print_table(["Site", ">Load", ">Share"], rows)
    for site in answer.sites:
        shares = (row for row in answer.catchment or () if row.site == site.id)
        # A share of 1 may be a hair less, after adding up its parts.
        served = [labels[row.router] + (f" ({percent(row.share)})" if row.share < 1 - 1e-9 else "") for row in shares]
        if served:
            say(f"{labels[site.id]} serves {', '.join(served)}.")
    if answer.unserved_routers:
        say(f"Cut off: {labels.all(answer.unserved_routers)}.")


def _print_links(answer: Placement, labels: Labels) -> None:
    if answer.links is None:
        return
    shown = answer.links[:BUSIEST_LINKS]
    has_capacity = any(link.utilisation is not None for link in shown)

    def cells(link: LinkLoad) -> list[str]:
        row = [labels[link.source], labels[link.target], amount(link.load), amount(link.load_back)]
        return [*row, percent(link.utilisation)] if has_capacity else row

    say()
    print_table(["From", "To", ">Load", ">Load back", *[">Utilisation"] * has_capacity], map(cells, shown))
    if len(shown) < len(answer.links):
        say(f"These are the busiest {len(shown)} of {len(answer.links):,}. --csv or --json gives all.")


def _print_walk(answer: Placement, walk: Walk, labels: Labels) -> None:
    if walk.excess is None and answer.lower_bound is not None and walk.host not in answer.hosts:
        outcome = ", where it serves less demand" if answer.cost else ""
    else:
        outcome = f", {percent(walk.excess)} above the best" if walk.excess else ""
    say(
        "", f"cDSMA made {count(walk.hops, 'hop')} from {labels[walk.start]} and ended at {labels[walk.host]}{outcome}."
    )

    def mean(cost: float) -> str:
        served = sum(member.effective_demand for member in walk.steps[0].candidates)
        return mean_distance(cost, served, answer.metric)

    rows = [
        (
            hop or "start",
            labels[step.host],
            mean(step.cost),
            labels.some((member.id for member in step.candidates[1:]), 4),
        )
        for hop, step in enumerate(walk.steps)
    ]
    if walk.host not in answer.hosts and walk.excess != 0:
        rows.append(("proof", labels[answer.hosts[0]], distance(answer.mean_distance, answer.metric), ""))
    print_table([">Hop", "Host", ">Mean distance", f"Candidates from there, by {score_name(walk.centrality)}"], rows)


def print_site_counts(rows: Rows, about: Mapping[Any, Any], labels: Labels) -> None:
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


def print_failures(rows: Rows, about: Mapping[Any, Any], labels: Labels) -> None:
    """Harm is to the demand that is still served, so that losing distant users is never a gain."""
    objective, measure = OBJECTIVES[about["objective"]], about["measure"]
    today = objective.phrase(about["value"], measure, about["within"])
    is_one_host = len(about["hosts"]) == 1
    staying = "The host stays" if is_one_host else "The sites stay"
    afterwards = staying if about["is_held"] else "The host is chosen anew"
    say(f"Today, at {labels.some(about['hosts'])}: {today}. {afterwards} after each failure.")

    def failure(row: dict[str, Any]) -> str:
        ends = [row["router"]] if row["kind"] == "router" else [row["router"], row["peer"]]
        return f"{row['kind']} {' - '.join(labels[end] for end in ends)}"

    def harm(row: dict[str, Any]) -> str:
        if row["value"] is None:
            return "-"
        return objective.harm(row["harm"], measure) if row["harm"] > 1e-9 * about["value"] else "no worse"

    def best_host(row: dict[str, Any]) -> str:
        host = labels[row["best_host"]] if row["best_host"] else "none"
        return host if row["optimal"] else f"{host} (not proved)"

    columns: dict[str, Callable[[dict[str, Any]], str]] = {
        "Failure": failure,
        ">Demand cut off": lambda row: percent(ratio(row["cut_off"], about["served_demand"])),
        f">{objective.heading(measure, about['within'])}, for the rest": harm,
    }
    if not all(row["fits"] for row in rows):
        columns[", ".join(about["conditions"]).capitalize()] = lambda row: "holds" if row["fits"] else "exceeded"
    if is_one_host:
        columns["Best host then"] = best_host
    print_table(list(columns), ([cell(row) for cell in columns.values()] for row in rows))


def print_scores(rows: Rows, metric: str, centrality: str, labels: Labels) -> None:
    cells = [(labels[row["id"]], *(amount(row[key]) for key in ("distance", "paths", "cbc", "wcbc"))) for row in rows]
    print_table(["Router", f">Distance ({metric})", ">Paths", ">CBC", f">{score_name(centrality)}"], cells)


def say_how_many(shown: int, rows: int) -> None:
    if shown < rows:
        say(f"These are {shown} of {rows:,}. --top, --csv or --json gives more.")


def print_simulation(run: Simulation, labels: Labels) -> None:
    say(ending(run, labels), expense(run, labels), "")
    rows = [
        (
            step.epoch,
            f"{amount(step.seconds)} s",
            labels[step.host],
            MEAN.figure(step.mean_distance, run.metric),
            labels.some((member.id for member in step.candidates[1:]), 4),
        )
        for step in run.steps
    ]
    print_table([">Epoch", ">From", "Host", ">Mean distance", "Candidates from there, by requests"], rows)
