"""Work that may hang, in threads that the service need not wait for."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """An executor would do, but that Python waits for its threads before it exits."""
    future: Future[Result] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


class SharedCall(Generic[Result]):
    """Those who ask while a call is under way share its result. So however long it hangs, it holds one thread."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work = work
        self._latest: Future[Result] | None = None

    def start(self) -> Future[Result]:
        if self._latest is None or self._latest.done():
            self._latest = in_background(self._work)
        return self._latest
