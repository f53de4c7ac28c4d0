"""The last release, from the git history, to be run beside the code of today."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

COMMIT = "5984534"
ROOT = Path(__file__).parent.parent
# As that release's pyproject.toml maps them into its package.
FOLDERS = ["cli", "cypher", "loader", "web"]


class NoHistoryError(Exception):
    pass


def install(folder):
    """Return an environment in which `python -P` imports the release as cdsma."""
    try:
        archive = subprocess.run(
            ["git", "archive", COMMIT, "cdsma", *FOLDERS], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        raise NoHistoryError(f"commit {COMMIT} is not in the git history here") from None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for name in FOLDERS:
        (folder / name).rename(folder / "cdsma" / name)
    environment = {"PYTHONPATH": str(folder)}
    asking = [sys.executable, "-P", "-c", "import cdsma; print(cdsma.__file__)"]
    assert str(folder) in subprocess.check_output(asking, env=os.environ | environment, text=True)
    return environment
