"""A placement in words: the decision first, then how it was reached."""

from cdsma.cli.output import print_table, say
from cdsma.model.names import Labels, count
from cdsma.model.objective import OBJECTIVES
from cdsma.model.placement import Placement, Walk
from cdsma.model.units import amount, distance, percent, ratio
from cdsma.output.wording import excess, headline, mean_distance, score_name


def print_placement(answer: Placement, labels: Labels) -> None:
    say(headline(answer, labels), _distances(answer))
    if loss := answer.worst_loss:
        harm = OBJECTIVES[answer.objective].phrase(loss.value, answer.measure, answer.within)
        harm = f"{percent(loss.cut_off / answer.served_demand)} of the demand is cut off" if loss.cut_off else harm
        say(f"The worst site to lose is {labels[loss.site]}: {harm}.")
    if answer.unserved_demand:
        share = answer.unserved_demand / (answer.unserved_demand + answer.served_demand)
        say(f"A demand of {amount(answer.unserved_demand)} ({percent(share)}) cannot reach it.")
    _print_rivals(answer, labels)
    _print_sites(answer, labels)
    if answer.cdsma:
        _print_walk(answer, answer.cdsma, labels)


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
        if site.routers is not None:
            say(f"{labels[site.id]} serves {labels.all(site.routers)}.")
    if answer.unserved_routers:
        say(f"Cut off: {labels.all(answer.unserved_routers)}.")


def _print_walk(answer: Placement, walk: Walk, labels: Labels) -> None:
    if walk.excess is None and answer.lower_bound is not None and walk.host not in answer.hosts:
        verdict = ", where it serves less demand" if answer.cost else ""
    else:
        verdict = f", {percent(walk.excess)} above the best" if walk.excess else ""
    say(
        "", f"cDSMA made {count(walk.hops, 'hop')} from {labels[walk.start]} and ended at {labels[walk.host]}{verdict}."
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
