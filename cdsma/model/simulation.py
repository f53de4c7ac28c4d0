"""What a simulation of the protocol gives. Its attributes and `--json` have the same names."""

from dataclasses import dataclass, field
from typing import Literal

from cdsma.model.messages import Message
from cdsma.model.placement import Candidate
from cdsma.model.tabular import Tabular

Outcome = Literal["settled", "wavered", "gave_up"]


@dataclass(frozen=True)
class Epoch:
    """One host's round, which began at `seconds`. The `cost` is the true one, and `candidates` are as counted."""

    epoch: int
    host: str
    cost: float
    mean_distance: float | None
    seconds: float
    candidates: list[Candidate]


@dataclass(frozen=True)
class ControlTraffic:
    """A message counts once for each link that it crosses or is `lost` on. A link's two directions count together."""

    messages: int
    lost: int
    bytes: int
    busiest_link: list[str]
    busiest_link_bytes: int


@dataclass(frozen=True)
class Simulation(Tabular):
    """`host` has the highest epoch. `excess` is its cost over the best, less 1, where the two serve as much.

    It has `settled` where no candidate was better, `wavered` where a former host was, or else it `gave_up`.
    """

    network: str | None
    metric: str
    start: str
    host: str
    cost: float
    hops: int
    steps: list[Epoch]
    outcome: Outcome
    best_host: str
    best_cost: float
    best_mean_distance: float | None
    best_is_proved: bool
    excess: float | None
    control: ControlTraffic
    seconds: float
    notes: list[str]
    messages: list[Message] = field(default_factory=list)
