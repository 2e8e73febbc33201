"""Array types, and the checks on points and boxes that callers pass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]
Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Strings = NDArray[np.str_]
Arrays = dict[str, NDArray[Any]]
Periodic = tuple[bool, bool, bool]

# In ångström. Here a double still resolves 1e-4 Å.
MAX_LENGTH = 1e12

# Rows that are worked on at once, where all of them would take too much memory.
_SLICE = 2**14

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


def as_floats(value: Any, name: str) -> Floats:
    """A copy as finite doubles in C order."""
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "fiuO":
            raise TypeError
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise CagefindError(f"{name} must be an array of real numbers") from None
    check_finite(array, name)
    return array


def check_finite(array: Floats, name: str, threads: int = 1) -> None:
    if not _core.all_within(np.ascontiguousarray(array, np.float64).ravel(), MAX_LENGTH, threads):
        row = np.argwhere(~(np.abs(np.atleast_1d(array)) <= MAX_LENGTH))[0][0]
        raise CagefindError(
            f"{name} must be finite and within {MAX_LENGTH:g} Å of the origin, "
            f"but row {row} is {np.atleast_1d(array)[row].tolist()}"
        )


def as_points(value: Any, name: str) -> Floats:
    points = as_floats(value, name)
    if points.shape == (0,):
        return points.reshape(0, 3)
    if points.ndim != 2 or points.shape[1] != 3:
        raise CagefindError(f"{name} must have shape (n, 3), not {points.shape}")
    return points


def as_periodic(value: Any) -> Periodic:
    try:
        x, y, z = np.broadcast_to(np.asarray(value, dtype=bool), 3).tolist()
    except (TypeError, ValueError):
        raise CagefindError("periodic must be one truth value or three") from None
    return x, y, z


def as_box(value: Any, periodic: Periodic = (True, True, True)) -> Floats:
    """Box vectors as rows, from those, three lengths, or three lengths and three angles."""
    box = as_floats(value, "the box")
    if box.shape in ((3,), (6,)) and (box[:3][list(periodic)] <= 0).any():
        raise CagefindError(
            f"the box is flat: its lengths must be positive, not {box[:3].tolist()}"
        )
    if box.shape == (3,):
        box = np.diag(box)
    elif box.shape == (6,):
        box = box_from_cell(*box.tolist())
    elif box.shape != (3, 3):
        raise CagefindError(
            f"the box must be 3 lengths, 3 lengths and 3 angles, or 3x3 rows, not shape {box.shape}"
        )
    rows = [row if repeats else None for row, repeats in zip(box.tolist(), periodic, strict=True)]
    if _flatness([row for row in rows if row]) < 1e-9:
        raise CagefindError(f"the box is flat: its vectors {box.tolist()} enclose no volume")
    return box


def _flatness(rows: list[list[float]]) -> float:
    """The volume (or area) that vectors span, over the product of their lengths."""
    lengths = [(x * x + y * y + z * z) ** 0.5 for x, y, z in rows]
    if min(lengths, default=1.0) < 1e-9:
        return 0.0
    if len(rows) < 2:
        return 1.0
    (ax, ay, az), (bx, by, bz) = rows[:2]
    x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    if len(rows) == 2:
        return float((x * x + y * y + z * z) ** 0.5 / (lengths[0] * lengths[1]))
    cx, cy, cz = rows[2]
    return float(abs(x * cx + y * cy + z * cz) / (lengths[0] * lengths[1] * lengths[2]))


def box_from_cell(a: float, b: float, c: float, alpha: float, beta: float, gamma: float) -> Floats:
    """Rows with a along x and b in the xy plane, as PDB and CIF have them."""
    angles = np.array([alpha, beta, gamma], dtype=np.float64)
    cos_a, cos_b, cos_g = np.where(angles == 90, 0.0, np.cos(np.radians(angles))).tolist()
    sin_g = (1 - cos_g**2) ** 0.5
    y = (cos_a - cos_b * cos_g) / sin_g if sin_g else 1.0
    if not 1 - cos_b**2 - y**2 > 1e-12:
        raise CagefindError(f"the box is flat: no cell has the angles {angles.tolist()}")
    z = (1 - cos_b**2 - y**2) ** 0.5
    return np.array([[a, 0, 0], [b * cos_g, b * sin_g, 0], [c * cos_b, c * y, c * z]])


def core_box(box: Floats | None, periodic: Periodic) -> _core.Box:
    return _core.Box(box, periodic[0] + 2 * periodic[1] + 4 * periodic[2])


def slices(count: int) -> Iterator[slice]:
    """One or more that cover `count` rows."""
    return (slice(start, min(start + _SLICE, count)) for start in range(0, count or 1, _SLICE))


def offsets_of(sizes: NDArray[Any]) -> Indices:
    """The offsets of rows with these sizes: where each starts, and where the last ends."""
    offsets = np.zeros(len(sizes) + 1, np.uint32)
    np.add.accumulate(sizes, dtype=np.uint32, out=offsets[1:])
    return offsets


def row_numbers(offsets: NDArray[np.integer[Any]]) -> Integers:
    """The row of each value, for rows held as offsets and values."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


class Coded(NamedTuple):
    """A long column of a few different names."""

    names: Sequence[str]
    codes: NDArray[np.integer[Any]]


def spelled(column: NDArray[Any] | Coded) -> NDArray[Any]:
    return np.array(column.names, str).take(column.codes) if isinstance(column, Coded) else column


class Rows(NamedTuple):
    """Compressed sparse rows: row i is values[offsets[i]:offsets[i + 1]]."""

    offsets: Indices
    values: Indices

    def row(self, i: int) -> Integers:
        return self.values[self.offsets[i] : self.offsets[i + 1]].astype(np.int64)

    def sizes(self, chosen: Indices | Integers) -> Integers:
        return self.offsets[1:][chosen].astype(np.int64) - self.offsets[chosen]

    def of(self, chosen: Indices) -> Indices:
        """The values of some rows, which ascend."""
        if len(chosen) == len(self.offsets) - 1:
            return self.values
        sizes = self.sizes(chosen)
        leaps = np.repeat(self.offsets[chosen] - (np.cumsum(sizes) - sizes), sizes)
        values: Indices = self.values[leaps + np.arange(len(leaps))]
        return values
