"""/api/v1. Each route calls the library function that the command of the same name does."""

import io
import json
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import UploadFile

from cdsma.demo import run_demo
from cdsma.graph.arrays import Graph
from cdsma.loader import read_demand, read_services, read_update
from cdsma.model.column_types import to_rows
from cdsma.model.errors import CdsmaError, NotFoundError
from cdsma.model.keywords import Offer, complete
from cdsma.model.options import (
    EvaluateRequest,
    LoadOptions,
    MigrateAllOptions,
    MigrateOptions,
    NewServiceOptions,
    PlaceOptions,
    ServiceListing,
    ServiceOptions,
    StoredFailureOptions,
    StoredPlaceOptions,
    StoredSitesOptions,
)
from cdsma.model.placement import Assessment, JointPlacement, Placement, SiteCount
from cdsma.model.reading import FileReading, TableReading
from cdsma.model.reports import Changes, Problem, Revision, Summary, with_notes
from cdsma.model.search_settings import WalkOptions, candidate_count
from cdsma.model.service import Advice, GoalChange, JointMigration, Migration, Move, Service, ServiceChanges
from cdsma.model.watch import WatchStatus
from cdsma.output.notes import collecting_notes
from cdsma.placement.caveats import with_messages
from cdsma.placement.failures import Failure
from cdsma.server.api import models
from cdsma.server.api.parameters import from_body, from_query, pair_link_ends
from cdsma.server.dependencies import STOPS_WITH_THE_CLIENT, Heavy, Light
from cdsma.server.inventory import ServerInventory

router = APIRouter(prefix="/api/v1")
NETWORK = "/networks/{name}"
SERVICE = NETWORK + "/services/{service}"
MAX_CANDIDATES = 500

_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}}
UPLOAD = {
    "requestBody": {
        "content": {"application/octet-stream": {"schema": _FILE}, "multipart/form-data": {"schema": _FORM}}
    }
}


async def _uploaded(request: Request) -> list[io.BytesIO]:
    """Take a bare body, or a form's files. A file's name only helps to tell its format: it is never opened."""
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return [io.BytesIO(await request.body())]
    files = []
    async with request.form(max_files=20) as form:
        for _, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise CdsmaError("A form holds only files. Options go in the query string.")
            files.append(io.BytesIO(await part.read()))
            files[-1].name = (part.filename or "upload")[-200:]
    if not files:
        raise CdsmaError("The form holds no file.")
    return files


async def _no_body(request: Request) -> None:
    """Ignoring a body would turn {"dry_run": true} into a real migration."""
    if (await request.body()).strip() not in (b"", b"{}"):
        raise CdsmaError("This route takes its options in the query string, and no body.")


Files = Annotated[list[io.BytesIO], Depends(_uploaded)]
SheetReading = Annotated[TableReading, Offer(omit=["format", "count", "to"])]
NoBody = Annotated[None, Depends(_no_body)]


@router.get("/networks")
def list_networks(inventory: Light) -> list[Summary]:
    return inventory.networks()


@router.get(NETWORK)
def show_network(name: str, inventory: Light) -> Summary:
    for summary in inventory.networks():
        if summary.name == name:
            return summary
    raise NotFoundError(f'There is no network "{name}".')


@router.put(NETWORK, openapi_extra=UPLOAD)
@from_query
def load(name: str, files: Files, options: LoadOptions, reading: FileReading, inventory: Heavy) -> Changes:
    """Load a snapshot, or sync the stored network to it. A table of routers alone only updates those."""
    with collecting_notes() as notes:
        changes = inventory.load(read_update(*files, **reading), name, **options)
    return with_notes(changes, [*changes.messages, *notes])


@router.delete(NETWORK, status_code=204)
def drop(name: str, inventory: Heavy) -> None:
    inventory.drop(name)


@router.put(NETWORK + "/demand", openapi_extra=UPLOAD)
@from_query
def set_demand(
    name: str, files: Files, options: models.DemandQuery, reading: TableReading, inventory: Heavy
) -> Changes:
    """Take a router table, a traffic matrix, or flows and logs and their prefixes. `each` takes a table of services."""
    given: dict[str, Any] = dict(options)
    with collecting_notes() as notes:
        if given.pop("each", False):
            given["each"] = read_services(_only(files), **reading)
        else:
            given["demand"] = read_demand(*files, network=lambda: inventory.network(name), **reading)
        changes = inventory.set_demand(name, source="upload", **given)
    return with_notes(changes, notes)


