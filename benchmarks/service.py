"""The HTTP service: alone, beside a large placement, and crowded during reloads."""

import http.client
import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any
from urllib.parse import urlencode, urlsplit

import numpy as np

import cdsma
from benchmarks.harness import (
    ATT,
    Server,
    command,
    data,
    heading,
    row,
    serving,
    show,
    throwaway_neo4j,
    timed,
)
from benchmarks.networks import with_zipf_demand
from cdsma.loader import read

PLACEMENT = "/api/v1/networks/janet/placement"


class Client:
    """The standard library's, which leaves the most of the cores to the service."""

    def __init__(self, server: Server) -> None:
        self.connection = http.client.HTTPConnection(urlsplit(server.address).netloc, timeout=300)

    def get(self, path: str, **parameters: object) -> tuple[float, Any]:
        def ask() -> Any:
            self.connection.request("GET", f"{path}?{urlencode(parameters)}")
            reply = self.connection.getresponse()
            assert reply.status == http.HTTPStatus.OK, reply.read()
            return json.load(reply)

        return timed(ask)

    def close(self) -> None:
        self.connection.close()


def run() -> None:
    random.seed(0)
    janet = read(data("mrinfo/AS-786.json"))
    with throwaway_neo4j(), cdsma.connect() as inventory:
        command("load", data("mrinfo/AS-786.json"), "--network", "janet")
        heading("Proved placements on AS-786", "Requests", "Median", "p95")
        with serving() as server:
            crowd(server, inventory, janet, clients=16, seconds=30)
            memory = crowd(server, inventory, janet, clients=100, seconds=60)
            for engine in ("database", "memory"):
                with closing(Client(server)) as client:
                    seconds = [client.get(PLACEMENT, start=start, engine=engine)[0] for start in janet.routers["id"]]
                report(f"One client, {engine} engine, no question twice", seconds[30:])
            inventory.load(read(data(ATT)), "att")
            report("`/healthz` while 5 sites are placed among 11,800 routers", health_beside_work(server))
    quarters = ", ".join(f"{max(quarter) / 1e6:.0f}" for quarter in np.array_split(memory, 4))
    print(f"\nUnder 100 clients, the service's peak memory in each quarter of the minute: {quarters} MB.")


def crowd(server: Server, inventory: cdsma.Inventory, janet: cdsma.Network, clients: int, seconds: float) -> list[int]:
    """Each answer must be right for its revision, and no older than its request. Return samples of the memory."""
    snapshots, starts = [with_zipf_demand(janet, seed) for seed in range(5)], janet.routers["id"].tolist()
    costs = [cdsma.place(snapshot).cost for snapshot in snapshots]
    revisions = [inventory.load(snapshots[0], "janet").revision]

    def keep_asking(_: int) -> list[float]:
        waits = []
        with closing(Client(server)) as client:
            while time.monotonic() < end:
                newest = revisions[-1]
                waited, answer = client.get(PLACEMENT, start=random.choice(starts))
                assert answer["optimal"] and answer["revision"] >= newest
                assert np.isclose(answer["cost"], costs[(answer["revision"] - revisions[0]) % len(costs)])
                waits.append(waited)
        return waits

    with closing(Client(server)) as client:
        for start in starts[:30]:
            client.get(PLACEMENT, start=start)
    with ThreadPoolExecutor(clients) as pool:
        end, memory = time.monotonic() + seconds, []
        asking = pool.map(keep_asking, range(clients))
        while time.monotonic() < end:
            revisions.append(inventory.load(snapshots[len(revisions) % len(snapshots)], "janet").revision)
            memory.append(server.process.memory_info().rss)
        waits = [waited for client_waits in asking for waited in client_waits]
    report(f"{clients} clients for {seconds} s, during {len(revisions) - 1} reloads", waits)
    return memory


def health_beside_work(server: Server) -> list[float]:
    with closing(Client(server)) as placing, closing(Client(server)) as probing, ThreadPoolExecutor(1) as pool:
        large, seconds = pool.submit(placing.get, "/api/v1/networks/att/placement", sites=5), []
        while not large.done():
            seconds.append(probing.get("/healthz")[0])
            time.sleep(0.02)
        large.result()
    return seconds


def report(work: str, seconds: list[float]) -> None:
    row(work, f"{len(seconds):,}", *map(show, np.percentile(seconds, [50, 95])))
