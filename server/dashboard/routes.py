"""What the page reads. These routes serve the page alone, and may change with it. It writes through the API."""

import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import wraps
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter
from fastapi.responses import JSONResponse

from cdsma.drawing.curves import curve_around
from cdsma.drawing.report import PlanReport
from cdsma.drawing.scene import Layout, scene
from cdsma.model.addresses import LISTS
from cdsma.model.column_types import as_text
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.keywords import Offer, Option, as_flags, complete, declared, some_routers
from cdsma.model.messages import Message
from cdsma.model.names import some
from cdsma.model.network import HOPS, ROUTER_DEFAULTS, Network, with_default
from cdsma.model.options import PlaceOptions, goal_of
from cdsma.model.question import Question, QuestionOptions
from cdsma.model.search_settings import SearchSettings, TimeLimit
from cdsma.model.service import Service
from cdsma.model.what_if import ChangeOptions
from cdsma.output.notes import collecting_notes
from cdsma.placement.caveats import NO_COST, with_messages
from cdsma.server.api.parameters import from_query, pair_link_ends
from cdsma.server.dashboard import stored_state
from cdsma.server.dependencies import STOPS_WITH_THE_CLIENT, Heavy, Light
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.questions import Asked

router = APIRouter(prefix="/dashboard")
MOST_VALUES = 200
NO_GROUP = ["id", "name", "latitude", "longitude", *ROUTER_DEFAULTS, *LISTS]
# The map shows the stored network, so the page asks about no other.
WITHOUT_CHANGES = Offer(omit=list(declared(ChangeOptions)))


class PageQuestion(QuestionOptions, TimeLimit, total=False):
    """The page spells a service's goal out, so that any part of it can be changed."""

    network: Annotated[str, Option("A stored network.", ...)]
    service: Annotated[str | None, Option("It lends its demand, and its sites as today's.")]
    today: Annotated[Sequence[str], Option("Where it runs today.", (), check=some_routers, most=100)]


def _or_refusal(route: Callable[..., dict[str, Any]]) -> Callable[..., JSONResponse]:
    """That nothing fits is an answer like any other, so a browser should not log it as a failed request."""

    @wraps(route)
    def run(**given: Any) -> JSONResponse:
        try:
            with collecting_notes():
                return JSONResponse(route(**given))
        except UnavailableError:
            raise
        except CdsmaError as error:
            return JSONResponse({"refusal": str(error).encode(errors="replace").decode()})

    return run


@router.get("/token")
def token(inventory: Light) -> str:
    return inventory.change_token()


@router.get("/digest")
def digest(network: str, inventory: Heavy) -> str:
    """It differs only when this network's routers or links do."""
    return inventory.whole_snapshot(network).digest.hex()


@router.get("/scene")
@_or_refusal
def picture(network: str, inventory: Heavy, service: str | None = None, layout: Layout | None = None) -> dict[str, Any]:
    found = inventory.whole_snapshot(network, service or None).network
    return scene(found, layout) | {"choices": choices(found)}


@router.get("/plan", dependencies=[STOPS_WITH_THE_CLIENT])
@_or_refusal
@from_query
def plan(asked: Annotated[PageQuestion, WITHOUT_CHANGES], inventory: Heavy) -> dict[str, Any]:
    resolved = _resolved(inventory, asked)
    graph, service = resolved.graph, resolved.service
    today = [graph.ids[graph.find(router)] for router in asked.get("today", ())] or (service.hosts if service else [])
    answer = inventory.place_on(resolved, SearchSettings.of(asked))
    source = [asked["network"]]
    if service and service.demand_property != "demand":
        source += ["--service", service.name]
        answer = with_messages(answer, _about_lent_goal(service, asked))
    command = shlex.join(["cdsma", "place", *source, *as_flags(PlaceOptions, complete(PlaceOptions, asked))])
    return PlanReport(resolved.instance, answer, today).as_data() | {"command": command}


@router.get("/curve", dependencies=[STOPS_WITH_THE_CLIENT])
@_or_refusal
@from_query
def site_counts(asked: Annotated[PageQuestion, WITHOUT_CHANGES], inventory: Heavy) -> dict[str, Any]:
    return asdict(curve_around(_resolved(inventory, asked).instance, SearchSettings.of(asked)))


@router.get("/state")
def state(network: str, inventory: Heavy) -> dict[str, Any]:
    with collecting_notes():
        return stored_state.of_network(inventory, network)


def _resolved(inventory: ServerInventory, asked: PageQuestion) -> Asked:
    name = asked.get("service")
    service = inventory.service(asked["network"], name) if name else None
    before_failures = Question.of({**asked, "without_link": ()})
    snapshot = inventory.snapshot_for(asked["network"], before_failures, service)
    pair_link_ends(asked, snapshot.graph)
    return Asked(snapshot, Question.of(asked), service)


def _about_lent_goal(service: Service, asked: PageQuestion) -> list[Message]:
    """A command needs --service for that service's demand, which also applies its goal. Say what the page left out."""
    flagged = goal_of(complete(QuestionOptions, asked))
    if flagged["sites"] == 1 and service.sites > 1:
        del flagged["sites"]
    dropped = [name for name in service.goal if name not in flagged]
    if not dropped:
        return []
    text = f"The command keeps the service's own {some(dropped)}. It gives this answer once this goal is saved."
    return [Message("command_keeps_goal", text)]


def choices(network: Network) -> dict[str, Any]:
    """The metrics in `estimated` need `estimate_km`, since some routers lack coordinates."""
    links, routers = network.links[~with_default(network.links, "down")], network.routers
    numbers = links.select_dtypes("number")
    whole = [str(name) for name in numbers if numbers[name].notna().all() and not re.fullmatch(NO_COST, str(name))]
    lengths = numbers.reindex(columns=["ms", "km"]).notna()
    whole += ["ms"] if lengths.any(axis="columns").all() else []
    estimated = [name for name in ("km", "ms") if name not in whole and "latitude" in routers and lengths["km"].any()]
    return {
        "default_metric": network.default_metric,
        "metrics": list(dict.fromkeys([network.default_metric, HOPS, *whole, *estimated])),
        "estimated": estimated,
        "properties": {name: _values(routers[name]) for name in routers if name not in NO_GROUP},
        "numbers": [name for name in routers.select_dtypes("number") if name not in NO_GROUP],
    }


def _values(column: "pd.Series[Any]") -> list[str]:
    return sorted(as_text(column).value_counts().index[:MOST_VALUES])