@router.patch(NETWORK + "/routers")
@from_body("RouterEdit")
def set_router(name: str, edit: models.RouterEdit, inventory: Heavy) -> Changes:
    return inventory.set_router(name, **edit)


@router.patch(NETWORK + "/links")
@from_body("LinkEdit")
def set_link(name: str, edit: models.LinkEdit, inventory: Heavy) -> Changes:
    return inventory.set_link(name, **edit)


@router.get(NETWORK + "/revisions")
def list_revisions(name: str, inventory: Light) -> list[Revision]:
    return inventory.revisions(name)


@router.get(NETWORK + "/placement")
@from_query
def place(name: str, options: StoredPlaceOptions, inventory: Heavy) -> Placement:
    """Find where a service should run. Name a link as `A,B` or, in two parameters, as A and then B."""
    _fit_to_network(options, inventory.graph(name, **options))
    return inventory.place(name, **options)


@router.post(NETWORK + "/placement", openapi_extra=UPLOAD)
@from_query
def place_each(
    name: str,
    files: Files,
    options: Annotated[PlaceOptions, Offer(omit=["routers", "links", "start", "candidates"])],
    reading: SheetReading,
    inventory: Heavy,
) -> JointPlacement:
    """Find where each service of a table should run. Nothing is stored."""
    pair_link_ends(options, inventory.graph(name, **options))
    with collecting_notes() as notes:
        return with_messages(inventory.place(name, each=read_services(_only(files), **reading), **options), notes)


@router.get(NETWORK + "/evaluation")
@from_query
def evaluate(name: str, options: Annotated[EvaluateRequest, Offer(omit=["write"])], inventory: Heavy) -> Assessment:
    """How good the sites `at` these routers are, or those of a service."""
    _fit_to_network(options, inventory.graph(name, **options))
    return inventory.evaluate(name, **options)


@router.get(NETWORK + "/sites", response_model=list[SiteCount])
@from_query
def sites(name: str, options: StoredSitesOptions, response: Response, inventory: Heavy) -> Any:
    """How many sites are enough: a row for each count."""
    pair_link_ends(options, inventory.graph(name, **options))
    return _rows(inventory.sites(name, **options), response)


@router.get(NETWORK + "/centrality", response_model=list[models.CentralityRow])
@from_query
def centrality(
    name: str, options: Annotated[models.CentralityQuery, Offer(omit=["write"])], response: Response, inventory: Heavy
) -> Any:
    """The header X-Revision names the revision that was scored."""
    return _rows(inventory.centrality(name, **options), response)


@router.get(NETWORK + "/failures", response_model=list[Failure], dependencies=[STOPS_WITH_THE_CLIENT])
@from_query
def failures(
    name: str,
    options: Annotated[StoredFailureOptions, Offer(omit=["workers", "scheduler"], defaults={"time_limit": 1.0})],
    response: Response,
    inventory: Heavy,
) -> Any:
    """Every single failure, the worst first."""
    return _rows(inventory.failures(name, **options), response)


@router.post("/demo")
def demo(_: NoBody, inventory: Heavy) -> Migration:
    """Load GÉANT, start a service in New York, and migrate it. The reply's service names the network."""
    with collecting_notes():
        return run_demo(inventory)


@router.get("/problems")
def list_problems(inventory: Heavy, network: str | None = None) -> list[Problem]:
    """Stored values that cannot be used, and services that cannot be evaluated."""
    return inventory.problems(network)


@router.get("/watch")
def watch_status(request: Request, inventory: Light) -> WatchStatus:
    """When the watch loop last ended a round, and how its sources and the receivers of events are doing."""
    status, watcher = inventory.watch_status(), request.app.state.watcher
    own = datetime.fromtimestamp(watcher.last_round, UTC) if watcher and watcher.last_round else None
    return replace(status, last_round=max(filter(None, [own, status.last_round]), default=None))


