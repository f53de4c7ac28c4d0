"""When a service may move: the minimum gain, the cool-down, and manual services."""

from dataclasses import dataclass, replace

from cdsma.migration.plan import Plan
from cdsma.model.service import Held

# A gain this large skips the cool-down if a sync brought it, since the last move was then made on stale data.
URGENT_GAIN = 0.5


@dataclass(frozen=True)
class MigrationPolicy:
    """A migration starts only with this gain, and this many seconds after the last move."""

    min_gain: float = 0.0
    cooldown: float = 0.0
    only_automatic: bool = False

    def choose(self, plan: Plan) -> tuple[Plan, Held | None]:
        """Return the plan to follow, and what holds it back, if anything does. Forced moves never wait."""
        is_manual = self.only_automatic and not plan.service.automatic
        held = self._restraint(plan)
        if held == "cooldown" and is_manual:  # A manual service only gets advice, which need not cool down.
            held = None
        if held and plan.forced:
            plan, held = replace(plan.forced, move_counts=plan.move_counts), None
        return plan, held or ("manual" if is_manual and plan.is_pending else None)

    def _restraint(self, plan: Plan) -> Held | None:
        service, gain = plan.service, plan.optional_gain
        if gain is None or not plan.hops:
            return None
        if gain < self.min_gain and not plan.is_under_way:
            return "min_gain"
        is_urgent = plan.follows_a_sync and gain >= URGENT_GAIN
        may_hurry = service.status == "migrating" or is_urgent
        return "cooldown" if not may_hurry and service.is_cooling_down(self.cooldown) else None
