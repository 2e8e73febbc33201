"""The six numbers of a DCD's cell. Programs mean different things by them, and do not say which."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cagefind import _core
from cagefind._base.arrays import MAX_LENGTH, Floats, box_from_cell, core_box
from cagefind._base.errors import CagefindError

# How far a cell may be from the topology's, in its lengths' ratios and its angles' cosines.
_LIKENESS = 0.05
# In atoms per Å³: one-site water has 0.033. A cell this full, with no clashes, cannot be too large.
_CONDENSED = 0.025
# In ångström: nothing but a virtual site is so close to an atom, and no bead to another.
_ATOM_CLASH, _BEAD_CLASH = 0.8, 2.2
# A wrong cell has at least this share of its atoms, and two, in more clashes than the right one.
_CLASHING_SHARE = 0.001


def _cosines(cell: list[float]) -> Floats:
    """a, cos γ, b, cos β, cos α, c: NAMD, VMD, LAMMPS and OpenMM."""
    a, gamma, b, beta, alpha, c = cell
    angles = (90 - math.degrees(math.asin(cosine)) for cosine in (alpha, beta, gamma))
    return _upright(a, b, c, *angles)


def _degrees(cell: list[float]) -> Floats:
    """a, γ, b, β, α, c: early NAMD and CHARMM, and CP2K."""
    a, gamma, b, beta, alpha, c = cell
    return _upright(a, b, c, alpha, beta, gamma)


def _lengths_first(cell: list[float]) -> Floats:
    """a, b, c, α, β, γ: cpptraj."""
    return _upright(*cell)


def _shape(cell: list[float]) -> Floats:
    """The lower half of a symmetric matrix whose rows are the box vectors: CHARMM."""
    xx, xy, yy, xz, yz, zz = cell
    box = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
    if np.linalg.eigvalsh(box).min() <= 0:
        raise ValueError
    return box


def _upright_shape(cell: list[float]) -> Floats:
    """The same, from a converter that has left the atoms in the usual orientation."""
    box = _shape(cell)
    return np.linalg.cholesky(box @ box.T).astype(np.float64)


def _upright(*cell: float) -> Floats:
    if min(cell[:3]) <= 0 or not all(1 < angle < 179 for angle in cell[3:]):
        raise ValueError
    return box_from_cell(*cell)


_CONVENTIONS: dict[str, Callable[[list[float]], Floats]] = {
    "cosines": _cosines,
    "degrees": _degrees,
    "lengths first": _lengths_first,
    "shape": _shape,
    "upright shape": _upright_shape,
}


def _readings(cell: list[float], order: list[str]) -> dict[str, Floats]:
    """The box by each convention that makes one of these numbers."""
    boxes = {}
    for name in order if all(abs(number) < MAX_LENGTH for number in cell) else []:
        with suppress(ValueError, CagefindError):
            boxes[name] = _CONVENTIONS[name](cell)
    return boxes


def box_from(cell: list[float], convention: str) -> Floats | None:
    """The box of a DCD's six numbers; None where they say that there is none."""
    if cell[0] == 0:
        return None
    for order in ([convention], list(_CONVENTIONS)):
        if boxes := _readings(cell, order):
            return next(iter(boxes.values()))
    raise CagefindError(f"no box has the cell {cell}")


def shape_of(cell: list[float], convention: str) -> tuple[tuple[int, ...], list[float]] | None:
    """The places of a cell's three lengths, and the box's rows if those were 1."""
    places = (0, 1, 2) if convention == "lengths first" else (0, 2, 5)
    if convention.endswith("shape") and any(cell[place] for place in (1, 3, 4)):
        return None
    boxes = _readings([1 if i in places else value for i, value in enumerate(cell)], [convention])
    return (places, boxes[convention].ravel().tolist()) if boxes else None


def choose_convention(
    cell: list[float], positions: Floats, version: int, topology_box: Floats | None
) -> str:
    """The convention that fits the first frame. The header's version only breaks ties."""
    # cpptraj claims version 21, and NAMD and its followers 24.
    likeliest = "lengths first" if version == 21 else "shape" if version > 24 else "cosines"
    boxes: dict[str, Floats] = {}
    for name, box in _readings(cell, list(dict.fromkeys([likeliest, *_CONVENTIONS]))).items():
        if not any(np.allclose(box, other, atol=1e-3) for other in boxes.values()):
            boxes[name] = box
    if topology_box is not None:
        boxes = {name: box for name, box in boxes.items() if _is_like(box, topology_box)} or boxes
    if len(boxes) < 2 or not _core.all_within(positions.ravel(), MAX_LENGTH, 1):
        return next(iter(boxes), likeliest)

    # Too small or skewed a cell folds atoms onto one another, and too large a one is not full.
    has_bonds = _count_clashes(positions, None, _BEAD_CLASH) > len(positions) / 2
    reach = _ATOM_CLASH if has_bonds else _BEAD_CLASH
    clashes = {name: _count_clashes(positions, box, reach) for name, box in boxes.items()}
    most = min(clashes.values()) + max(1, _CLASHING_SHARE * len(positions))
    volumes = {name: abs(np.linalg.det(boxes[name])) for name in boxes if clashes[name] <= most}
    least = min(volumes.values())
    is_full = len(positions) / least > _CONDENSED
    return next(name for name, volume in volumes.items() if not is_full or volume < 1.01 * least)


def _is_like(box: Floats, other: Floats) -> bool:
    lengths = np.linalg.norm(other, axis=1)
    difference = (box @ box.T - other @ other.T) / np.outer(lengths, lengths)
    return bool(np.abs(difference).max() < 2 * _LIKENESS)


def _count_clashes(positions: Floats, box: Floats | None, reach: float) -> float:
    """How many of the atoms have another within `reach`."""
    is_periodic = box is not None
    try:
        space = core_box(box, (is_periodic, is_periodic, is_periodic))
        return _core.count_touching(positions, space, reach, 1)
    except CagefindError:  # the box is absurdly thin or crowded
        return math.inf
