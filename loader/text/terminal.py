"""A router's output as it was printed, from what a terminal has logged of it."""

import re

ESCAPES = re.compile(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\n]*\x07|[()][A-Z0-9]|[=>])|[\0\x07]")
PAGERS = re.compile(
    r"<?--+ ?\(?[Mm]ore[ 0-9%]*\)? ?--+>?(\(\d+%\))?|-- \[Q quit\|[^\]\n]*\]"
    r"|Press (any key|Q) to (continue \(Q to quit\)|quit, [^\n.]*\.)"
)
# A time, with or without a date and brackets, or the seconds since 1970.
TIME_STAMP = re.compile(
    r"^[\[(<]?(?:[\w/.,: -]{0,24}?\d?\d:\d\d:\d\d(?:[.,:]\d+)?(?:Z|[+-]\d\d:?\d\d| [AP]M\b)?|\d{10}\.\d+)"
    r"(?:[\w +-]{0,12}[\])>])?(?: ?[:|>])?[ \t]?",
    re.MULTILINE,
)


def as_printed(text: str) -> str:
    """Prompts stay, as lines that no reader knows. Indentation may be off where a pager was."""
    text = ESCAPES.sub("", text).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    opening = [line for line in text[: 2**14].split("\n") if line.strip()]
    if 2 * sum(bool(TIME_STAMP.match(line)) for line in opening) > len(opening):
        text = TIME_STAMP.sub("", text)
    if "\b" in text:
        text = "\n".join(_after_backspaces(line) if "\b" in line else line for line in text.split("\n"))
    return PAGERS.sub("", text)


def _after_backspaces(line: str) -> str:
    letters: list[str] = []
    for letter in line:
        if letter != "\b":
            letters.append(letter)
        elif letters:
            letters.pop()
    return "".join(letters)
