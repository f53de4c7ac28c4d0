"""What a reader made of its sources. It is said in one line, so that a misreading shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cdsma.model.names import count


@dataclass(frozen=True)
class Understanding:
    """`cost` and `demand` say where each was found, and `remarks` what was assumed on the way.

    `former_ids` has the id for each other spelling under which a router may have been stored.
    """

    cost: str | None = None
    demand: str | None = None
    remarks: Sequence[str] = ()
    former_ids: Mapping[str, str] = field(default_factory=dict)

    def summary(self, routers: int, links: int, one_way: int, metric: str) -> str:
        ways = "two-way" if not one_way else "one-way" if one_way == links else f"{one_way:,} of them one-way"
        cost = self.cost if metric == "metric" and self.cost else metric
        demand = f"The demand is {self.demand}." if self.demand else "No demand is given, and its default is 1."
        return f"Read {count(routers, 'router')} and {count(links, 'link')}, {ways}. The cost is {cost}. {demand}"
