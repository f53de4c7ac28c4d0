"""The options of a stored service, and of its migration."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option, declared
from cdsma.model.names import some
from cdsma.model.objective import ObjectiveName
from cdsma.model.options.goal import GOAL, OBJECTIVE, SERVE_ALL, SURVIVE, GoalOptions, GoalTerms, some_routers
from cdsma.model.options.placement import Metric, Search, whole_number
from cdsma.model.options.writes import DryRun
from cdsma.model.units import parse_share

AUTOMATIC = "Let the watch loop migrate it, where it would only recommend."


def parse_gain(gain: float | str) -> float:
    """Read a minimum gain, given as a percentage ("2%") or as a fraction (0.02)."""
    text = str(gain).strip()
    share = parse_share(text)
    if not 0 <= share < 1:
        raise CdsmaError(f'The minimum gain is "{gain}". Give a percentage below 100, such as 2%.')
    return share


def _cleared(_: str, names: Sequence[str]) -> tuple[str, ...]:
    """An option may be named as its flag."""
    cleared = tuple(name.lstrip("-").replace("-", "_") for name in some_routers("", names))
    for name in cleared:
        if name not in (known := list(declared(ServiceGoal))):
            raise CdsmaError(f'A goal has no option "{name}" to clear. It has {some(known, len(known))}.')
    return cleared


def _moves(_: str, moves: int | None) -> int | None:
    if moves is not None and not (moves >= 0 and moves % 1 == 0):
        raise CdsmaError(f"The most moves must be a whole number, 0 or more, not {moves}.")
    return moves if moves is None else int(moves)


WantedSites = Annotated[
    int | None, Option("The next migrate leaves it with K sites.", None, "K", whole_number, 1, 100, panel=GOAL)
]


class ServiceGoal(GoalOptions, total=False):
    sites: WantedSites


class NewServiceOptions(ServiceGoal, total=False):
    metric: Metric
    automatic: Annotated[bool, Option(AUTOMATIC, False)]


class ServiceOptions(GoalTerms, total=False):
    """What is not given stays as it is, so no option here has a default."""

    metric: Metric
    automatic: Annotated[bool | None, Option(AUTOMATIC, flag="--automatic/--manual")]
    objective: Annotated[ObjectiveName | None, Option(OBJECTIVE, panel=GOAL)]
    survive: Annotated[bool | None, Option(SURVIVE, panel=GOAL)]
    serve_all: Annotated[bool | None, Option(SERVE_ALL, panel=GOAL)]
    sites: WantedSites
    clear: Annotated[Sequence[str], Option("Take this option out of the goal.", (), "OPTION", _cleared, panel=GOAL)]


def goal_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those options of a goal that differ from their defaults, as a service keeps them."""
    goal = {}
    for name, option in declared(ServiceGoal).items():
        value = options.get(name)
        if value not in (None, "", [], option.default):
            goal[name] = _plain(value, may_be_number=name in ("within", "capacity"))
    return goal


def _plain(value: Any, may_be_number: bool = False) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if may_be_number:
        with suppress(ValueError):
            return float(value)
    return list(value) if isinstance(value, tuple) else value


class MigrateOptions(Search, total=False):
    steps: Annotated[
        int | None, Option("Stop after N hops. The next call carries on.", None, "N", whole_number, least=1)
    ]
    max_moves: Annotated[
        int | None, Option("At most N sites end up elsewhere, besides those that must.", None, "N", _moves, least=0)
    ]
    min_gain: Annotated[float | str, Option("Start only if the whole migration saves this, such as 2%.", "0%", "2%")]
    cooldown: Annotated[float, Option("Start only this many seconds after the last move.", 0.0, "S", least=0)]
    metric: Annotated[str | None, Option("Make this the service's metric.", metavar="M")]
    dry_run: DryRun
