"""Stored networks in words: their list, their revisions, their shape, and what a write changed."""

from cdsma.cli.terminal import print_table, say, when
from cdsma.model.names import Labels, count, some
from cdsma.model.reports import Changes, Inspection, Revision, Summary
from cdsma.model.units import amount


def print_networks(networks: list[Summary]) -> None:
    if not networks:
        say("There are no networks yet. Try `cdsma demo`, or `cdsma load FILE`.")
        return
    rows = [
        (row.name, f"{row.routers:,}", f"{row.links:,}", row.services, row.default_metric, row.revision, when(row.at))
        for row in networks
    ]
    print_table(["Network", ">Routers", ">Links", ">Services", "Metric", ">Revision", "Changed"], rows)


def print_revisions(revisions: list[Revision]) -> None:
    rows = [(row.number, when(row.at), f"{row.routers:,}", f"{row.links:,}", row.source) for row in revisions]
    print_table([">Revision", "Time", ">Routers", ">Links", "Source"], rows)


def print_inspection(found: Inspection, labels: Labels) -> None:
    def listed(names: list[str]) -> str:
        return f"{len(names):,}: {some(names)}" if names else "none"

    facts = {
        "components": f"{found.components:,}, the largest with {count(found.largest_component, 'router')}",
        "diameter": count(found.diameter, "hop"),
        "degrees": some((f"{routers:,} of {degree}" for degree, routers in found.degrees.items()), 8),
        "highest degree": str(max(found.degrees)),
        "bridges": listed([f"{labels[one]} - {labels[other]}" for one, other in found.bridges]),
        "articulation points": listed([labels[router] for router in found.articulation_points]),
        "betweenness": ", ".join(f"{labels[row.id]} {amount(row.score)}" for row in found.betweenness),
        "closeness": ", ".join(f"{labels[row.id]} {amount(row.score)}" for row in found.closeness),
    }
    say(f"{found.network}, revision {found.revision}: {count(found.routers, 'router')}, {count(found.links, 'link')}.")
    for name, fact in facts.items():
        say(f"  {name.capitalize():20} {fact}")
        if name in found.estimated:
            say(f"  {'':20} (estimate: {found.estimated[name]})")


def print_changes(changes: Changes) -> None:
    if not changes.routers and not changes.links:
        say(f"Nothing changed: {changes.network} stays at revision {changes.revision}.")
    elif changes.dry_run:
        say(f"Dry run. This would change {changes.network}, which is at revision {changes.revision}:")
    else:
        say(f"{changes.network} is now at revision {changes.revision}.")
    for kind, delta in (("router", changes.routers), ("link", changes.links)):
        for change, ids in vars(delta).items():
            if ids:
                say(f"  {count(len(ids), kind)} {change}: {some(ids)}")
    for status, services in (("stranded", changes.stranded), ("degraded", changes.degraded)):
        if len(services) > 1:
            names = f"{'would be' if changes.dry_run else 'are'} {status}: {some(services)}"
            say(f"{count(len(services), 'service')} {names}. `cdsma migrate --all` rescues them.")
        elif services:
            verb = "would be" if changes.dry_run else "is"
            say(f"The service {services[0]} {verb} {status}. `cdsma migrate` rescues it.")
    if others := {name: alarms for name, alarms in changes.alarms.items() if "lost" not in alarms}:
        listed = some(f"{name} ({', '.join(alarms)})" for name, alarms in others.items())
        say(f"{'There would be alarms' if changes.dry_run else 'There are alarms'} for {listed}.")
