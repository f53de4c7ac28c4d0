"""Run the benchmarks. With --beside, each is followed by a release's own, so that one run shows a slowdown."""

import argparse
import compileall
import logging
import os
import platform
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import psutil

from benchmarks.harness import MissingDataError
from tests import released

RELEASES = {release.commit: release for release in released.RELEASES}
PARTS = [
    "proof",
    "goals",
    "hard_goals",
    "many_services",
    "routing",
    "command",
    "database",
    "failures",
    "paper",
    "loading",
    "feeds",
    "service",
    "dashboard",
    "growth",
    "limit",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--beside", choices=RELEASES)
    wanted = parser.parse_args()
    if unknown := set(wanted.parts) - set(PARTS):
        sys.exit(f"There is no benchmark {min(unknown)}. There are {', '.join(PARTS)}.")
    logging.getLogger("cdsma").setLevel(logging.ERROR)
    # As pip leaves an installed copy, whatever PYTHONDONTWRITEBYTECODE says.
    for folder in ("cdsma", "cli", "loader", "server"):
        compileall.compile_dir(folder, quiet=1)
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB")
    # Always in this order: HiGHS keeps its first count of threads, and `proof` needs it to be one.
    for part in (part for part in PARTS if part in wanted.parts):
        print(f"\n## {part}\n", flush=True)
        try:
            import_module(f"benchmarks.{part}").run()
        except MissingDataError as reason:
            print(f"Skipped: {reason}")
        if wanted.beside:
            run_in_release(part, RELEASES[wanted.beside])


def run_in_release(part: str, release: released.Release) -> None:
    print(f"\n## {part}, in {release.commit}\n", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        environment = released.install(release, Path(folder))
        compileall.compile_dir(folder, quiet=1)
        # Its benchmarks may look for a still earlier release in the history.
        environment["GIT_DIR"] = str(released.ROOT / ".git")
        subprocess.run([sys.executable, "-P", "-m", "benchmarks", part], env=os.environ | environment, check=True)


if __name__ == "__main__":
    main()
