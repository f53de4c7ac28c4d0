"""What routes depend on: the inventory, at once for light work and through a queue for heavy work."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from cdsma.output.progress import SearchWatch, search_watch
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.questions import asked_at

HEAVY_AT_ONCE = 3
MOST_WAITING = 128
RETRY_SECONDS = 1


class HeavyRequests:
    """They queue without holding a thread, so that light ones stay quick and memory stays bounded."""

    def __init__(self) -> None:
        self._turns, self._admitted = asyncio.Semaphore(HEAVY_AT_ONCE), 0

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        if self._admitted >= HEAVY_AT_ONCE + MOST_WAITING:
            problem = f"The service is busy: {MOST_WAITING} requests are waiting already. Try again shortly."
            raise HTTPException(503, problem, {"Retry-After": str(RETRY_SECONDS)})
        self._admitted += 1
        try:
            async with self._turns:
                yield
        finally:
            self._admitted -= 1


async def _inventory(request: Request) -> ServerInventory:
    inventory: ServerInventory = request.app.state.inventory
    return inventory


async def _inventory_when_free(request: Request) -> AsyncIterator[ServerInventory]:
    if request.method == "GET":
        asked_at.set(time.monotonic())
    async with request.app.state.heavy_requests.turn():
        yield request.app.state.inventory


async def _stop_with_the_client(request: Request) -> AsyncIterator[None]:
    """A search whose client has hung up ends at once. It is for a route that has no body."""
    watch = SearchWatch()
    search_watch.set(watch)

    async def listen() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        watch.is_stopped = True

    listening = asyncio.create_task(listen())
    try:
        yield
    finally:
        listening.cancel()


STOPS_WITH_THE_CLIENT = Depends(_stop_with_the_client)
Light = Annotated[ServerInventory, Depends(_inventory)]
Heavy = Annotated[ServerInventory, Depends(_inventory_when_free)]
