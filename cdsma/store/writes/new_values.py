"""Says which stored values a load changes or erases."""

from collections import defaultdict
from collections.abc import Mapping

from cdsma.model.column_types import to_text
from cdsma.model.messages import Message
from cdsma.model.names import count, some
from cdsma.model.network import DEFAULTS, back
from cdsma.store.networks.provenance import MARKS
from cdsma.store.networks.tables import StoredTable, Values
from cdsma.store.writes.updates import is_same

EXAMPLES = 3
LONGEST = 40


def about_new_values(kind: str, stored: StoredTable, changed: Mapping[int, Values]) -> list[Message]:
    """Give a note for each property of a "router" or a "link", and a warning for each cost that is erased."""
    rows: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for row, values in changed.items():
        for key in (key for key in values.keys() - MARKS.values() if not is_same(values[key], _old(stored, row, key))):
            is_cost = kind == "link" and type(_old(stored, row, key)) in (int, float) and not key.endswith(back(""))
            rows[key, is_cost and values[key] is None].append(row)
    messages, ends = [], ["source", "target"] if kind == "link" else ["id"]
    for (key, is_erased), found in sorted(rows.items()):
        names = (" - ".join(to_text(stored.columns[end][row]) for end in ends) for row in found)
        examples = (
            f"{name} from {_shown(_old(stored, row, key))} to {_shown(changed[row][key])}"
            for row, name in zip(found[:EXAMPLES], names, strict=False)
        )
        listed = some(examples) + (f" and {len(found) - EXAMPLES:,} more" if found[EXAMPLES:] else "")
        text = f"The {key} of {count(len(found), kind)} {'is erased' if is_erased else 'changes'}: {listed}."
        messages.append(Message("cost_erased", text, level="warning") if is_erased else Message("values_changed", text))
    return messages


def _old(stored: StoredTable, row: int, key: str) -> object:
    value = stored.columns[key][row] if key in stored.columns else None
    return DEFAULTS.get(key) if value is None else value


def _shown(value: object) -> str:
    return "nothing" if value is None else to_text(value)[:LONGEST]
