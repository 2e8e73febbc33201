"""Whether atoms sit among waters as a water would."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, Indices, Integers, offsets_of, row_numbers

# In ångström. A water's four neighbours are at 2.8, a guest's at 3.6 or more, a halide's at 3.1
# or more, and a small cation's at 2.4 or less.
FIRST_SHELL = 3.3
_NEAREST_WATER = (2.5, 3.0)
_SAME_ATOM = 0.1
# So many atoms of a label tell enough about it.
_SAMPLE = 500


def _distances(
    points: Floats, group_of: Indices, waters: Floats, box: _core.Box, threads: int
) -> tuple[Indices, Indices, Floats]:
    """For a sample of each group: its points' groups; and each near water's point and distance."""
    order = np.argsort(group_of, kind="stable")
    sizes = np.bincount(group_of)
    offsets = offsets_of(sizes)
    group = row_numbers(offsets)
    chosen = order[(np.arange(len(order)) - offsets[group]) % (sizes[group] // _SAMPLE + 1) == 0]
    point, _, vectors = _core.find_near(points[chosen], waters, box, FIRST_SHELL, threads)
    distances = np.linalg.norm(vectors, axis=1)
    return group_of[chosen], point[distances > _SAME_ATOM], distances[distances > _SAME_ATOM]


def _mostly(group_of: Indices, passes: Flags) -> list[int]:
    n_passed: Integers = np.bincount(group_of, passes).astype(np.int64)
    groups: list[int] = np.flatnonzero(2 * n_passed > np.bincount(group_of)).tolist()
    return groups


def groups_touching(
    points: Floats, group_of: Indices, waters: Floats, box: _core.Box, threads: int
) -> list[int]:
    """The groups most of whose points have one of `waters`, but themselves, in the first shell."""
    sample, point, _ = _distances(points, group_of, waters, box, threads)
    return _mostly(sample, np.bincount(point, minlength=len(sample)) > 0)


def groups_four_bonded(
    points: Floats, group_of: Indices, waters: Floats, box: _core.Box, threads: int
) -> list[int]:
    """The groups most of whose points have a water's first shell, which no ion has."""
    sample, point, distances = _distances(points, group_of, waters, box, threads)
    count, nearest = np.bincount(point, minlength=len(sample)), np.full(len(sample), np.inf)
    np.minimum.at(nearest, point, distances)
    is_at_bond_length = (_NEAREST_WATER[0] < nearest) & (nearest < _NEAREST_WATER[1])
    return _mostly(sample, is_at_bond_length & (count >= 3) & (count <= 5))
