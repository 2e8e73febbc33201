"""The one orientation that PDB and GROMACS allow a box: a along x, and b in the xy plane."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.frame import Frame

# GROMACS takes a box whose vectors lean by up to this much of the earlier ones.
_MOST_LEAN = 0.5005
# In ångström, between the waters and their images along such a side: too far for any bond.
_GAP = 10


def solid_box(frame: Frame) -> Floats | None:
    """A frame's box, in which any open side that has no length is made to hold the waters."""
    if frame.box is None or (has_length := frame.box.any(axis=1)).all():
        return frame.box
    box = frame.box.copy()
    normals = np.linalg.svd(box)[2][np.count_nonzero(has_length) :]
    for row, normal in zip(np.flatnonzero(~has_length), normals, strict=True):
        heights = frame.oxygens @ normal if len(frame) else np.zeros(1)
        box[row] = normal * np.sign(normal[row] or 1) * (np.ptp(heights) + _GAP) + 0.0
    return box


class Upright:
    """Rotates the atoms of a frame together with its box."""

    def __init__(self, box: Floats | None) -> None:
        self.box, self._rotation = box, None
        if box is None or abs(np.linalg.det(box)) < 1e-9:
            return
        if not np.triu(box, 1).any() and (box.diagonal() > 0).all():
            return
        # The opposite of a box vector gives the same lattice, whereas a mirror would not do.
        rows = box * [[1], [1], [np.sign(np.linalg.det(box))]]
        rotation, upper = np.linalg.qr(rows.T)
        self._rotation = rotation * np.sign(upper.diagonal())
        self.box = np.tril(rows @ self._rotation)

    def __call__(self, positions: Floats) -> Floats:
        return positions if self._rotation is None else positions @ self._rotation

    def for_gromacs(self) -> Floats | None:
        """If the box was rotated, vectors that lean too far give way to others of its lattice."""
        if self.box is None or self._rotation is None:
            return self.box
        box = self.box.copy()
        for row, earlier in ((2, 1), (2, 0), (1, 0)):
            lean = box[row, earlier] / box[earlier, earlier]
            if abs(lean) > _MOST_LEAN:
                box[row] -= round(lean) * box[earlier]
        return box
