"""What programs state of a frame in a comment or title: its time, step, box and unit of length."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats, box_from_cell
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import to_numbers
from cagefind._input.snapshot import Stamp
from cagefind._input.units import BOHR

_NUMBER = r"[-+]?(?:\d{1,20}(?:[.,]\d{0,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,2}\b)?"
_GROMACS_TIME = re.compile(rf"(?<![A-Za-z])t=\s*({_NUMBER})")
_CP2K_TIME = rf"(?:\bi =\s*|\bStep )\d+, time =\s*({_NUMBER})(?<!,)"  # in femtoseconds
# GROMACS, LAMMPS, i-PI and CP2K.
_STEP = re.compile(
    r"(?:\bstep=|\bTimestep[:=]|\bStep:|\b(?:i =|Step)(?=\s*\d+, time =))\s*(\d{1,18})"
)
_CPPTRAJ_BOX = r"Box X:(.{0,200}?)Y:(.{0,200}?)Z:(.{0,200})"
_IPI_CELL = r"CELL[({\[](abcABC|H|GENH)[)}\]]:([-+\d.eE\s]*)"
_IPI_UNIT = r"\b(positions|x_centroid|cell)\{(\w*)\}"
_IPI_UNITS = {
    "": BOHR,
    "automatic": BOHR,
    "atomic_unit": BOHR,
    "angstrom": 1.0,
    "nanometer": 10.0,
    "picometer": 0.01,
    "meter": 1e10,
}


def stamp_in(comment: str) -> Stamp:
    """Programs append to a title, so the last of several counts."""
    steps = _STEP.findall(comment)
    step = int(steps[-1]) if steps else None
    if times := _GROMACS_TIME.findall(comment):
        return Stamp(float(times[-1].replace(",", ".")), step)
    if ", time =" in comment and (found := re.search(_CP2K_TIME, comment)):
        time = float(found[1].replace(",", ".")) / 1000
        # Files that only imitate CP2K's have a time of 0 at every step.
        return Stamp(None if time == 0 and step else time, step)
    return Stamp(None, step)


def stamp_roles(head: bytes) -> tuple[list[Role], dict[str, Any]]:
    """Where `stamp_in` finds its numbers, as `TextReader.variable_parts` gives that."""
    roles = [(_GROMACS_TIME.pattern, "t"), (_CP2K_TIME, "t"), (_STEP.pattern, "s")]
    is_in_ps = _GROMACS_TIME.search(head.decode("latin-1")) or b"time_ps" in head.lower()
    return roles, {"time_divisor": 1 if is_in_ps else 1000}


class Units(NamedTuple):
    """The units of a frame's lengths, in ångström."""

    positions: float = 1.0
    box: float = 1.0


def units_in(comment: str) -> Units:
    """The units that a comment of i-PI's names."""
    units = Units()
    for quantity, name in re.findall(_IPI_UNIT, comment):
        if name not in _IPI_UNITS:
            raise CagefindError(f"its {quantity} are in {name!r}, which is no known unit of length")
        units = units._replace(**{"box" if quantity == "cell" else "positions": _IPI_UNITS[name]})
    return units


def box_in(comment: str) -> Floats | None:
    """cpptraj's or i-PI's, in the comment's own unit."""
    if found := re.search(_CPPTRAJ_BOX, comment):
        return _numbers([word for row in found.groups() for word in row.split()[:3]], 9).reshape(
            3, 3
        )
    if not (found := re.search(_IPI_CELL, comment)):
        return None
    form, words = found[1], found[2].split()
    if form == "abcABC":
        return box_from_cell(*_numbers(words[:6], 6).tolist())
    matrix = _numbers(words[:9], 9).reshape(3, 3)
    return matrix.T.copy() if form == "H" else matrix  # H has the vectors as its columns


def _numbers(words: list[str], count: int) -> Floats:
    values = to_numbers(words)
    if values is None or len(values) != count:
        raise CagefindError(
            f"the box in its comment must be {count} numbers, not {' '.join(words)!r}"
        )
    return np.array(values)
