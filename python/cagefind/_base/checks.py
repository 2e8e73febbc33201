"""The one door for arguments: each is converted and checked here, so the core can trust it."""

from __future__ import annotations

import math
import numbers
import operator
import os
import re
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any, TypeVar

from cagefind._base.errors import CagefindError, WrongIndexError, WrongKindError

_Item = TypeVar("_Item")


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number above `low` and at most `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise CagefindError(f"{name} must be a number, not {value!r}")
    try:
        converted = float(value)
    except OverflowError:
        converted = math.inf
    if not (math.isfinite(converted) and low < converted <= high):
        bounds = {"above": low, "at most": high}
        limits = [f"{word} {bound:g}" for word, bound in bounds.items() if math.isfinite(bound)]
        raise CagefindError(f"{name} must be {' and '.join(limits) or 'finite'}, not {converted:g}")
    return converted


def whole_number(value: Any, name: str, low: int, high: int = 2**31 - 1) -> int:
    """A whole number from `low` to `high`."""
    try:
        converted = operator.index(value)
    except TypeError:
        raise CagefindError(f"{name} must be a whole number, not {value!r}") from None
    if converted < low:
        raise CagefindError(f"{name} must be at least {low}, not {converted}")
    if converted > high:
        raise CagefindError(f"{name} must be at most {high}, not {converted}")
    return converted


def names(value: Any, name: str) -> tuple[str, ...]:
    """Names or type numbers, given as a sequence or separated by commas."""
    if value is None:
        return ()
    if isinstance(value, str | numbers.Integral):
        value = str(value).split(",")
    try:
        return tuple(word for item in value if (word := str(item).strip()))
    except TypeError:
        raise CagefindError(f"{name} must be names, not {value!r}") from None


def path(value: Any, name: str) -> str:
    if not isinstance(value, str | bytes | os.PathLike) or "\0" in os.fsdecode(value):
        raise WrongKindError(f"{name} must be the name of a file or folder, not {spell(value)}")
    return os.fsdecode(value)


def index(value: Any, things: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise WrongIndexError(f"{things} are numbered from 0; {spell(value)} is no index") from None


def iterable(value: Iterable[_Item], name: str, expected: str) -> Iterable[_Item]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise WrongKindError(f"{name} must be {expected}, not {spell(value)}")
    return value


def spell(value: Any) -> str:
    """A wrong argument, for an error: itself if it is short, and else its kind."""
    return repr(value) if isinstance(value, str | numbers.Number | None) else type(value).__name__


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of an error about a mistyped word: the choice that is most like it, if any is."""
    from difflib import get_close_matches

    return "".join(f"; did you mean {each}?" for each in get_close_matches(word, list(choices), 1))


def among(words: Iterable[str], choices: Collection[str], complaint: str) -> None:
    """Raises for the first word that is not one of the choices."""
    if unknown := [word for word in words if word not in choices]:
        close = nearest(unknown[0], choices) or f"; choose from {', '.join([*choices][:40])}"
        raise CagefindError(f"{complaint} {unknown[0]!r}{close}")


def memory_size(value: Any) -> int:
    """Bytes, from a number of them or from text such as "1G" or "500MB"."""
    found = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]*)?) ?([KMGT]?)I?B?", str(value).strip().upper())
    if not found:
        raise CagefindError(f"max_memory must be a size such as 500M or 2G, not {value!r}")
    size = int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))
    if size < 1 << 20:
        raise CagefindError(f"max_memory of {size} bytes is too little; write a size such as 2G")
    return size


def thread_count(threads: int | None) -> int:
    """`threads`, else OMP_NUM_THREADS, else the CPUs that this process may use."""
    if threads is None:
        wanted = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
        threads = int(wanted) if wanted.isdecimal() and int(wanted) > 0 else _usable_cpus()
    # OpenMP ends the process when the system refuses it a thread.
    return min(whole_number(threads, "threads", 1, 2**63), max(32, 2 * _usable_cpus()))


def _usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cpus or 1, _container_quota())


@cache
def _container_quota() -> int:
    try:
        with open("/sys/fs/cgroup/cpu.max") as file:
            quota, period = file.read().split()
        return max(1, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):
        return 2**31
