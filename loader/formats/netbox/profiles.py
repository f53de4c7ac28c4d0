"""Cable profiles: which position of which connector meets which at the other end. NetBox has them from 4.5."""

import re
from dataclasses import dataclass

from cdsma.model.errors import CdsmaError

Pin = tuple[int, int]  # A connector and a position in it, both from 1.

# For each pin of end A in turn, which pin of end B it meets, counted from 0.
SHUFFLES = {
    ((2, 4), (2, 4)): [0, 1, 4, 5, 2, 3, 6, 7],
    ((4, 4), (4, 4)): [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15],
    ((2, 4), (8, 1)): [0, 1, 4, 5, 2, 3, 6, 7],
}


@dataclass(frozen=True)
class Profile:
    """`far` has, for each of the two ends, the pin that each of its own meets."""

    far: tuple[dict[Pin, Pin], dict[Pin, Pin]]

    def positions(self, end: int, connector: int) -> list[int]:
        return [position for number, position in self.far[end] if number == connector]


def profile_of(name: str) -> Profile | None:
    """Take a value such as `breakout-1c4p-4c1p`, or a label such as `2C4P trunk (shuffle)`."""
    if not name:
        return None
    shapes = [(int(one), int(other)) for one, other in re.findall(r"(?i)\b(\d\d?)c(\d\d?)p\b", name)] or [(0, 0)]
    near, far = (
        [(connector + 1, position + 1) for connector in range(connectors) for position in range(positions)]
        for connectors, positions in (shapes[0], shapes[-1])
    )
    order = SHUFFLES.get((shapes[0], shapes[-1]), []) if "shuffle" in name.lower() else range(len(far))
    if not near or len(near) != len(order):
        raise CdsmaError(f'The cable profile "{name[:80]}" is not known.')
    forth = {pin: far[number] for pin, number in zip(near, order, strict=True)}
    return Profile((forth, {pin: own for own, pin in forth.items()}))
