"""Many services in words: their placement, their migration, and what was added or changed."""

from cdsma.cli.terminal import print_table, say, warn
from cdsma.model.names import Labels, count, some
from cdsma.model.objective import OBJECTIVES
from cdsma.model.placement import JointPlacement
from cdsma.model.service import JointMigration, Move, ServiceChanges
from cdsma.model.units import amount, percent
from cdsma.output.wording import after_move, gain_of_move, joint_headline

SHOWN = 10
MOVES_SHOWN = 20


def print_joint_placement(answer: JointPlacement, labels: Labels) -> None:
    say(joint_headline(answer))
    if len(answer.services) <= SHOWN:
        objective = OBJECTIVES[answer.objective]
        say()
        print_table(
            ["Service", "Hosts", ">Value", ">Cost"],
            (
                (row.name, labels.all(row.hosts), objective.figure(row.value, answer.measure), amount(row.cost))
                for row in answer.services
            ),
        )
    say("", "The fullest hosts:")
    hosts = [
        (labels[use.id], f"{use.services:,}", f"{use.taken:,.10g}", f"{use.room or 0:,.10g}")
        for use in answer.hosts[:SHOWN]
    ]
    columns = 4 if answer.room else 2
    print_table(["Host", ">Services", ">Taken", ">Room"][:columns], (row[:columns] for row in hosts))
    if answer.room:
        _print_cost_of_room(answer, labels)
    if len(answer.services) > SHOWN:
        say("", "--csv and --json list every service.")


def _print_cost_of_room(answer: JointPlacement, labels: Labels) -> None:
    dearer = [row for row in answer.services if row.cost > row.cost_alone * (1 + 1e-9)]
    if not dearer:
        say("", "Room costs no service anything.")
        return
    extra = sum(row.cost - row.cost_alone for row in dearer)
    say("", f"Room keeps {count(len(dearer), 'service')} from their best hosts, and adds {amount(extra)} to the cost:")
    rows = sorted(dearer, key=lambda row: row.cost_alone - row.cost)[:SHOWN]
    print_table(
        ["Service", "Hosts", ">Cost", ">At its best"],
        ((row.name, labels.all(row.hosts), amount(row.cost), amount(row.cost_alone)) for row in rows),
    )


def print_joint_migration(migration: JointMigration, labels: Labels) -> None:
    moved = f"{len(migration.moves):,} of {count(migration.services, 'service')}"
    proof = " No further move would gain, which is proved." * migration.optimal
    held = f" The limits hold back {count(migration.held, 'service')}." * bool(migration.held)
    say(f"{'Would move' if migration.dry_run else 'Moved'} {moved} on {migration.network}.{proof}{held}")
    moves = [(name, move) for name, its_moves in migration.moves.items() for move in its_moves]
    if moves:
        print_table(
            ["Service", "From", "To", "Reason", ">Afterwards", ">Gain"],
            (
                (name, *(labels[end or "-"] for end in (move.source, move.target)), move.reason, *_figures(move))
                for name, move in moves[:MOVES_SHOWN]
            ),
        )
    if len(moves) > MOVES_SHOWN:
        say(f"That is the first {MOVES_SHOWN} of {len(moves):,} moves. --json lists them all.")
    if migration.plan and moves:
        say("", f"To make exactly these moves, add --plan {migration.plan}")
    refused: dict[str, list[str]] = {}
    for name, why in migration.refusals.items():
        refused.setdefault(why, []).append(name)
    for why, names in list(refused.items())[:SHOWN]:
        warn(f"{some(names)}: {why}")
    if len(refused) > SHOWN:
        warn(f"In all, that is so for {count(len(migration.refusals), 'service')}.")


def _figures(move: Move) -> tuple[str, str]:
    return after_move(move), percent(gain_of_move(move))


def print_service_changes(changes: ServiceChanges) -> None:
    verbs = ["would add", "would change", "would remove"] if changes.dry_run else ["added", "changed", "removed"]
    changed = [f"{name} ({', '.join(options)})" for name, options in changes.changed.items()]
    kinds = [
        (verb, names) for verb, names in zip(verbs, [changes.added, changed, changes.removed], strict=True) if names
    ]
    done = ", ".join(f"{verb} {count(len(names), 'service')}" for verb, names in kinds) or "nothing to change"
    say(f"{changes.network}: {done}." + f" {changes.unchanged:,} left as stored." * bool(changes.unchanged))
    for verb, names in kinds:
        say(f"  {verb}: {some(names, MOVES_SHOWN)}")
