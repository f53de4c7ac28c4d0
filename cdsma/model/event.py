"""What other systems are told of. docs/webhooks.md has each event's data."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

EventType = Literal["service.recommended", "service.moved", "service.degraded", "service.stranded", "source.failing"]


@dataclass(frozen=True)
class Event:
    """Events of one `stream` are delivered in order. `data` is JSON."""

    id: str
    type: EventType
    stream: str
    at: datetime
    data: str

    @property
    def body(self) -> str:
        return json.dumps({"type": self.type, "timestamp": self.at.isoformat(), "data": json.loads(self.data)})
