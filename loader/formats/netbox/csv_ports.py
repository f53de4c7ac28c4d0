"""A list's export of cables does not say what kind a port is. The other lists tell, or else its name has to."""

import re
from collections import Counter
from collections.abc import Sequence

from cdsma.loader.formats.netbox.csv_devices import End, cable_end
from cdsma.loader.formats.netbox.model import FRONT, INTERFACE, REAR, Export, Port, Record

OTHER = "other"
NAMES = {
    OTHER: r"(?i)power|psu|outlet|\bcon(sole)?\d*\b",
    REAR: r"(?i)rear|splice|^(mpo|mtp)(\b|\d)",
    FRONT: r"(?i)front|^(lc|sc)[ -]?\d+([ -]\d+)?( |$)",
}
NUMBERED = r"(?i)(port|[fr])?[ -]?\d+"
PANEL = r"(?i)(?<![a-z])((patch.?)?panel|odf|cassette|pp)(?![a-z])"


class PortKinds:
    def __init__(self, exports: Sequence[Export]) -> None:
        self.listed: set[Port] = set()
        self.front_cables: dict[Port, str] = {}
        self._of_device: dict[str, str] = {}
        self._cabled: set[Port] = set()
        rows = (row for export in exports if export.kind == "cables" for row in export.records)
        cables = {(tuple(cable_end(row, "a")), tuple(cable_end(row, "b"))) for row in rows}
        self._cables_at = Counter(end for cable in cables for ends in cable for end in set(ends))
        # An interface takes one cable, so a name that has two is the front and the rear of a panel.
        self._panels = {
            end[:2]
            for end, cables in self._cables_at.items()
            if cables > 1 or re.search(NAMES[REAR], end.port) or re.search(PANEL, end.device)
        }

    def add_device(self, key: str, row: Record) -> None:
        """A full export counts each device's ports."""
        counts = row.get("interfaces"), row.get("front_ports")
        if "0" in counts:
            self._of_device[key] = OTHER if counts == ("0", "0") else FRONT if counts[0] == "0" else INTERFACE
        elif re.search(PANEL, row.get("role", "")):
            self._of_device[key] = FRONT

    def of(self, owner: str, end: End, cable: Record) -> Port:
        front = Port(FRONT, owner, end.port)
        port = front._replace(kind=self._as_listed(front, cable) or self._as_named(front, end, cable))
        self._cabled.add(port)
        return port

    def _as_listed(self, front: Port, cable: Record) -> str | None:
        """Where a front port and a rear port have one name, the front port's cable tells."""
        kinds = [kind for kind in (INTERFACE, FRONT, REAR) if front._replace(kind=kind) in self.listed]
        if kinds != [FRONT, REAR]:
            return next(iter(kinds), None)
        if self.front_cables[front] and cable.get("id"):
            return FRONT if self.front_cables[front] == cable["id"] else REAR
        return self._free_side(front)

    def _as_named(self, front: Port, end: End, cable: Record) -> str:
        text, by_device = f"{end.port} {cable.get('type', '')}", self._of_device.get(front.owner)
        by_name = next((kind for kind, sign in NAMES.items() if re.search(sign, text)), None)
        if not front.owner or OTHER in (by_name, by_device):
            return OTHER
        if by_device == INTERFACE:
            return INTERFACE
        is_numbered_on_panel = end[:2] in self._panels and re.fullmatch(NUMBERED, end.port)
        if (by_name and self._cables_at[end] > 1) or (not by_name and (by_device or is_numbered_on_panel)):
            return self._free_side(front)
        return by_name or INTERFACE

    def _free_side(self, front: Port) -> str:
        return REAR if front in self._cabled else FRONT
