"""When a service may move: the minimum gain, the cool-down, and manual services."""

from dataclasses import dataclass

from cdsma.model.service import Advice, Held


@dataclass(frozen=True)
class MigrationPolicy:
    """A migration starts only with this gain, and this many seconds after the last move."""

    min_gain: float = 0.0
    cooldown: float = 0.0
    only_automatic: bool = False

    def holds(self, advice: Advice) -> Held | None:
        """Say what keeps the service from following the advice, if anything does."""
        service = advice.service
        is_urgent = service.status in ("stranded", "migrating")
        if not needs_migration(advice):
            return None
        if not is_urgent and (advice.gain or 0.0) < self.min_gain:
            return "min_gain"
        if self.only_automatic and not service.automatic:
            return "manual"
        return "cooldown" if not is_urgent and service.is_cooling_down(self.cooldown) else None


def needs_migration(advice: Advice) -> bool:
    """A migration that was left halfway needs its end, even where that is no further hop."""
    return advice.best_host != advice.service.host or advice.service.status == "migrating"
