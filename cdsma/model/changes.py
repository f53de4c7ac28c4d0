"""What a write to the inventory changed."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Delta:
    """Ids of routers, or of links."""

    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed)


@dataclass(frozen=True)
class Changes:
    """`revision` is the network's afterwards. Its services that now lack all sites are `stranded`.

    Those that lack some are `degraded`.
    """

    network: str
    revision: int
    routers: Delta = field(default_factory=Delta)
    links: Delta = field(default_factory=Delta)
    stranded: list[str] = field(default_factory=list)
    dry_run: bool = False
    notes: list[str] = field(default_factory=list, compare=False)
    degraded: list[str] = field(default_factory=list)
