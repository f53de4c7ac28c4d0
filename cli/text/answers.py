"""Answers in the operator's words and units: the decision first, and then how it was reached."""

from dataclasses import replace

from cdsma.cli.terminal import print_table, say
from cdsma.model.names import Labels, count
from cdsma.model.objective import COVERAGE, MEAN, OBJECTIVES
from cdsma.model.placement import Assessment, LinkLoad, Placement, Walk
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, distance, percent
from cdsma.output.wording import (
    about_breaches,
    about_target,
    about_worst_case,
    ending,
    excess,
    expense,
    headline,
    mean_distance,
    score_name,
    value_of,
)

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
    say(headline(answer, labels), *about_breaches(answer, labels))
    if answer.value is not None:
        _print_figures(answer, labels)
    if answer.best_hosts is not None:
        say(_comparison(answer, answer.best_hosts, labels))
    _print_sites(answer, labels)
    _print_links(answer, labels)


def _comparison(answer: Assessment, best_hosts: list[str], labels: Labels) -> str:
    share = (answer.best_unserved_demand or 0.0) / _all_demand(answer)
    value = value_of(replace(answer, unserved_share=share), answer.best_value, bool(answer.survive_any))
    best = "The best" if answer.best_optimal else "The best found, which is not proved,"
    if answer.gain is None:
        outcome = f"with {percent(share)} of the demand cut off" if share else "with no demand cut off"
        return f"{best} would be {labels.some(best_hosts)}: {value}, {outcome}."
    if answer.fits and not answer.gain:
        return "No sites are better, which is proved." if answer.best_optimal else "No better sites were found."
    of_all = OBJECTIVES[answer.objective].of_all_demand(answer.gain, answer.unserved_share)
    gain = f"a gain of {percent(of_all)}" if answer.gain >= 0 else "which is worse, but meets the goal"
    return f"{best} would be {labels.some(best_hosts)}: {value}, {gain}."


def _print_figures(answer: Placement, labels: Labels) -> None:
    if answer.target is not None:
        say(about_target(answer, not isinstance(answer, Assessment) or answer.fits))
    if answer.survive_any:
        say(about_worst_case(answer, labels))
    say(_distances(answer))
    if loss := answer.worst_loss:
        cut_off = f"{percent(loss.cut_off / _all_demand(answer))} of the demand is cut off"
        harm = cut_off if loss.cut_off else value_of(answer, loss.value)
        say(f"The worst site to lose is {labels[loss.site]}: {harm}.")
    if link := answer.busiest_link:
        use = "" if link.utilisation is None else f", {percent(link.utilisation)} of its capacity"
        load = amount(max(link.load, link.load_back))
        say(f"The busiest link with all up is {labels[link.source]} - {labels[link.target]}: {load}{use}.")
    if answer.unserved_demand:
        say(f"A demand of {amount(answer.unserved_demand)} ({percent(answer.unserved_share)}) cannot reach it.")


def _all_demand(answer: Placement) -> float:
    return answer.served_demand + answer.unserved_demand


def _distances(answer: Placement) -> str:
    mean, most, worst = (
        distance(number, answer.measure) for number in (answer.mean_distance, answer.p95_distance, answer.max_distance)
    )
    opening = "With all up" if answer.survive_any else "With all sites up" if answer.survive else "Distance"
    text = f"{opening}: mean {mean}, 95th percentile {most}, worst {worst}."
    if answer.covered is not None and (answer.objective != "coverage" or answer.survive or answer.survive_any):
        covered = COVERAGE.of_all_demand(answer.covered, answer.unserved_share)
        text += f" {percent(covered)} of the demand is within {distance(answer.within, answer.measure)}."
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
        rows = [(labels[site.id], amount(site.load), percent(site.load / _all_demand(answer))) for site in answer.sites]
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
