"""The HTTP service: its latency alone, under concurrent reloads, and beside a large placement."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import httpx
import numpy as np

import cdsma
from benchmarks.harness import ATT, data, heading, row, serving, show, throwaway_neo4j, timed
from cdsma.loader import read
from cdsma.synthetic.demand import drawn

CLIENTS, SECONDS = 16, 20


def run() -> None:
    janet, att = read(data("mrinfo/AS-786.json")), read(data(ATT))
    with throwaway_neo4j(), cdsma.connect() as inventory:
        inventory.load(janet, "janet")
        inventory.load(att, "att")
        with serving() as server, httpx.Client(base_url=server.address, timeout=300, trust_env=False) as http:
            measure(http, inventory, janet)


def measure(http: httpx.Client, inventory: cdsma.Inventory, janet: cdsma.Network) -> None:
    rng = np.random.default_rng(0)
    snapshots = [
        cdsma.Network(janet.routers.assign(demand=janet.routers["id"].map(drawn(janet, 1.0, seed))), janet.links)
        for seed in range(5)
    ]
    costs = {1: cdsma.place(janet).cost}
    answers: list[dict[str, float]] = []

    def place(**parameters: str) -> None:
        reply = http.get(
            "/api/v1/networks/janet/placement", params={"start": rng.choice(janet.routers["id"]), **parameters}
        )
        answers.append(reply.raise_for_status().json())

    def report(work: str, seconds: list[float]) -> None:
        row(work, len(seconds), *map(show, np.percentile(seconds, [50, 95])))

    heading("Work", "Requests", "Median", "p95")
    for engine in ("database", "memory"):
        report(
            f"Proved placement on AS-786, one client, {engine} engine",
            [timed(partial(place, engine=engine))[0] for _ in range(230)][30:],
        )

    def keep_asking(_: int) -> list[float]:
        seconds = []
        while time.monotonic() < end:
            seconds.append(timed(place)[0])
        return seconds

    with ThreadPoolExecutor(CLIENTS) as pool:
        end = time.monotonic() + SECONDS
        asking = pool.map(keep_asking, range(CLIENTS))
        while time.monotonic() < end:
            snapshot = snapshots[len(costs) % len(snapshots)]
            costs[inventory.load(snapshot, "janet").revision] = cdsma.place(snapshot).cost
        seconds = [second for client in asking for second in client]
        assert all(
            answer["optimal"] and np.isclose(answer["cost"], costs[int(answer["revision"])]) for answer in answers
        )
        report(f"{CLIENTS} clients during {len(costs) - 1} reloads: no error, every answer right", seconds)

        large = pool.submit(http.get, "/api/v1/networks/att/placement", params={"sites": 5})
        seconds = []
        while not large.done():
            seconds.append(timed(lambda: http.get("/healthz").raise_for_status())[0])
            time.sleep(0.02)
        large.result().raise_for_status()
        report("`/healthz` while 5 sites are placed among 11,800 routers", seconds)
