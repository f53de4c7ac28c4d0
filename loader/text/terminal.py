"""A router's output as it was printed, from what a terminal has logged of it."""

import re

ESCAPES = re.compile(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\n]*\x07|[()][A-Z0-9]|[=>])|[\0\x07]")
PAGERS = re.compile(
    r"<?--+ ?\(?[Mm]ore[ 0-9%]*\)? ?--+>?(\(\d+%\))?|-- \[Q quit\|[^\]\n]*\]"
    r"|Press (any key|Q) to (continue \(Q to quit\)|quit, [^\n.]*\.)"
)
TIME_STAMP = re.compile(
    r"^(?:\[[\d .:/,TZ+-]{5,40}\]"  # [10:15], or [  12.345678].
    r"|[\[(<]?(?:[\w/.,: -]{0,24}?\d?\d:\d\d:\d\d(?:[.,:]\d+)?"  # A time, perhaps after a date.
    r"|\d{8}[-_T]\d{6}|\d{10}\.\d+)"  # 20300131-235959, or the seconds since 1970.
    r"(?:Z| ?[+-]\d\d:?\d\d| (?:[AP]M|UTC|GMT|INFO|DEBUG)\b){0,3}"
    r"(?:[\w +-]{0,12}[\])>]| \S+ \w+\[\d+\](?=:))?)"  # The rest of its brackets, or syslog's host and program.
    r"(?: ?[:|>])?[ \t]?",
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


def ends_in_prompt(text: str) -> bool:
    return bool(re.match(r"\S+[#>]", text[-1000:].rstrip().rpartition("\n")[2]))


def _after_backspaces(line: str) -> str:
    letters: list[str] = []
    for letter in line:
        if letter != "\b":
            letters.append(letter)
        elif letters:
            letters.pop()
    return "".join(letters)
