"""What routes depend on: the inventory, at once for light work and through a queue for heavy work."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request

from cdsma.server.inventory import ServerInventory

# Heavy requests queue without holding a thread, so that light ones stay quick and memory stays bounded.
HEAVY_AT_ONCE = 3


async def _inventory(request: Request) -> ServerInventory:
    inventory: ServerInventory = request.app.state.inventory
    return inventory


async def _inventory_when_free(request: Request) -> AsyncIterator[ServerInventory]:
    async with request.app.state.heavy_requests:
        yield request.app.state.inventory


Light = Annotated[ServerInventory, Depends(_inventory)]
Heavy = Annotated[ServerInventory, Depends(_inventory_when_free)]
