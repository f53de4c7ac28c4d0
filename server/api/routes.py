"""/api/v1. Each route calls the library function that the command of the same name does."""

import io
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import UploadFile

from cdsma.graph.arrays import Graph
from cdsma.loader import read, read_demand
from cdsma.model.changes import Changes
from cdsma.model.columns import to_rows
from cdsma.model.errors import CdsmaError, NotFoundError, TooLargeError
from cdsma.model.options import Search
from cdsma.model.placement import Placement
from cdsma.model.service import Advice, Migration, Move, Service
from cdsma.model.summaries import Revision, Summary
from cdsma.output.notes import collecting_notes
from cdsma.placement.failures import Failure
from cdsma.server.api import models
from cdsma.server.dependencies import Heavy, Light

router = APIRouter(prefix="/api/v1")
NETWORK = "/networks/{name}"
SERVICE = NETWORK + "/services/{service}"
MAX_CANDIDATES, MAX_FAILURES = 500, 10_000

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
    return files


async def _no_body(request: Request) -> None:
    """Ignoring a body would turn {"dry_run": true} into a real migration."""
    if (await request.body()).strip() not in (b"", b"{}"):
        raise CdsmaError("This route takes its options in the query string, and no body.")


Files = Annotated[list[io.BytesIO], Depends(_uploaded)]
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
def load(
    name: str, files: Files, query: Annotated[models.SnapshotQuery, Query()], inventory: Heavy
) -> models.NotedChanges:
    """Load a snapshot, or sync the stored network to it."""
    with collecting_notes() as notes:
        snapshot = read(*files, directed=query.directed, **query.reading())
        changes = inventory.load(snapshot, name, metric=query.metric, dry_run=query.dry_run, force=query.force)
    return models.NotedChanges(**vars(changes), notes=notes)


@router.delete(NETWORK, status_code=204)
def drop(name: str, inventory: Heavy) -> None:
    inventory.drop(name)


@router.put(NETWORK + "/demand", openapi_extra=UPLOAD)
def set_demand(
    name: str, files: Files, query: Annotated[models.DemandQuery, Query()], inventory: Heavy
) -> models.NotedChanges:
    """Take a router table or a traffic matrix."""
    if len(files) != 1:
        raise CdsmaError("Send one file of demand.")
    options = query.model_dump(include={"service", "keep", "skip_unknown"})
    with collecting_notes() as notes:
        changes = inventory.set_demand(name, read_demand(files[0], **query.reading()), source="upload", **options)
    return models.NotedChanges(**vars(changes), notes=notes)


@router.patch(NETWORK + "/routers")
def set_router(name: str, edit: models.RouterEdit, inventory: Heavy) -> Changes:
    return inventory.set_router(name, **edit.model_dump())


@router.patch(NETWORK + "/links")
def set_link(name: str, edit: models.LinkEdit, inventory: Heavy) -> Changes:
    return inventory.set_link(name, **edit.model_dump())


@router.get(NETWORK + "/revisions")
def list_revisions(name: str, inventory: Light) -> list[Revision]:
    return inventory.revisions(name)


@router.get(NETWORK + "/placement")
def place(name: str, query: Annotated[models.PlacementQuery, Query()], inventory: Heavy) -> Placement:
    """Find where a service should run. The parameters are the flags of `cdsma place`."""
    graph = inventory.graph(name, query.metric, query.service)
    _check_candidates(query, graph)
    ends = [end for given in query.without_link for end in ([given] if given in graph else given.split(","))]
    pairs = [ends[begin : begin + 2] for begin in range(0, len(ends), 2)]
    return inventory.place(name, without_link=pairs, **query.model_dump(exclude={"without_link"}))


@router.get(NETWORK + "/centrality", response_model=list[models.Score])
def centrality(
    name: str, query: Annotated[models.CentralityQuery, Query()], response: Response, inventory: Heavy
) -> Any:
    """The header X-Revision names the revision that was scored."""
    return _rows(inventory.centrality(name, **query.model_dump()), response)


@router.get(NETWORK + "/failures", response_model=list[Failure])
def failures(name: str, query: Annotated[models.FailuresQuery, Query()], response: Response, inventory: Heavy) -> Any:
    """Every single failure, the worst first."""
    graph = inventory.graph(name, query.metric, query.service)
    if len(graph.ids) + len(graph.linked) > MAX_FAILURES:
        raise TooLargeError(
            f"Over HTTP, failures are ranked for up to {MAX_FAILURES:,} routers and links. Use `cdsma failures`."
        )
    return _rows(inventory.failures(name, **query.model_dump(exclude={"top"}))[: query.top], response)


@router.get("/services")
def list_all_services(inventory: Light) -> list[Service]:
    return inventory.services()


@router.get(NETWORK + "/services")
def list_services(name: str, inventory: Light) -> list[Service]:
    return inventory.services(name)


@router.post(NETWORK + "/services", status_code=201)
def add_service(name: str, new: models.NewService, inventory: Heavy) -> Service:
    return inventory.add_service(name, **new.model_dump())


@router.get(SERVICE)
def show_service(name: str, service: str, inventory: Light) -> Service:
    return inventory.service(name, service)


@router.patch(SERVICE)
def set_service(name: str, service: str, edit: models.ServiceEdit, inventory: Heavy) -> Service:
    return inventory.set_service(name, service, **edit.model_dump())


@router.delete(SERVICE, status_code=204)
def remove_service(name: str, service: str, inventory: Light) -> None:
    inventory.remove_service(name, service)


@router.get(SERVICE + "/advice")
def advise(name: str, service: str, inventory: Heavy) -> Advice:
    """The service's best host, and what moving there would save."""
    return inventory.advise(name, service)


@router.get(SERVICE + "/history")
def history(name: str, service: str, inventory: Light) -> list[Move]:
    return inventory.history(name, service)


@router.post(SERVICE + "/migrate")
def migrate(
    name: str, service: str, query: Annotated[models.MigrationQuery, Query()], _: NoBody, inventory: Heavy
) -> Migration:
    """The parameters are the flags of `cdsma migrate`."""
    _check_candidates(query, inventory.graph(name, query.metric, service))
    return inventory.migrate(name, service, **query.model_dump())


def _check_candidates(query: models.Steering, graph: Graph) -> None:
    if Search(candidates=query.candidates).candidate_count(len(graph.ids)) > MAX_CANDIDATES:
        raise CdsmaError(f"Over HTTP, a step has at most {MAX_CANDIDATES} candidates.")


def _rows(table: pd.DataFrame, response: Response) -> list[dict[str, Any]]:
    response.headers["X-Revision"] = str(table.attrs["revision"])
    return to_rows(table)
