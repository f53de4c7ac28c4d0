"""The HTTP application: its routes, its probes, and how errors become replies."""

import asyncio
from concurrent.futures import Future
from http import HTTPStatus
from importlib.metadata import version
from typing import Any, get_args

from fastapi import FastAPI, Request, Response, Security
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.exceptions import HTTPException

from cdsma.model.errors import CdsmaError, ConflictError, NotFoundError, TooLargeError, UnavailableError
from cdsma.server.api import metrics
from cdsma.server.api import routes as api
from cdsma.server.api.guard import Guard
from cdsma.server.api.models import ErrorReply, error_reply
from cdsma.server.background import Result, SharedCall
from cdsma.server.dashboard import page
from cdsma.server.dashboard import routes as dashboard
from cdsma.server.dependencies import HeavyRequests
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher

STATUS = {NotFoundError: 404, ConflictError: 409, TooLargeError: 413, UnavailableError: 503}
# This only declares the token in the OpenAPI document. The guard checks it.
BEARER = Security(HTTPBearer(auto_error=False, scheme_name="token", description="CDSMA_TOKEN, where it is set."))
# A database that has not answered for this long counts as down.
SECONDS = 3.0
GRACE_SECONDS = 0.5
POLL_SECONDS = 0.005


def create_app(inventory: ServerInventory, host: str, token: str | None, watcher: Watcher | None = None) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from a CDN, so only the OpenAPI document is served.
    app = FastAPI(title="cdsma", version=version("cdsma"), docs_url=None, redoc_url=None)
    app.state.inventory, app.state.heavy_requests, app.state.watcher = inventory, HeavyRequests(), watcher
    probe = Probe(inventory)
    gathering = {
        detail: SharedCall(metrics.InventoryMetrics(inventory, detail).text) for detail in get_args(metrics.Detail)
    }
    app.add_middleware(Guard, host=host, token=token)
    errors: dict[int | str, dict[str, Any]] = {status: {"model": ErrorReply} for status in (401, 422, *STATUS.values())}
    app.include_router(api.router, responses=errors, dependencies=[BEARER])
    app.include_router(dashboard.router, include_in_schema=False)
    app.include_router(page.router, include_in_schema=False)

    @app.exception_handler(CdsmaError)
    async def explain(_: Request, error: CdsmaError) -> Response:
        status = next((status for kind, status in STATUS.items() if isinstance(error, kind)), 422)
        return error_reply(status, error.code, str(error), error.remedies)

    @app.exception_handler(RequestValidationError)
    async def explain_request(_: Request, error: RequestValidationError) -> Response:
        problems = (
            f"{'.'.join(map(str, problem['loc'][1:])) or 'body'}: {problem['msg']}." for problem in error.errors()
        )
        return error_reply(422, "invalid_request", " ".join(problems))

    @app.exception_handler(HTTPException)
    async def explain_status(_: Request, error: HTTPException) -> Response:
        return error_reply(
            error.status_code, HTTPStatus(error.status_code).name.lower(), error.detail, (), error.headers
        )

    @app.exception_handler(Exception)
    async def apologise(_: Request, __: Exception) -> Response:
        return error_reply(500, "internal_error", "This is a fault in cdsma. The service's log has the details.")

    @app.get("/healthz", summary="The process is alive")
    async def healthz() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/readyz", summary="The database answers", responses={503: {"model": ErrorReply}})
    async def readyz() -> dict[str, str]:
        await probe.check()
        return {"status": "ready"}

    @app.get("/metrics", summary="Prometheus metrics", response_class=Response, dependencies=[BEARER])
    async def scrape(services: metrics.Detail = "all") -> Response:
        try:
            of_inventory = await probe.result_of(gathering[services].start())
        except UnavailableError:
            of_inventory = None
        return Response(metrics.render(of_inventory, watcher), media_type=CONTENT_TYPE_LATEST)

    return app


class Probe:
    """Answers about the database that come in time, even when its server is frozen."""

    def __init__(self, inventory: ServerInventory) -> None:
        self._check = SharedCall(inventory.check)

    async def check(self) -> None:
        call = self._check.start()
        if not await _ends_within(call, SECONDS):
            raise UnavailableError(f"Neo4j has not answered within {SECONDS:g} seconds.")
        call.result()

    async def result_of(self, call: Future[Result]) -> Result:
        """Wait for work that may be slow, for as long as the database answers."""
        while not await _ends_within(call, GRACE_SECONDS):
            await self.check()
        return call.result()


async def _ends_within(call: Future[Result], seconds: float) -> bool:
    loop = asyncio.get_running_loop()
    deadline = loop.time() + seconds
    while not call.done() and loop.time() < deadline:
        await asyncio.sleep(POLL_SECONDS)
    return call.done()
