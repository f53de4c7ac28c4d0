"""Fetch the jars of Neo4j and GDS, and hold them to the sums in jars.lock."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from cdsma.model.errors import UnavailableError
from cdsma.model.names import count
from cdsma.output.files import write_whole
from cdsma.output.notes import log
from cdsma.output.progress import with_progress

ATTEMPTS = 3
LOCK_FILE = files("cdsma.localdb").joinpath("jars.lock")


@dataclass(frozen=True)
class Jar:
    group: str
    artifact: str
    version: str
    classifier: str
    sha256: str

    @property
    def file_name(self) -> str:
        return "-".join(filter(None, [self.artifact, self.version, self.classifier])) + ".jar"

    @property
    def repository_path(self) -> str:
        return "/".join([*self.group.split("."), self.artifact, self.version, self.file_name])

    def path_in(self, folder: Path) -> Path:
        # The group is part of the name because two artifacts share theirs.
        return folder / ("plugins" if self.group == "org.neo4j.gds" else "lib") / f"{self.group}.{self.file_name}"

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def install(lock_file: Traversable = LOCK_FILE) -> Path:
    """Return a folder whose lib/ and plugins/ hold the locked jars."""
    lock = lock_file.read_text()
    cache = Path(os.environ.get("CDSMA_CACHE") or user_cache_path("cdsma")).resolve()
    # A folder for each lock keeps the jars of two versions off one class path.
    folder = cache / f"neo4j-{hashlib.sha256(lock.encode()).hexdigest()[:12]}"
    fetch([_parse(line) for line in lock.splitlines()], folder)
    return folder


def fetch(jars: list[Jar], folder: Path) -> None:
    """Download each jar that is missing or damaged."""
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        missing = [jar for jar in jars if not _is_intact(jar, folder)]
        if not missing:
            return
        for leftover in folder.glob("*/*.partial"):
            leftover.unlink()
        log.info("Downloading Neo4j and GDS (GPL-3.0, %s) into %s", count(len(missing), "file"), folder)
        pool = ThreadPoolExecutor(8)
        try:
            downloads = pool.map(lambda jar: _download(jar, folder), missing)
            list(with_progress(downloads, len(missing), "Downloading"))
        finally:
            pool.shutdown(cancel_futures=True)


def _parse(line: str) -> Jar:
    coordinates, sha256 = line.split()
    group, artifact, version, *classifier = coordinates.split(":")
    return Jar(group, artifact, version, "".join(classifier), sha256)


def _is_intact(jar: Jar, folder: Path) -> bool:
    path = jar.path_in(folder)
    return path.is_file() and jar.matches(path.read_bytes())


def _download(jar: Jar, folder: Path) -> None:
    import requests
    from jgo.constants import MAVEN_CENTRAL_URL

    repository = os.environ.get("CDSMA_MAVEN_MIRROR") or MAVEN_CENTRAL_URL
    for _ in range(ATTEMPTS):
        try:
            reply = requests.get(f"{repository.rstrip('/')}/{jar.repository_path}", timeout=60)
        except requests.RequestException as error:
            problem = f"the connection failed ({type(error).__name__})"
            continue
        if jar.matches(reply.content):
            jar.path_in(folder).parent.mkdir(exist_ok=True)
            write_whole(jar.path_in(folder), reply.content)
            return
        problem = "its SHA-256 sum is not the locked one" if reply.ok else f"the server answered {reply.status_code}"
    raise UnavailableError(
        f"Cannot download {jar.file_name}: {problem}. Run the command again to carry on, "
        "set CDSMA_MAVEN_MIRROR to a Maven mirror, or set NEO4J_URI to use a server of your own."
    )
