"""Answers about the database that come in time, even when its server is frozen."""

import asyncio
from concurrent.futures import Future

from cdsma.model.errors import UnavailableError
from cdsma.server.background import Result, SharedCall
from cdsma.server.inventory import ServerInventory

SECONDS, GRACE_SECONDS, POLL_SECONDS = 3.0, 0.5, 0.005


class Probe:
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
