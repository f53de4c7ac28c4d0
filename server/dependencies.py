"""What routes depend on: the inventory, at once for light work and through a queue for heavy work."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request

from cdsma.output.search_watch import SearchWatch, search_watch
from cdsma.server.inventory import ServerInventory

# Heavy requests queue without holding a thread, so that light ones stay quick and memory stays bounded.
HEAVY_AT_ONCE = 3


async def _inventory(request: Request) -> ServerInventory:
    inventory: ServerInventory = request.app.state.inventory
    return inventory


async def _inventory_when_free(request: Request) -> AsyncIterator[ServerInventory]:
    async with request.app.state.heavy_requests:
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
