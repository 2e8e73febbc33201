"""The names of cage types, such as 5^12 6^2 and [5^2 6^3]_5."""

from __future__ import annotations

import re
from copy import copy
from functools import lru_cache
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_DIGITS = "0123456789"
_PLAIN = str.maketrans(_SUPERSCRIPTS + _SUBSCRIPTS, _DIGITS * 2)


def _spell(faces: dict[int, int], two_edge_vertices: int) -> str:
    text = " ".join(f"{size}^{count}" for size, count in sorted(faces.items()) if count)
    return f"[{text}]_{two_edge_vertices}" if two_edge_vertices else text


def type_name(text: str | int) -> str:
    """The standard spelling of a cage type.

    Parameters
    ----------
    text : str or int
        Such as `512`, `51262`, `62512`, `5¹²6²`, `6^2 5^12` or `[5^2 6^3]_5`; each also after the
        `a-` that marks a cage with an additive in its wall.

    Returns
    -------
    str
        Each size of face with its number, smallest first.

    Examples
    --------
    >>> import cagefind
    >>> cagefind.type_name("51262")
    '5^12 6^2'
    """
    text = str(text)
    if text.startswith("a-") and not text.startswith("a-a-"):
        return "a-" + type_name(text[2:])
    plain = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0> ", text).translate(_PLAIN).strip()
    body, two_edge_vertices = plain, 0
    if bracketed := re.fullmatch(r"\[(.*)\]_?([0-9]{1,4})", plain):
        body, two_edge_vertices = bracketed[1].strip(), int(bracketed[2])
    readings = []
    if re.fullmatch("[0-9]{2,16}", body):
        readings = _readings(body, {})
        # Digits alone can be parted in several ways; Euler's formula tells which is a cage.
        excess = 12 - 2 * two_edge_vertices
        closed = [r for r in readings if sum((6 - s) * n for s, n in r.items()) == excess]
        readings = sorted(closed, key=lambda r: sum(r.values()))[:1] or readings
    elif re.fullmatch(r"(?:[0-9]{1,2}\^[0-9]{1,4}(?:[\s-]+|$))+", body):
        pairs = [(int(size), int(count)) for size, count in re.findall(r"(\d+)\^(\d+)", body)]
        if len(dict(pairs)) == len(pairs) and all(3 <= size <= 12 for size, _ in pairs):
            readings = [dict(pairs)]
    if len(readings) != 1 or not any(readings[0].values()):
        raise CagefindError(f"{text!r} is not a cage type; write it like 5^12 6^2 or 51262")
    return _spell(readings[0], two_edge_vertices)


def _readings(digits: str, faces: dict[int, int]) -> list[dict[int, int]]:
    """Every way to read digits as sizes, each followed by a count of one or two digits."""
    if not digits:
        return [faces]
    size = int(digits[0])
    if size < 3 or size in faces or digits[1:2] in ("", "0"):
        return []
    ends = range(2, min(3, len(digits)) + 1)
    return [r for end in ends for r in _readings(digits[end:], faces | {size: int(digits[1:end])})]


class Topology(NamedTuple):
    kind: str
    faces: int
    vertices: int


def topology_of(name: str) -> Topology:
    """What the standard name of a closed cage's type implies, by Euler's formula."""
    faces = [(int(size), int(count)) for size, count in re.findall(r"(\d+)\^(\d+)", name)]
    n_faces, n_edges = sum(n for _, n in faces), sum(size * n for size, n in faces) // 2
    n_vertices = 2 + n_edges - n_faces
    kind = "fsic" if "_" in name else "sec" if 3 * n_vertices == 2 * n_edges else "non-sec"
    return Topology(kind, n_faces, n_vertices)


@lru_cache(maxsize=1 << 12)
def _known_as(key: object) -> str | None:
    try:
        return type_name(key) if isinstance(key, str | int) else None
    except CagefindError:
        return None


class ByType(dict[str, Any]):
    """A dictionary by cage type that takes any spelling. A type that it lacks gives `absent`."""

    absent: Any = 0

    def __missing__(self, key: str) -> Any:
        if (name := _known_as(key)) is None:
            raise KeyError(key)
        return super().get(name, copy(self.absent))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or super().__contains__(_known_as(key))

    def get(self, key: str, default: Any = None, /) -> Any:
        return super().get(key if super().__contains__(key) else _known_as(key) or key, default)


def typeset(name: str) -> str:
    """5^12 6^2 as 5¹²6²."""
    raised = re.sub(
        r"\^(\d+) ?", lambda m: m[1].translate(str.maketrans(_DIGITS, _SUPERSCRIPTS)), name
    )
    return re.sub(r"_(\d+)", lambda m: m[1].translate(str.maketrans(_DIGITS, _SUBSCRIPTS)), raised)
