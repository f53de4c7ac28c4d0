"""The options of each call, beyond those of a question, of its search and of reading a source."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal, TypedDict, get_args

from cdsma.model.addresses import BITS, is_address, plain_address, prefix_range
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import RoutingName
from cdsma.model.keywords import GOAL, OUTPUT, Option, declared, some_routers, whole_number
from cdsma.model.names import some
from cdsma.model.objective import ObjectiveName
from cdsma.model.question import (
    FAMILY,
    OBJECTIVE,
    SERVE_ALL,
    SURVIVE,
    GoalOptions,
    GoalTerms,
    Metric,
    QuestionOptions,
    RoutingOptions,
    failure_families,
)
from cdsma.model.search_settings import (
    Candidates,
    CentralityChoice,
    Engine,
    ProofOptions,
    SearchOptions,
    TimeLimit,
    WalkOptions,
)
from cdsma.model.service import Alarm, Status
from cdsma.model.units import parse_share
from cdsma.model.what_if import ChangeOptions, WhatIfOptions

EXACT = "exact"
LONGEST_WINDOW = 10**12
DryRun = Annotated[bool, Option("Only say what would happen.", False)]
AUTOMATIC = "Let the watch loop migrate it, where it would only recommend."


OfService = Annotated[str | None, Option("Use this service's metric, demand and goal.", metavar="NAME")]


class PlaceOptions(QuestionOptions, SearchOptions, total=False):
    routers: Annotated[bool, Option("List whom each site serves.", False, panel=OUTPUT)]
    links: Annotated[bool, Option("List each link's load.", False, panel=OUTPUT)]


class StoredPlaceOptions(PlaceOptions, total=False):
    service: OfService


GivenSites = Annotated[Sequence[str], Option("A site is at this router.", (), "ROUTER", some_routers, most=100)]


class EvaluateOptions(PlaceOptions, total=False):
    compare: Annotated[bool, Option("Also find the best sites, and what they would gain.", False)]


class StoredEvaluateOptions(EvaluateOptions, total=False):
    service: Annotated[str | None, Option("Use this service's sites, metric, demand and goal.", metavar="NAME")]
    write: Annotated[bool, Option("Store whom each site of that service serves, as SERVED_BY.", False)]


class EvaluateRequest(StoredEvaluateOptions, total=False):
    """In Python, the sites are an argument."""

    at: GivenSites


class SitesOptions(RoutingOptions, GoalOptions, WhatIfOptions, ProofOptions, total=False):
    up_to: Annotated[
        int, Option("Try each count of sites up to N.", 8, "N", whole_number, least=1, most=32, panel=GOAL)
    ]


class StoredSitesOptions(SitesOptions, total=False):
    service: OfService


def _as_int(name: str, number: float | None) -> int | None:
    if number is not None and number % 1 != 0:
        raise CdsmaError(f"The {name} must be a whole number, not {number}.")
    return None if number is None else int(number)


class Top(TypedDict, total=False):
    top: Annotated[int | None, Option("Give only the first N rows.", None, "N", _as_int, least=1, panel=OUTPUT)]


class CentralityOptions(CentralityChoice, ChangeOptions, Top, total=False):
    metric: Metric


class StoredCentralityOptions(CentralityOptions, total=False):
    service: Annotated[str | None, Option("Use this service's metric and demand.", metavar="NAME")]
    engine: Engine
    write: Annotated[bool, Option("Keep the scores as router properties.", False)]


class Workers(TypedDict, total=False):
    workers: Annotated[int | None, Option("Run on N Dask workers on this machine.", None, "N", _as_int, least=1)]
    scheduler: Annotated[str | None, Option("Run on this Dask scheduler.", metavar="ADDRESS")]


class FailureOptions(RoutingOptions, GoalOptions, ChangeOptions, TimeLimit, Workers, Top, total=False):
    at: GivenSites
    by: Annotated[
        Sequence[str],
        Option("Fail all that has one value of this, such as a duct, together.", (), FAMILY, failure_families, most=8),
    ]
    sites: Annotated[
        int | None,
        Option("Keep the best K sites where they are.", None, "K", whole_number, least=1, most=100, panel=GOAL),
    ]


class StoredFailureOptions(FailureOptions, total=False):
    service: Annotated[str | None, Option("Keep this service where it is.", metavar="NAME")]


class InspectOptions(TypedDict, total=False):
    top: Annotated[int, Option("How many central routers to list.", 10, "N", _as_int, least=1)]


def _window(_: str, window: int | str) -> int | str:
    text = str(window).strip().removesuffix(".0")
    if text == EXACT:
        return text
    if text.isdecimal() and len(text) < 20 and 0 < int(text) <= LONGEST_WINDOW:
        return int(text)
    raise CdsmaError(f'The window is "{text}". Give a number of requests from 1 to {LONGEST_WINDOW:,}, or {EXACT}.')


def _loss(_: str, loss: float | str) -> float:
    text = str(loss).strip()
    share = parse_share(text)
    if not 0 <= share <= 1:
        raise CdsmaError(f'The loss is "{text}". Give a share from 0 to 1, such as 0.05 or 5%.')
    return share


def _not_negative(name: str, number: int | None) -> int | None:
    if number is not None and not (number >= 0 and number % 1 == 0):
        raise CdsmaError(f"The {name} must be a whole number, 0 or more, not {number!r}.")
    return None if number is None else int(number)


class ProtocolOptions(TypedDict, total=False):
    candidates: Candidates
    window: Annotated[int | str, Option("How many requests each count of a round sees.", "10000", "N|exact", _window)]
    loss: Annotated[float | str, Option("The share of control messages that each link drops.", "0", "0.05|5%", _loss)]


class SimulationOptions(RoutingOptions, ProtocolOptions, TimeLimit, total=False):
    seed: Annotated[int, Option("The same seed gives the same run.", 0, "N", _not_negative, least=0)]


IfRevision = Annotated[
    int | None,
    Option("Write only if the network is still at the revision that a dry run gave.", None, "N", _as_int, least=0),
]


class LoadOptions(TypedDict, total=False):
    metric: Annotated[str | None, Option("Make this the network's default metric.", metavar="M")]
    routing: Annotated[RoutingName | None, Option("Make this its default routing, by the links' area or level.")]
    dry_run: DryRun
    if_revision: IfRevision
    force: Annotated[bool, Option("Take a snapshot that is empty, or removes over half.", False)]


class DemandOptions(TypedDict, total=False):
    service: Annotated[str | None, Option("Give this service a demand of its own.", metavar="NAME")]
    keep: Annotated[bool, Option("Leave routers that are not listed alone, not at 0.", False)]
    skip_unknown: Annotated[bool, Option("Only warn of routers that the network lacks.", False)]


class SetDemandOptions(DemandOptions, total=False):
    dry_run: DryRun
    if_revision: IfRevision


class RouterOptions(TypedDict, total=False):
    demand: Annotated[float | None, Option("How much it asks of a service.", metavar="N")]
    drained: Annotated[bool | None, Option("A drained router neither carries nor hosts.", flag="--drain/--undrain")]
    can_host: Annotated[bool | None, Option("Whether a service may run there.", flag="--can-host/--cannot-host")]


class LinkOptions(TypedDict, total=False):
    cost: Annotated[float | None, Option("Both ways, unless a cost back is given.", metavar="N")]
    cost_back: Annotated[float | None, Option("From the second router to the first.", metavar="N")]
    metric: Annotated[str | None, Option("Which cost. By default, the network's metric.", metavar="M")]
    down: Annotated[bool | None, Option("No traffic crosses a link that is down.", flag="--down/--up")]
    id: Annotated[str | None, Option("Only this one of several parallel links.", metavar="ID")]


class RestoreOptions(TypedDict, total=False):
    force: Annotated[bool, Option("Replace stored networks of the same names.", False)]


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
        if name not in (known := [*declared(ServiceGoal), "address", "running"]):
            raise CdsmaError(f'A goal has no option "{name}" to clear. It has {some(known, len(known))}.')
    return cleared


WantedSites = Annotated[
    int | None,
    Option("The next migrate leaves it with K sites.", None, "K", whole_number, least=1, most=100, panel=GOAL),
]


class ServiceGoal(GoalOptions, total=False):
    sites: WantedSites


def _address(_: str, address: str | None) -> str | None:
    if address is None:
        return None
    if not is_address(text := address.strip()) or prefix_range(text)[1] != BITS:
        raise CdsmaError(f'The address is "{address}". Give one IP address, such as 192.0.2.53.')
    return plain_address(text)


Address = Annotated[str | None, Option("It runs at the routers that announce this address.", None, "IP", _address)]


class NewServiceOptions(ServiceGoal, total=False):
    metric: Metric
    address: Address
    automatic: Annotated[bool, Option(AUTOMATIC, False)]


class AddServiceOptions(NewServiceOptions, total=False):
    demand_of: Annotated[str | None, Option("Start it with a copy of this service's demand.", metavar="NAME")]


class ServiceOptions(GoalTerms, total=False):
    """What is not given stays as it is, so no option here has a default."""

    at: Annotated[
        Sequence[str], Option("Move it here by hand: one for each site.", (), "ROUTER", some_routers, most=100)
    ]
    metric: Metric
    address: Address
    automatic: Annotated[bool | None, Option(AUTOMATIC, flag="--automatic/--manual")]
    objective: Annotated[ObjectiveName | None, replace(OBJECTIVE, default=None)]
    survive: Annotated[bool | None, replace(SURVIVE, default=None)]
    serve_all: Annotated[bool | None, replace(SERVE_ALL, default=None)]
    sites: WantedSites
    clear: Annotated[
        Sequence[str],
        Option(
            "Take this option out of the goal, or forget its address or where it is running.",
            (),
            "OPTION",
            _cleared,
            panel=GOAL,
        ),
    ]


def goal_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those options of a goal that differ from their defaults, as a service keeps them."""
    goal = {}
    for name, option in declared(ServiceGoal).items():
        value = options.get(name)
        if value not in (None, "", [], option.default):
            goal[name] = _plain(value, may_be_number=float in get_args(option.type))
    return goal


