"""Text that was captured from a terminal, as it would have been without one."""

import re

ESCAPES = re.compile(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\n]*\x07|[()][A-Z0-9]|[=>])|[\0\x07]")
PAGERS = re.compile(
    r"<?--+ ?\(?[Mm]ore[ 0-9%]*\)? ?--+>?(\(\d+%\))?|-- \[Q quit\|[^\]\n]*\]"
    r"|Press (any key|Q) to (continue \(Q to quit\)|quit, [^\n.]*\.)"
)


def as_printed(text: str) -> str:
    """Prompts stay, as lines that no reader knows. Indentation may be off where a pager was."""
    text = ESCAPES.sub("", text).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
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
