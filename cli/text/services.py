"""Services and their migrations in words."""

import shlex
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from cdsma.cli.terminal import print_table, say, when
from cdsma.model.keywords import as_flags
from cdsma.model.names import Labels, count
from cdsma.model.options import ServiceGoal
from cdsma.model.reports import Revision
from cdsma.model.service import GoalChange, Migration, Move, Service, is_within, with_move
from cdsma.model.units import percent
from cdsma.model.watch import WatchStatus
from cdsma.output.wording import after_move, gain_of_move, service_value

# A loop that is alive stores a round far more often than this, in seconds.
LOOP_IS_LATE = 600


def print_services(services: list[Service], labels: Mapping[str, Labels]) -> None:
    """`labels` are by network. The value is that where a service runs, once that is known."""
    if not services:
        say("There are no services yet. `cdsma service add` records one.")
        return
    columns: dict[str, Callable[[Service], object]] = {
        "Network": lambda row: row.network,
        "Service": lambda row: row.name,
        "Hosts": lambda row: labels[row.network].some(row.hosts, 4),
    }
    if any(row.running is not None for row in services):
        columns["Running"] = lambda row: _running(row, labels[row.network])
    columns["Status"] = lambda row: row.status
    if any(row.alarms for row in services):
        columns["Alarms"] = lambda row: ", ".join(row.alarms) or "-"
    columns["Value"] = lambda row: _value_at_hosts(row) if row.running is None else _running_value(row)
    columns |= {">Moves": lambda row: row.hops, "Mode": _mode}
    print_table(list(columns), ([cell(row) for cell in columns.values()] for row in services))


def print_watch_status(status: WatchStatus) -> None:
    """It says only what is wrong."""
    if status.last_round and not is_within(LOOP_IS_LATE, status.last_round):
        say(f"No watch loop has run since {when(status.last_round)}.")
    for source in (source for source in status.sources if source.failures):
        say(f"{source.name} of {source.network} is failing: {source.error}")
    for receiver in (receiver for receiver in status.receivers if receiver.error):
        say(f"The webhook {receiver.name}: {receiver.error}")


def print_service(service: Service, moves: list[Move], labels: Labels, changes: Sequence[GoalChange] = ()) -> None:
    subject, hosts = f"{service.name} on {service.network}", labels.all(service.hosts)
    if service.status == "stranded":
        say(f"{subject} is stranded at {hosts}. `cdsma migrate` rescues it.")
    else:
        verb = "should be" if service.differs_since else "is"
        say(
            f"{subject} {verb} at {hosts}: {service.status}, {_mode(service)}, "
            f"{_value_at_hosts(service)}, {count(service.hops, 'move')} so far."
        )
    if service.running is not None:
        source = f"By who announces {service.address}" if service.address else "As reported"
        where = f"at {labels.all(service.running)}: {_running_value(service)}" if service.running else "nowhere"
        say(f"{source}, it runs {where if service.differs_since else 'there'}.")
    for alarm, detail in zip(service.alarms, service.alarm_details, strict=False):
        say(f"Alarm, {alarm}: {detail}.")
    if service.goal:
        say(f"Goal: {shlex.join(as_flags(ServiceGoal, service.goal))}")
    if service.status == "degraded":
        say(f"It has lost {labels.some(service.lost)}. `cdsma migrate` replaces that.")
    elif service.unmet:
        say(f"The goal is not met: {service.unmet}. `cdsma migrate` repairs that.")
    if moves and len(service.hosts) == 1:
        say(f"Path: {' > '.join(labels[host] for host in service.path)}")
    _print_history(moves, changes, labels)


def _print_history(moves: list[Move], changes: Sequence[GoalChange], labels: Labels) -> None:
    """A change of goal comes after the moves that were made before it."""
    rows: list[tuple[float, tuple[object, ...]]] = []
    for move in moves:
        figures = after_move(move), percent(gain_of_move(move)), move.revision
        rows.append((move.hop, (*_ends(move, labels), move.reason, *figures, when(move.at))))
    for change in changes:
        rows.append(
            (change.hops + 0.5, ("-", "-", "-", "new goal", "-", "-", "-", f"{when(change.at)}, {change.after}"))
        )
    if rows:
        header = [">Hop", "From", "To", "Reason", ">Afterwards", ">Gain", ">Revision", "Time"]
        print_table(header, (cells for _, cells in sorted(rows, key=lambda row: row[0])))


def print_migration(migration: Migration, labels: Labels, max_moves: int | None = None) -> None:
    service, moves = migration.service, migration.moves
    proof = "proved optimal" if migration.optimal else "not proved optimal"
    if max_moves is not None:
        proof += f" with at most {count(max_moves, 'move')} of choice"
    elif len(service.hosts) > 1 and any(move.reason == "rescue" for move in moves):
        proof += " with the other sites left alone"
    hosts, best = labels.some(service.hosts), labels.some(migration.best_hosts)
    if migration.held == "outage":
        say(f"{service.name} stays at {hosts} during the outage: {_value_at_hosts(service)}.")
    elif migration.held:
        say(f"{service.name} stays at {hosts}. {best} would gain {percent(migration.gain)}, less than the minimum.")
    elif not moves:
        say(f"{service.name} stays at {hosts}: {_value_at_hosts(service)}, {proof}.")
    else:
        hosts_before, hosts_after = _hosts(migration)
        now = service_value(service, moves[-1].value_after, moves[-1].unserved_share_after, len(hosts_after))
        was = _before(moves[0])
        if moves[0].value_before is not None and service.question.survive and len(hosts_before) == 1 < len(hosts_after):
            was += " with none to lose"
        rest = f"That is {proof}." if set(hosts_after) == set(migration.best_hosts) else f"It is on its way to {best}."
        say(
            f"{service.name} {'would move' if migration.dry_run else 'moved'} from {labels.some(hosts_before)} "
            f"to {labels.some(hosts_after)}: {now}, was {was}. {rest}"
        )
        rows = [
            (*_ends(move, labels), after_move(move), move.reason, labels.some(move.candidates, 4)) for move in moves
        ]
        print_table([">Hop", "From", "To", _heading(service), "Reason", "Candidates, by wCBC"], rows)
    if len(migration.move_counts) > 1:
        _print_move_counts(migration, labels)
    if migration.plan and moves:
        say("", f"To make exactly these moves, add --plan {migration.plan}")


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


def _before(move: Move) -> str:
    if move.value_before is None:
        return "stranded"
    return after_move(replace(move, value_after=move.value_before, unserved_share_after=move.unserved_share_before))


def _ends(move: Move, labels: Labels) -> tuple[int, str, str]:
    return move.hop, labels[move.source] if move.source else "-", labels[move.target] if move.target else "-"


def _value_at_hosts(service: Service) -> str:
    return service_value(service, service.value, service.hosts_unserved_share, len(service.hosts) - len(service.lost))


def _running_value(service: Service) -> str:
    return service_value(service, service.running_value, service.unserved_share, len(service.running or []))


def _running(service: Service, labels: Labels) -> str:
    if service.running is None:
        return "-"
    return (labels.some(service.running, 4) or "nowhere") if service.differs_since else "there"


def _bare(service: Service, value: float) -> str:
    objective = service.question.objective
    return objective.figure(objective.of_all_demand(value, service.hosts_unserved_share or 0.0), service.measure)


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
