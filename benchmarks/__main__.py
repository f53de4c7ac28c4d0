import compileall
import logging
import os
import platform
import sys
from importlib import import_module

import psutil

from benchmarks.harness import MissingDataError

PARTS = [
    "proof",
    "goals",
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
    wanted = sys.argv[1:] or PARTS
    if unknown := set(wanted) - set(PARTS):
        sys.exit(f"There is no benchmark {min(unknown)}. There are {', '.join(PARTS)}.")
    logging.getLogger("cdsma").setLevel(logging.ERROR)
    # As pip leaves an installed copy, whatever PYTHONDONTWRITEBYTECODE says.
    for folder in ("cdsma", "cli", "loader", "server"):
        compileall.compile_dir(folder, quiet=1)
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB")
    for part in wanted:
        print(f"\n## {part}\n", flush=True)
        try:
            import_module(f"benchmarks.{part}").run()
        except MissingDataError as reason:
            print(f"Skipped: {reason}")


if __name__ == "__main__":
    main()
