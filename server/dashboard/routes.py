"""What the page reads. These routes serve the page alone, and may change with it. It writes through the API."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import wraps
from typing import Annotated, Any

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse

from cdsma.drawing.scene import Layout, scene
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.keywords import Offer
from cdsma.model.messages import naming_options
from cdsma.model.reading import FileReading
from cdsma.output.notes import collecting_notes
from cdsma.server.api.parameters import from_query
from cdsma.server.api.routes import Files, watch_status
from cdsma.server.dashboard import planning, previews, service_list
from cdsma.server.dashboard.form import as_label, buttons_for, choices
from cdsma.server.dependencies import STOPS_WITH_THE_CLIENT, Heavy, Light

router = APIRouter(prefix="/dashboard")
MOST_NAMES = 200
# A watch loop that is alive stores a round every 30 seconds.
SILENT_SECONDS = 90
# The map shows the stored routers, so the page asks about no others.
AskedOnThePage = Annotated[planning.PageQuestion, Offer(omit=["with_router"])]


def _or_refusal(route: Callable[..., dict[str, Any]]) -> Callable[..., JSONResponse]:
    """That nothing fits is an answer like any other, so a browser should not log it as a failed request."""

    @wraps(route)
    def run(**given: Any) -> JSONResponse:
        try:
            with collecting_notes(), naming_options(as_label):
                return JSONResponse(route(**given))
        except UnavailableError:
            raise
        except CdsmaError as error:
            text = str(error).encode(errors="replace").decode()
            return JSONResponse({"refusal": text, "remedies": buttons_for(error.remedies)})

    return run


@router.get("/token")
def token(inventory: Light) -> str:
    """The page asks again for what it shows whenever this differs."""
    return inventory.version()


@router.get("/services")
def service_names(network: str, inventory: Light) -> list[str]:
    with collecting_notes():
        return [service.name for service in inventory.page(network, {"limit": MOST_NAMES})[0]]


@router.get("/health")
def health(network: str, request: Request, inventory: Heavy) -> dict[str, Any]:
    last = watch_status(request, inventory).last_round
    is_watched = last is not None and (datetime.now(UTC) - last).total_seconds() < SILENT_SECONDS
    watch = "Watch loop running" if is_watched else "Watch loop stopped" if last else "No watch loop"
    with collecting_notes():
        trouble = service_list.about_trouble(inventory.all_services(network))
    return {"trouble": trouble, "watch": watch, "has_stopped": bool(last) and not is_watched}


@router.get("/digest")
def digest(network: str, inventory: Heavy, service: str | None = None, room: str | None = None) -> str:
    """It differs only when something does that a plan of this network, this service or this room depends on."""
    return inventory.plan_digest(network, service or None, room or None)


@router.get("/scene")
@_or_refusal
def picture(network: str, inventory: Heavy, service: str | None = None, layout: Layout | None = None) -> dict[str, Any]:
    found = inventory.whole_snapshot(network, service or None).network
    return scene(found, layout) | {"choices": choices(found)}


@router.get("/plan", dependencies=[STOPS_WITH_THE_CLIENT])
@_or_refusal
@from_query
def plan(asked: AskedOnThePage, inventory: Heavy) -> dict[str, Any]:
    return planning.plan(inventory, asked)


@router.get("/curve", dependencies=[STOPS_WITH_THE_CLIENT])
@_or_refusal
@from_query
def site_counts(asked: AskedOnThePage, inventory: Heavy) -> dict[str, Any]:
    return planning.curve(inventory, asked)


@router.get("/state")
@_or_refusal
@from_query
def state(view: service_list.ServicesView, inventory: Heavy) -> dict[str, Any]:
    return service_list.of_network(inventory, view)


@router.get("/migration")
def migration(network: str, inventory: Heavy, service: str | None = None) -> dict[str, Any]:
    with collecting_notes(), naming_options(as_label):
        return previews.migration(inventory, network, service)


@router.post("/preview")
@from_query
def preview(files: Files, upload: previews.Upload, reading: FileReading, inventory: Heavy) -> dict[str, Any]:
    return previews.load(inventory, files, upload, reading)
