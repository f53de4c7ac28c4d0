"""A placement in words: the decision first, then how it was reached."""

from cdsma.cli.output import print_table, say
from cdsma.model.names import count, some
from cdsma.model.placement import Placement, Walk, ratio
from cdsma.output.wording import amount, distance, excess, headline, labelled, mean_distance, percent


def print_placement(answer: Placement) -> None:
    say(headline(answer))
    ties = [labelled(row.id, row.name) for row in answer.ranking[1:] if row.cost == answer.cost]
    dearer = [row for row in answer.ranking if row.cost != answer.cost]
    if ties:
        say(f"Equally good: {some(ties)}.")
    if dearer:
        listed = [f"{labelled(row.id, row.name)} ({excess(row.cost, answer.cost)})" for row in dearer]
        say(f"Next best{'' if answer.optimal else ' found'}: {', '.join(listed)}.")
    say(
        f"Cost {amount(answer.cost)} for a demand of {amount(answer.served_demand)}. "
        f"Farthest user: {distance(answer.max_distance, answer.metric)}."
    )
    if answer.unserved_demand:
        share = answer.unserved_demand / (answer.unserved_demand + answer.served_demand)
        say(f"A demand of {amount(answer.unserved_demand)} ({percent(share)}) cannot reach it.")
    _print_sites(answer)
    if answer.cdsma:
        _print_walk(answer, answer.cdsma)


def _print_sites(answer: Placement) -> None:
    if len(answer.sites) > 1:
        say()
        rows = [
            (labelled(site.id, site.name), amount(site.demand), percent(ratio(site.demand, answer.served_demand)))
            for site in answer.sites
        ]
        print_table(["Site", ">Demand", ">Share"], rows)
    for site in answer.sites:
        if site.routers is not None:
            say(f"{site.id} serves {', '.join(site.routers)}.")
    if answer.unserved_routers:
        say(f"Cut off: {', '.join(answer.unserved_routers)}.")


def _print_walk(answer: Placement, walk: Walk) -> None:
    if walk.excess is None and answer.lower_bound is not None and walk.host not in answer.hosts:
        verdict = ", where it serves less demand" if answer.cost else ""
    else:
        verdict = f", {percent(walk.excess)} above the best" if walk.excess else ""
    say("", f"cDSMA made {count(walk.hops, 'hop')} from {walk.start} and ended at {walk.host}{verdict}.")

    def mean(cost: float) -> str:
        served = sum(member.effective_demand for member in walk.steps[0].candidates)
        return mean_distance(cost, served, answer.metric)

    rows = [
        (hop or "start", step.host, mean(step.cost), some((member.id for member in step.candidates[1:]), 4))
        for hop, step in enumerate(walk.steps)
    ]
    if walk.host not in answer.hosts and walk.excess != 0:
        rows.append(("proof", answer.hosts[0], distance(answer.mean_distance, answer.metric), ""))
    print_table([">Hop", "Host", ">Mean distance", "Candidates from there, by wCBC"], rows)
