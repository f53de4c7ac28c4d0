"""Runs a list of independent jobs, in this process or on Dask. The results are the same, in the same order."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from cdsma.model.errors import CdsmaError
from cdsma.output.notes import note
from cdsma.output.progress import with_progress

Shared = TypeVar("Shared")
Job = TypeVar("Job")
Result = TypeVar("Result")

BATCHES = 64


class Cluster:
    """With no Dask client, it is this process alone."""

    def __init__(self, client: Any = None) -> None:
        self._client = client

    def map(
        self, work: Callable[[Shared, Job], Result], shared: Shared, jobs: Sequence[Job], label: str
    ) -> list[Result]:
        """Return `work(shared, job)` for each job. `shared` travels to each worker once."""
        results = (work(shared, job) for job in jobs) if self._client is None else self._on_dask(work, shared, jobs)
        return list(with_progress(results, len(jobs), label))

    def _on_dask(self, work: Callable[[Shared, Job], Result], shared: Shared, jobs: Sequence[Job]) -> Iterator[Result]:
        # A task, where scatter would be the usual way: the scheduler can run it again if its worker dies.
        held = self._client.submit(_Opaque(shared), pure=False)
        size = math.ceil(len(jobs) / BATCHES) or 1
        batches = [
            self._client.submit(_run_batch, work, held, _Opaque(jobs[begin : begin + size]), pure=False)
            for begin in range(0, len(jobs), size)
        ]
        for batch in batches:
            yield from batch.result()


@contextmanager
def open_cluster(workers: int | None = None, scheduler: str | None = None) -> Iterator[Cluster]:
    if workers is not None and (workers < 1 or scheduler):
        raise CdsmaError("Give either a number of workers, 1 or more, or a scheduler's address.")
    if not scheduler and workers in (None, 1):
        yield Cluster()
        return
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        note(
            "extra_missing", "Dask is not installed, so this runs in one process. The `dask` extra of cdsma brings it."
        )
        yield Cluster()
        return
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(
            LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        )
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise CdsmaError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
        yield Cluster(client)


class _Opaque:
    """Keeps Dask from searching a value for task keys, and from rebuilding its dataclasses."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __call__(self) -> "_Opaque":
        return self


def _run_batch(work: Callable[[Any, Any], Result], shared: _Opaque, jobs: _Opaque) -> list[Result]:
    return [work(shared.content, job) for job in jobs.content]
