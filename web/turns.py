"""What routes depend on: the inventory, and a turn at the heavy work."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request

from cdsma.store.live import LiveInventory

AT_ONCE = 3


class Turns(asyncio.Semaphore):
    """Heavy requests queue here without holding a thread, so that light ones stay quick and memory stays bounded."""

    def __init__(self) -> None:
        super().__init__(AT_ONCE)


async def _inventory(request: Request) -> LiveInventory:
    inventory: LiveInventory = request.app.state.inventory
    return inventory


async def _in_turn(request: Request) -> AsyncIterator[LiveInventory]:
    async with request.app.state.turns:
        yield request.app.state.inventory


Light = Annotated[LiveInventory, Depends(_inventory)]
Heavy = Annotated[LiveInventory, Depends(_in_turn)]
