"""The template of a text frame's head and foot, by which the core reads the frames like it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

#: A pattern, and the letter of the core's TextLayout for the numbers in its first group. With ""
#: they may not change.
Role = tuple[str, str]

_NUMBER = r"(?<![\w.+-])-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?(?![\w.+-])"


def template_of(head: bytes, foot: bytes, roles: Iterable[Role]) -> dict[str, Any] | None:
    """The members of a TextLayout that follow from a frame's text. Earlier roles come first."""
    text, spans = (head + b"\0" + foot).decode("latin-1"), list[tuple[int, int, str]]()
    if re.search(r"\d,\d", text) or text.count("\0") > 1:  # the commas may be decimal
        return None
    for pattern, letter in roles:
        found = [(*match.span(1), letter) for match in re.finditer(pattern, text)]
        if letter in ("n", ""):
            spans += found
        elif all(letter != taken for *_, taken in spans):
            spans += found[-1:]

    def spell(number: re.Match[str]) -> str:
        letters = (each for start, end, each in spans if start <= number.start() < end)
        return "%%" if number[0] == "%" else f"%{x}" if (x := next(letters, "")) else number[0]

    marked = re.sub(f"%|{_NUMBER}", spell, text)
    plain = re.sub(r"[ \t\r]+", " ", marked)
    parts = re.sub(r'(?:^|(?<=[\n\0])) | (?=\n)|(?<=[=:"]) (?=%[^%])', "", plain).split("\0")
    # A landmark is a line without a number that changes, and that is in no frame twice.
    lines, ahead = marked.replace("\0", "").split("\n")[:-1], head.count(b"\n")
    fixed = [line for line in lines if line.strip() and "%" not in line and lines.count(line) == 1]
    if not fixed:
        return None
    place = lines.index(max(fixed, key=len))
    return {
        "head": parts[0].encode("latin-1"),
        "foot": parts[1].encode("latin-1"),
        "landmark": f"{lines[place]}\n".encode("latin-1"),
        "lines_to_end": -place if place < ahead else len(lines) - place,
    }
