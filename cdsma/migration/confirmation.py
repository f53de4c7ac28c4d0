"""A dry run's plan as one word, with which a later call makes exactly those moves.

A search that runs out of time need not end the same way twice. So the word holds the moves themselves, and a digest of
what they were planned on and would lead to.
"""

import base64
import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from cdsma.migration.plan import Hop, Plan, PlannedMove, applied
from cdsma.migration.state import State
from cdsma.model.errors import CdsmaError, ConflictError
from cdsma.model.messages import Remedy
from cdsma.model.service import Reason, Service

Path = list[list[PlannedMove]]


def name_plan(service: Service, hops: Sequence[Hop]) -> str:
    moves = [[(move.source, move.target, move.reason) for move in hop.moves] for hop in hops]
    text = json.dumps([_digest(service, hops), moves], separators=(",", ":"))
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def name_joint_plan(hops: Sequence[Hop]) -> str:
    """The moves of thousands of services fit in no word. This only tells whether planning again gives the same."""
    names = sorted(name_plan(hop.service, [hop]) for hop in hops if hop.moves)
    return hashlib.sha256(" ".join(names).encode()).hexdigest()[:16]


def confirmed_plan(name: str, state: State, revision: int, is_evaluated: bool) -> Plan:
    """It lacks cDSMA's candidates, and claims no proof."""
    digest, path = _read(name)
    if _can_follow(state, path):
        plan = Plan.of(state, path, revision, False, is_evaluated)
        if _digest(plan.service, plan.hops) == digest:
            return plan
    raise ConflictError(
        f"The network or the service {state.service.name} has changed since that plan was made. Nothing was moved.",
        code="plan_changed",
        remedies=[Remedy("dry_run", True)],
    )


def with_details(confirmed: Plan, again: Plan) -> Plan:
    """Where planning `again` begins with the same moves, it has what the confirmed plan lacks."""
    begun = replace(again, hops=again.hops[: len(confirmed.hops)])
    return begun if name_plan(begun.service, begun.hops) == name_plan(confirmed.service, confirmed.hops) else confirmed


def _digest(service: Service, hops: Sequence[Hop]) -> str:
    """An edit in plain Cypher raises no revision, but it shows in the figures."""
    states = [service, *(hop.service for hop in hops)]
    figures = [f"{figure or 0:.9g}" for state in states for figure in (state.cost, state.value)]
    basis = [service.network, service.name, service.revision, service.hops, service.hosts, service.metric, service.goal]
    return hashlib.sha256(json.dumps([basis, figures], sort_keys=True).encode()).hexdigest()[:12]


def _read(name: str) -> tuple[str, Path]:
    try:
        digest, hops = json.loads(base64.urlsafe_b64decode(name.strip() + "==="))
        path = [[PlannedMove(source, target, reason) for source, target, reason in hop] for hop in hops]
        if all(hop and all(move.reason in get_args(Reason) for move in hop) for hop in path):
            return digest, path
    except (TypeError, ValueError, RecursionError):
        pass
    raise CdsmaError("That is no plan. Give the whole of what a dry run gave.")


def _arrivals(state: State, hop: list[PlannedMove]) -> list[int]:
    return [state.graph.number(move.target) for move in hop if move.target and move.target in state.graph]


def _can_follow(state: State, path: Path) -> bool:
    hosts = state.service.hosts
    for hop in path:
        for move in hop:
            if move.source not in (None, *hosts) or move.target in hosts or not isinstance(move.target, str | None):
                return False
            hosts = applied([move], hosts)
        if not hosts or not state.moved_to(hosts).up or state.instance.lack_of_room(_arrivals(state, hop)):
            return False
    return bool(path or state.up)
