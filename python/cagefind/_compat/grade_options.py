"""GRADE's command line, read as GRADE reads it. Lengths are in nm."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.shell import command_line

_TEXT_FLAGS = {"-i": "input", "-o": "output", "-s": "topology", "-s1": "s1", "-s2": "s2"}
_WHOLE_FLAGS, _REAL_FLAGS = ("-dt", "-fr", "-theta"), ("-r", "-d1", "-d2")


@dataclass
class Options:
    """GRADE's flags, with None for one that was not given."""

    input: str | None = None
    output: str | None = None
    topology: str | None = None
    r: float | None = None
    d1: float | None = None
    d2: float | None = None
    theta: int | None = None
    fr: int | None = None
    dt: int | None = None
    f4: bool = False
    s1: str | None = None
    s2: str | None = None
    #: Each unknown flag, with the word after it.
    skipped: list[str] = field(default_factory=list)

    @property
    def cutoff(self) -> float:
        return 0.35 if self.r is None else self.r

    @property
    def stem(self) -> str:
        folder, name = os.path.split(self.output or self.input or "")
        return os.path.join(folder, name.rpartition(".")[0] or name)

    def check(self) -> None:
        for flag, value in (("-fr", self.fr), ("-dt", self.dt)):
            if value == 0:
                raise CagefindError(f"{flag} must be a whole number of frames, and not 0")

    def echo(self, program: str) -> str:
        """The line that GRADE prints after "Command line:"."""
        words = [f"{program} -i {self.input} -o {self.output or self.input}"]
        words += [f"{flag} {getattr(self, flag[1:])}" for flag in _WHOLE_FLAGS if self._has(flag)]
        words += [f"-r {self.cutoff:.2f}"] * self._has("-r") + ["-f4 YES"] * self.f4
        words += [
            f"{flag} {getattr(self, flag[1:]):.2f}" for flag in ("-d1", "-d2") if self._has(flag)
        ]
        return " ".join(words + [f"-s1 {name}" for name in (self.s1, self.s2) if name is not None])

    def command(self) -> str:
        """The command that gives the true numbers for these options."""
        flags = {"-i": self.input, "-o": self.output} | {
            f: getattr(self, f[1:]) for f in _REAL_FLAGS + _WHOLE_FLAGS
        }
        given = {flag: str(value) for flag, value in flags.items() if value is not None}
        words = [word for pair in given.items() for word in pair]
        return command_line("cagefind", "grade", *words, *["-f4"] * self.f4)

    def _has(self, flag: str) -> bool:
        return getattr(self, flag[1:]) is not None


def parse(words: Sequence[str]) -> Options:
    """Every word that starts with a dash is looked at, even one that has just served as a value."""
    values: dict[str, Any] = {}
    skipped = []
    for word, after in zip(words, [*words[1:], None], strict=False):
        if word in ("-f4", "-F4"):
            values["f4"] = after not in ("no", "No", "NO")
        elif word in (*_TEXT_FLAGS, *_WHOLE_FLAGS, *_REAL_FLAGS):
            if after is None:
                raise CagefindError(f"{word} needs a value")
            values[_TEXT_FLAGS.get(word, word[1:])] = (
                after if word in _TEXT_FLAGS else _number(word, after)
            )
        elif word.startswith("-"):
            skipped.append(f"{word} {after or ''}")
    return Options(**values, skipped=skipped)


def _number(flag: str, word: str) -> float:
    """The longest start of the word that is a number, else 0."""
    if flag in _WHOLE_FLAGS:
        return int(found[0]) if (found := re.match(r"\s*[-+]?[0-9]{1,18}", word)) else 0
    found = re.match(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", word)
    return float(found[0]) if found else 0.0
