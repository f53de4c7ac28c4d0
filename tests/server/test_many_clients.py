import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi import HTTPException

from cdsma.server.dependencies import HEAVY_AT_ONCE, MOST_WAITING, HeavyRequests
from cdsma.store.networks.snapshots import View
from tests.support import line

pytestmark = pytest.mark.system

SET_DEMAND = "MATCH (router:Router {id: 'r00'}) SET router.demand = $demand"


def test_a_full_queue_refuses_at_once_and_then_empties():
    async def crowd():
        requests, gate = HeavyRequests(), asyncio.Event()

        async def request():
            async with requests.turn():
                await gate.wait()

        admitted = [asyncio.create_task(request()) for _ in range(HEAVY_AT_ONCE + MOST_WAITING)]
        await asyncio.sleep(0)
        with pytest.raises(HTTPException) as refusal:
            await request()
        gate.set()
        await asyncio.gather(*admitted)
        await request()
        return refusal.value

    refusal = asyncio.run(crowd())
    assert (refusal.status_code, refusal.headers) == (503, {"Retry-After": "1"})


def test_one_question_has_one_answer_until_plain_cypher_changes_the_network(live, cypher):
    assert live.place("net") is live.place("net") is not live.place("net", start="r01")
    cypher(SET_DEMAND, demand=100)
    assert live.place("net").hosts == ["r00"]


def test_a_snapshot_is_shared_only_with_those_who_asked_before_it_was_checked(live, cypher):
    snapshots, view, early = live._snapshots, View("net"), time.monotonic()
    first = snapshots.read(view)
    cypher(SET_DEMAND, demand=100)
    late = time.monotonic()
    assert snapshots.read(view, since=early) is first
    assert snapshots.read(view, since=late).graph.demand[0] == 100


def test_among_many_clients_each_answer_holds_the_writes_before_its_request(serve, inventory, cypher):
    """The cost is 3 times the demand of r00, so it says which write an answer saw."""
    inventory.load(line(4), "net")
    cypher("MATCH (router:Router) SET router.demand = 0")
    cypher(SET_DEMAND, demand=1)
    http, written = serve().http, 1

    def keep_asking():
        seen = []
        while (before := written) < 30:
            seen.append((before, http.get("/api/v1/networks/net/placement?pin=r03").json()["cost"] / 3))
        return seen

    with ThreadPoolExecutor(8) as pool:
        clients = [pool.submit(keep_asking) for _ in range(8)]
        try:
            for demand in range(2, 31):
                cypher(SET_DEMAND, demand=demand)
                written = demand
                http.get("/api/v1/networks/net/placement?pin=r03")
        finally:
            written = 30
    seen = [pair for client in clients for pair in client.result()]
    assert len(seen) > 30 and all(answered >= before for before, answered in seen)
