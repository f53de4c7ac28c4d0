"""What the benchmarks share: data, clocks, tables and a throw-away Neo4j."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

from cdsma.localdb.server import LocalServer

Result = TypeVar("Result")
CDSMA = [sys.executable, "-P", "-m", "cdsma"]
ATT, CAIDA = "rocketfuel/cch/7018.cch", "as-graphs/caida/20161101.as-rel.txt.bz2"


class MissingDataError(Exception):
    pass


def data(name: str) -> Path:
    path = Path(os.environ.get("CDSMA_DATA", "../shared/data")) / name
    if not path.exists():
        raise MissingDataError(f"{name} is not in the folder that CDSMA_DATA names.")
    return path


def timed(work: Callable[[], Result], repeats: int = 1, warm_ups: int = 0) -> tuple[float, Result]:
    """Return the median of the seconds, and the last result."""
    seconds = []
    for _ in range(warm_ups + repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[warm_ups:]), result


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    @property
    def cells(self) -> tuple[str, str]:
        return show(self.seconds), f"{self.megabytes:,.0f} MB"


def command(*arguments: object, **environment: str) -> Run:
    return process([*CDSMA, *map(str, arguments)], **environment)


def process(words: list[str], **environment: str) -> Run:
    """Its peak of resident memory is sampled every 10 ms."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        quiet = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors}
        running = psutil.Popen(words, env=os.environ | environment, **quiet)
        while running.poll() is None:
            peak = max(peak, running.memory_info().rss)
            time.sleep(0.01)
        errors.seek(0)
        assert running.returncode == 0, (words, running.returncode, errors.read())
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, peak / 1e6, output.read())


def show(seconds: float) -> str:
    return (
        f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    )


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


@contextmanager
def throwaway_neo4j() -> Iterator[LocalServer]:
    """The environment names it meanwhile."""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        try:
            server.start()
            os.environ.update(
                NEO4J_URI=server.ports.uri,
                NEO4J_USERNAME="neo4j",
                NEO4J_PASSWORD=server.password,
                NEO4J_DATABASE="neo4j",
            )
            yield server
        finally:
            server.stop()


class Server(NamedTuple):
    address: str
    process: psutil.Process


@contextmanager
def serving() -> Iterator[Server]:
    with tempfile.NamedTemporaryFile("w+") as log:
        running = psutil.Popen([*CDSMA, "serve", "--port", "0"], stderr=log)
        try:
            while not (address := re.findall(r"http://\S+/", Path(log.name).read_text())):
                assert running.poll() is None, Path(log.name).read_text()
                time.sleep(0.05)
            yield Server(address[0], running)
        finally:
            running.terminate()
            running.wait()
