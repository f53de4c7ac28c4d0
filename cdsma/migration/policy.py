"""When a service may move: the minimum gain, the cool-down, outages, rollouts, and manual services."""

from dataclasses import dataclass, replace

from cdsma.migration.plan import Plan
from cdsma.model.service import Held, Service, is_within

# A gain this large skips the cool-down if a sync brought it, since the last move was then made on stale data.
URGENT_GAIN = 0.5


@dataclass(frozen=True)
class MigrationPolicy:
    """A migration starts only with this gain, and this many seconds after the last move.

    `only_automatic` is for the watch loop, whose moves nobody looks at first.
    """

    min_gain: float = 0.0
    cooldown: float = 0.0
    only_automatic: bool = False

    def choose(self, plan: Plan) -> tuple[Plan, Held | None]:
        """Return the plan to follow, and what holds it back, if anything does."""
        is_manual = self.only_automatic and not plan.service.automatic
        held = self._restraint(plan)
        if held in ("cooldown", "rollout") and is_manual:  # A manual service only gets advice, which need not wait.
            held = None
        if held and plan.forced:
            plan, held = replace(plan.forced, move_counts=plan.move_counts), None
        # Forced moves wait only for this, so that a link which flaps does not drag the service to and fro.
        if not is_manual and plan.hops and is_within(self.cooldown, plan.undoes):
            held = held or "cooldown"
        return plan, held or ("manual" if is_manual and plan.is_pending else None)

    def may_move(self, service: Service) -> bool:
        return service.automatic or not self.only_automatic

    def may_choose(self, service: Service) -> bool:
        """Whether a service that is moved together with others may make a move that is not forced."""
        if not self.may_move(service) or service.is_cooling_down(self.cooldown):
            return False
        if self.only_automatic and service.differs_since:
            return False
        return not ((self.only_automatic or self.min_gain) and service.is_in_outage)

    def _restraint(self, plan: Plan) -> Held | None:
        """What holds its optional moves back."""
        service, gain = plan.service, plan.optional_gain
        if gain is None or not plan.hops:
            return None
        if service.is_in_outage and (self.only_automatic or self.min_gain):
            return "outage"
        if gain < self.min_gain and not plan.is_under_way and not plan.mends_target:
            return "min_gain"
        if service.status == "migrating":
            return None
        if self.only_automatic and service.differs_since:
            return "rollout"
        is_urgent = plan.follows_a_sync and gain >= URGENT_GAIN
        return "cooldown" if service.is_cooling_down(self.cooldown) and not is_urgent else None
