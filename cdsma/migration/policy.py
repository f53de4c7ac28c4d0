"""When a service may move: the minimum gain, the cool-down, and manual services."""

from dataclasses import dataclass

from cdsma.migration.plan import Plan
from cdsma.model.service import Advice, Held

# A service at twice the best cost is far from best.
FAR_GAIN = 0.5


@dataclass(frozen=True)
class MigrationPolicy:
    """A migration starts only with this gain, and this many seconds after the last move."""

    min_gain: float = 0.0
    cooldown: float = 0.0
    only_automatic: bool = False

    def holds(self, plan: Plan) -> Held | None:
        """Say what keeps the service from following the plan, if anything does."""
        advice = plan.advice
        service, gain = advice.service, advice.gain or 0.0
        if not needs_migration(advice):
            return None
        is_due = service.status == "stranded" or advice.best_host == service.host or plan.is_under_way
        if not is_due and gain < self.min_gain:
            return "min_gain"
        if self.only_automatic and not service.automatic:
            return "manual"
        was_misled = plan.follows_a_sync and gain >= FAR_GAIN
        may_hurry = service.status in ("stranded", "migrating") or was_misled
        return "cooldown" if not may_hurry and service.is_cooling_down(self.cooldown) else None


def needs_migration(advice: Advice) -> bool:
    """A migration that was left halfway needs its end, even where that is no further hop."""
    return advice.best_host != advice.service.host or advice.service.status == "migrating"
