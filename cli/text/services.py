"""Services and their migrations in words."""

import shlex
import shutil
import sys
from collections.abc import Mapping

from cdsma.cli.terminal import print_table, say, when
from cdsma.model.keywords import as_flags
from cdsma.model.names import Labels, count
from cdsma.model.objective import MEAN
from cdsma.model.options import ServiceGoal
from cdsma.model.reports import Revision
from cdsma.model.service import Migration, Move, Service, with_move
from cdsma.model.units import percent, ratio
from cdsma.output.wording import cases_in_words


def print_services(services: list[Service], labels: Mapping[str, Labels]) -> None:
    """`labels` are by network."""
    if not services:
        say("There are no services yet. `cdsma service add` records one.")
        return
    print_table(
        ["Network", "Service", "Hosts", "Status", "Value", ">Moves", "Mode"],
        [
            (
                row.network,
                row.name,
                labels[row.network].some(row.hosts, 4),
                row.status,
                _value_now(row),
                row.hops,
                _mode(row),
            )
            for row in services
        ],
    )


def print_service(service: Service, moves: list[Move], labels: Labels) -> None:
    subject, hosts = f"{service.name} on {service.network}", labels.all(service.hosts)
    if service.status == "stranded":
        say(f"{subject} is stranded at {hosts}. `cdsma migrate` rescues it.")
    else:
        say(
            f"{subject} is at {hosts}: {service.status}, {_mode(service)}, "
            f"{_value_now(service)}, {count(service.hops, 'move')} so far."
        )
    if service.goal:
        say(f"Goal: {shlex.join(as_flags(ServiceGoal, service.goal))}")
    if service.status == "degraded":
        say(f"It has lost {labels.some(service.lost)}. `cdsma migrate` replaces that.")
    elif service.unmet:
        say(f"The goal is not met: {service.unmet}. `cdsma migrate` repairs that.")
    if moves and len(service.hosts) == 1:
        say(f"Path: {' > '.join(labels[host] for host in service.path)}")
    if moves:
        rows = [
            (*_ends(row, labels), row.reason, percent(_gain(service, row)), row.revision, when(row.at)) for row in moves
        ]
        print_table([">Hop", "From", "To", "Reason", ">Gain", ">Revision", "Time"], rows)


def print_migration(migration: Migration, labels: Labels, max_moves: int | None = None) -> None:
    service, moves = migration.service, migration.moves
    proof = "proved optimal" if migration.optimal else "not proved optimal"
    if max_moves is not None:
        proof += f" with at most {count(max_moves, 'move')} of choice"
    elif len(service.hosts) > 1 and any(move.reason == "rescue" for move in moves):
        proof += " with the other sites left alone"
    hosts, best = labels.some(service.hosts), labels.some(migration.best_hosts)
    if migration.held:
        say(f"{service.name} stays at {hosts}. {best} would gain {percent(migration.gain)}, less than the minimum.")
    elif not moves:
        say(f"{service.name} stays at {hosts}: {_value_now(service)}, {proof}.")
    else:
        before, after = _values(migration, moves[0])[0], _values(migration, moves[-1])[1]
        was = "stranded" if before is None else service.question.objective.figure(before, service.measure)
        hosts_before, hosts_after = _hosts(migration)
        if before is not None and service.goal.get("survive") and len(hosts_before) == 1 < len(hosts_after):
            was += " with none to lose"
        rest = f"That is {proof}." if set(hosts_after) == set(migration.best_hosts) else f"It is on its way to {best}."
        say(
            f"{service.name} {'would move' if migration.dry_run else 'moved'} from {labels.some(hosts_before)} "
            f"to {labels.some(hosts_after)}: {_value(service, after, len(hosts_after))}, was {was}. {rest}"
        )
        rows = [
            (
                *_ends(move, labels),
                _bare(service, _values(migration, move)[1]),
                move.reason,
                labels.some(move.candidates, 4),
            )
            for move in moves
        ]
        print_table([">Hop", "From", "To", _heading(service), "Reason", "Candidates, by wCBC"], rows)
    if len(migration.move_counts) > 1:
        _print_move_counts(migration, labels)


def _print_move_counts(migration: Migration, labels: Labels) -> None:
    service = migration.service
    say("", "What each further move would buy:")
    rows = [
        (
            row.moves,
            _bare(service, row.value),
            percent(row.gain),
            "does not fit" if not row.fits else "proved" if row.optimal else "not proved",
            labels.all(row.hosts),
        )
        for row in migration.move_counts
    ]
    print_table([">Moves", _heading(service), ">Gain", "Proof", "Sites"], rows)


def _hosts(migration: Migration) -> tuple[list[str], list[str]]:
    """Return them before and after its moves. A dry run's service is as it was before."""
    ends = [(move.source, move.target) for move in migration.moves]
    known = other = migration.service.hosts
    for old, new in ends if migration.dry_run else [pair[::-1] for pair in reversed(ends)]:
        other = with_move(other, old, new)
    return (known, other) if migration.dry_run else (other, known)


def _values(migration: Migration, move: Move) -> tuple[float | None, float | None]:
    if move.value_after is not None:
        return move.value_before, move.value_after
    served = migration.served_demand
    return None if move.cost_before is None else ratio(move.cost_before, served), ratio(move.cost_after, served)


def _gain(service: Service, move: Move) -> float | None:
    if move.value_after is None:
        return None if move.cost_before is None else MEAN.gain(move.cost_before, move.cost_after)
    return None if move.value_before is None else service.question.objective.gain(move.value_before, move.value_after)


def _ends(move: Move, labels: Labels) -> tuple[int, str, str]:
    return move.hop, labels[move.source] if move.source else "-", labels[move.target] if move.target else "-"


def _value_now(service: Service) -> str:
    return _value(service, service.value, len(service.hosts) - len(service.lost))


def _value(service: Service, value: float | None, sites: int) -> str:
    """A lone site is valued as it stands, whatever the goal."""
    if value is None:
        return "no value"
    text = service.question.objective.phrase(value, service.measure, service.within)
    cases = cases_in_words(service.question.survive and sites > 1, service.question.survive_any)
    return f"{text} with {cases}" if cases else text


def _bare(service: Service, value: float | None) -> str:
    return service.question.objective.figure(value, service.measure)


def _heading(service: Service) -> str:
    return ">" + service.question.objective.heading(service.measure, service.within)


def _mode(service: Service) -> str:
    return "automatic" if service.automatic else "manual"


def print_demo(migration: Migration, geant: Revision, moves: list[Move], labels: Labels) -> None:
    name, service = migration.service.network, migration.service.name
    say(f"Loaded GÉANT as {name}: {geant.routers} routers, {geant.links} links and their measured demand.")
    say(f"Started the service {service} at {migration.service.path[0]}, in New York.", "")
    print_migration(migration, labels)
    say("", "Neo4j now holds:")
    print_service(migration.service, moves, labels)
    say("", "Try next:")
    suggestions = {
        f"place {name} --metric km --without {migration.best_host}": "what if the host fails?",
        f"place {name} --metric km --sites 3": "three sites in place of one",
        f"failures {name} --service {service}": "every single failure, ranked",
        "serve": "the dashboard",
    }
    program = "cdsma" if shutil.which("cdsma") else shlex.quote(sys.argv[0])
    say(*(f"  {program} {command:45} # {purpose}" for command, purpose in suggestions.items()))
