"""When a service may move: the minimum gain, the cool-down, and manual services."""

from dataclasses import dataclass, replace

from cdsma.migration.plan import Plan
from cdsma.model.service import Held

# A service at twice the best cost is far from best.
FAR_GAIN = 0.5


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
        if held == "cooldown" and is_manual:  # It holds back moves, and no advice.
            held = None
        if held and plan.forced:
            plan, held = replace(plan.forced, move_counts=plan.move_counts), None
        return plan, held or ("manual" if is_manual and plan.is_pending else None)

    def _restraint(self, plan: Plan) -> Held | None:
        service, gain = plan.service, plan.at_stake
        if gain is None or not plan.hops:
            return None
        if gain < self.min_gain and not plan.is_under_way:
            return "min_gain"
        was_misled = plan.follows_a_sync and gain >= FAR_GAIN
        may_hurry = service.status == "migrating" or was_misled
        return "cooldown" if not may_hurry and service.is_cooling_down(self.cooldown) else None
