"""Real processes for the tests that serve, race or get killed. They fork from one that has done the slow imports."""

import multiprocessing
import os
import re
import sys
from pathlib import Path

import httpx

from cdsma.cli.main import main
from tests.support import eventually

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["tests.preloaded"])


def start(output, work, *arguments, **environment):
    """Run `work` in a process of its own, which prints to the file `output`."""
    output.touch()
    process = CONTEXT.Process(target=_run, args=(output, os.environ | environment, Path.cwd(), work, arguments))
    process.start()
    return process


def _run(output, environment, folder, work, arguments):
    os.environ.clear(), os.environ.update(environment), os.chdir(folder)
    sys.stdout = sys.stderr = output.open("a", buffering=1)
    work(*arguments)


class Service:
    def __init__(self, log, flags, environment):
        self.log = log
        self.process = start(log, main, ["serve", "--port", "0", *map(str, flags)], **environment)
        eventually(lambda: "The dashboard is at" in log.read_text() or not self.process.is_alive())
        self.url = re.search(r"dashboard is at (\S+)/", log.read_text())[1]
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def stop(self):
        self.http.close()
        self.process.terminate()
        self.process.join(30)
        assert not self.process.is_alive()