@router.get("/services")
@from_query
def list_all_services(listing: ServiceListing, response: Response, inventory: Light) -> list[Service]:
    """With any parameter it has the stored values, and the header X-Total-Count counts those on all pages."""
    return _listed(inventory, None, listing, response)


@router.get(NETWORK + "/services")
@from_query
def list_services(name: str, listing: ServiceListing, response: Response, inventory: Light) -> list[Service]:
    return _listed(inventory, name, listing, response)


@router.put(NETWORK + "/services", openapi_extra=UPLOAD)
@from_query
def add_services(
    name: str,
    files: Files,
    options: Annotated[NewServiceOptions, Offer(omit=["address"])],
    reading: SheetReading,
    inventory: Heavy,
) -> ServiceChanges:
    """Add those services of a table that are new, at their best sites."""
    return inventory.add_services(name, read_services(_only(files), **reading), **options)


@router.post(NETWORK + "/migrate")
@from_query
def migrate_all(name: str, options: MigrateAllOptions, _: NoBody, inventory: Heavy) -> JointMigration:
    """Move all of the network's services, the most gain first."""
    return inventory.migrate_all(name, **options)


@router.post(NETWORK + "/services", status_code=201)
@from_body("NewService")
def add_service(name: str, new: models.NewService, inventory: Heavy) -> Service:
    return inventory.add_service(name, **new)


@router.get(SERVICE)
def show_service(name: str, service: str, inventory: Light) -> Service:
    return inventory.service(name, service)


@router.patch(SERVICE)
@from_body("ServiceEdit")
def set_service(name: str, service: str, edit: ServiceOptions, inventory: Heavy) -> Service:
    return inventory.set_service(name, service, **edit)


@router.put(SERVICE + "/running")
@from_body("Running")
def report_service(name: str, service: str, report: models.Running, inventory: Heavy) -> Service:
    """Say where the service really runs."""
    return inventory.report_service(name, service, **report)


@router.delete(SERVICE, status_code=204)
def remove_service(name: str, service: str, inventory: Light) -> None:
    inventory.remove_service(name, service)


@router.get(SERVICE + "/advice")
def advise(name: str, service: str, inventory: Heavy) -> Advice:
    """The sites that a migration would give the service, and what that would gain."""
    return inventory.advise(name, service)


@router.get(SERVICE + "/history")
def history(name: str, service: str, inventory: Light) -> list[Move]:
    return inventory.history(name, service)


@router.get(SERVICE + "/goal-changes")
def goal_changes(name: str, service: str, inventory: Light) -> list[GoalChange]:
    return inventory.goal_changes(name, service)


@router.post(SERVICE + "/migrate")
@from_query
def migrate(
    name: str,
    service: str,
    options: Annotated[MigrateOptions, Offer(omit=["rule", "cooldown"])],
    _: NoBody,
    inventory: Heavy,
) -> Migration:
    """Move the service towards the best sites for its goal, hop by hop."""
    _check_candidates(options, inventory.router_count(name, service, options.get("metric")))
    return inventory.migrate(name, service, **options)


def _only(files: list[io.BytesIO]) -> io.BytesIO:
    if len(files) != 1:
        raise CdsmaError("Send one file.")
    return files[0]


def _listed(inventory: ServerInventory, network: str | None, listing: ServiceListing, reply: Response) -> list[Service]:
    if not listing:
        return inventory.services(network)
    services, total = inventory.page(network, listing)
    reply.headers["X-Total-Count"] = str(total)
    return services


def _fit_to_network(options: PlaceOptions, graph: Graph) -> None:
    """Check and complete the options whose meaning depends on the network's routers."""
    _check_candidates(options, len(graph.ids))
    pair_link_ends(options, graph)


def _check_candidates(options: WalkOptions, routers: int) -> None:
    if candidate_count(complete(WalkOptions, options)["candidates"], routers) > MAX_CANDIDATES:
        raise CdsmaError(f"Over HTTP, a step has at most {MAX_CANDIDATES} candidates.")


def _rows(table: pd.DataFrame, response: Response) -> list[dict[str, Any]]:
    """The reply is a bare list, so what holds for all its rows goes into headers."""
    response.headers["X-Revision"] = str(table.attrs["revision"])
    response.headers["X-Messages"] = json.dumps(list(map(asdict, table.attrs["messages"])))
    return to_rows(table)
