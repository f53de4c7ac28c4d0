"""How a long search is watched, and stopped early, from outside."""

from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Standing:
    """The best value so far, and the bound on it. There is no value while nothing fits."""

    sites: int
    objective: str
    measure: str
    value: float | None
    bound: float


@dataclass
class SearchWatch:
    """Once it `is_stopped`, every deadline has passed, and so a search ends with the best that it has."""

    standing: Standing | None = None
    is_stopped: bool = False


search_watch: ContextVar[SearchWatch | None] = ContextVar("search_watch", default=None)


def report(standing: Standing) -> None:
    if watch := search_watch.get():
        watch.standing = standing


def is_stopped() -> bool:
    return bool((watch := search_watch.get()) and watch.is_stopped)
