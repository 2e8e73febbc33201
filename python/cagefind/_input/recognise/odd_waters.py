"""Hydrogens for the few waters that lack them, so that the angle rule can hold for all."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats

# In ångström and degrees: the usual hydrogen bond, and a water's own shape.
_CUTOFF, _ANGLE = 3.5, 30.0
_OH, _HOH = 0.9572, 104.52


def place_hydrogens(oxygens: Floats, hydrogens: Floats, is_lacking: Flags, box: _core.Box) -> None:
    """Points each lacking hydrogen at a neighbour that no other hydrogen bonds its water to.

    `hydrogens` is (n, 2, 3), each beside its oxygen, and is changed. `is_lacking` is (n, 2), and
    those hydrogens come in lying on their oxygens.
    """
    odd = np.flatnonzero(is_lacking.any(axis=1))
    point, neighbours, vectors = _core.find_near(oxygens[odd], oxygens, box, _CUTOFF, 1)
    starts = np.searchsorted(point, np.arange(len(odd) + 1))
    aligned = np.cos(np.radians(_ANGLE))
    for k, water in enumerate(odd.tolist()):
        rows = np.arange(starts[k], starts[k + 1])
        rows = rows[np.linalg.norm(vectors[rows], axis=1) > _OH]
        others, lengths = neighbours[rows], np.linalg.norm(vectors[rows], axis=1)
        towards = vectors[rows] / lengths[:, None]
        their_arms = _unit(hydrogens[others] - oxygens[others, None])
        is_unbonded = (np.einsum("ijk,ik->ij", their_arms, -towards) < aligned).all(axis=1)
        for slot in np.flatnonzero(is_lacking[water]).tolist():
            arm = _unit(hydrogens[water, 1 - slot] - oxygens[water])
            is_free = is_unbonded & (towards @ arm < aligned)
            if is_free.any():
                # The nearest, with 60° off a water's angle counted as much as an ångström.
                bends = np.degrees(np.arccos(np.clip(towards @ arm, -1, 1))) - _HOH
                costs = np.where(is_free, lengths + np.abs(bends) / 60, np.inf)
                direction = towards[costs.argmin()]
            else:  # it repeats the other hydrogen, or points away from the neighbours
                direction = arm if arm.any() else _unit(1e-6 - towards.sum(axis=0))
            hydrogens[water, slot] = oxygens[water] + _OH * direction


def _unit(vectors: Floats) -> Floats:
    """A zero vector stays one."""
    units: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)
    return units
