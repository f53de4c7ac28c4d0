"""Keeps text as text in a spreadsheet."""

import re

import pandas as pd

GUARD = "'"


def guarded(text: str) -> str:
    """Put an apostrophe before text that would run as a formula, or that a reader would trim or unguard."""
    is_risky = re.match(r"[-=+@'\uff1d\uff0b\uff0d\uff20]", text) or not text.isprintable() or text != text.strip()
    return GUARD + text if is_risky else text


def to_csv(table: pd.DataFrame) -> str:
    text = table.select_dtypes(["object", "str"]).columns
    safe = {name: table[name].map(lambda cell: guarded(cell) if isinstance(cell, str) else cell) for name in text}
    return table.assign(**safe).to_csv(index=False, lineterminator="\n")