def _plain(value: Any, may_be_number: bool = False) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if may_be_number:
        with suppress(ValueError):
            return float(value)
    return list(value) if isinstance(value, tuple) else value


MinGain = Annotated[float | str, Option("Start only if the whole migration saves this, such as 2%.", "0%", "2%")]
MaxMoves = Annotated[
    int | None, Option("At most N sites end up elsewhere, besides those that must.", None, "N", _not_negative, least=0)
]

ConfirmedPlan = Annotated[
    str | None, Option("Make exactly the moves of the dry run that gave this, or none.", metavar="PLAN")
]


class MigrateAllOptions(TimeLimit, total=False):
    max_moves: MaxMoves
    min_gain: MinGain
    dry_run: DryRun
    plan: ConfirmedPlan


class ApplyOptions(TypedDict, total=False):
    dry_run: DryRun
    prune: Annotated[bool, Option("Remove its networks' services that the file does not name.", False)]


Order = Literal["name", "value", "cost", "gain", "hops", "unserved_share"]


class ServiceFilter(TypedDict, total=False):
    search: Annotated[str | None, Option("Only those whose name has this in it.", metavar="TEXT")]
    host: Annotated[str | None, Option("Only those with a site at the router of this id.", metavar="ID")]
    status: Annotated[Status | None, Option("Only those with this status.")]
    alarm: Annotated[Literal["any", Alarm] | None, Option("Only those with this alarm.")]


class ServiceListing(ServiceFilter, total=False):
    sort: Annotated[Order, Option("By name, or else the highest first.", "name")]
    limit: Annotated[int | None, Option("Give only N services.", None, "N", whole_number, least=1)]
    offset: Annotated[int, Option("Leave out the first N.", 0, "N", _not_negative, least=0)]


class MigrateOptions(ProofOptions, WalkOptions, total=False):
    steps: Annotated[
        int | None, Option("Stop after N hops. The next call carries on.", None, "N", whole_number, least=1)
    ]
    max_moves: MaxMoves
    min_gain: MinGain
    cooldown: Annotated[float, Option("Start only this many seconds after the last move.", 0.0, "S", least=0)]
    metric: Annotated[str | None, Option("Make this the service's metric.", metavar="M")]
    dry_run: DryRun
    plan: ConfirmedPlan
