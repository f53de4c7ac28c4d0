"""The releases that the two promises are tested against. Each is taken from the git history, and run beside today's."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent


class Release(NamedTuple):
    """`folders` are those that its pyproject.toml maps into the package."""

    commit: str
    schema_version: int
    folders: tuple[str, ...]


# The oldest first. A new release adds a line here, and nowhere else.
RELEASES = [
    Release("5984534", 1, ("cli", "cypher", "loader", "web")),
    Release("2d5187d", 2, ("cli", "cypher", "loader", "server")),
]


class NoHistoryError(Exception):
    pass


def install(release, folder):
    """Return an environment in which `python -P` imports the release as cdsma. Its tests and benchmarks come too."""
    try:
        archive = subprocess.run(["git", "archive", release.commit], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise NoHistoryError(f"commit {release.commit} is not in the git history here") from None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for name in release.folders:
        (folder / name).rename(folder / "cdsma" / name)
    environment = {"PYTHONPATH": str(folder)}
    asking = [sys.executable, "-P", "-c", "import cdsma; print(cdsma.__file__)"]
    assert str(folder) in subprocess.check_output(asking, env=os.environ | environment, text=True)
    return environment
