"""Which periodic image of each cage to draw, so that clusters are whole and lie in the box."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, core_box
from cagefind._base.frame import Frame
from cagefind._search.cage_table import Selection


def corner_of(frame: Frame) -> Floats:
    """Where the box starts: as the file says, else at zero or centred on it, like its waters."""
    if frame.origin is not None:
        return frame.origin
    if frame.box is None or len(frame) == 0:
        return np.zeros(3)
    cell, reciprocal = core_box(frame.box, frame.periodic).cell()
    middle = np.median(frame.oxygens[:: -(-len(frame) // 2000)] @ reciprocal.T, axis=0)
    corner: Floats = -0.5 * ((np.abs(middle) < 0.25) & frame.periodic) @ cell
    return corner


def largest_cluster(cages: Selection) -> Selection:
    ordered = Selection(cages.table, cages.numbers.astype(np.int64))
    cluster_of = ordered.column("cage.cluster")[0]
    return ordered[cluster_of == np.bincount(cluster_of, minlength=1).argmax()]


def placed(cages: Selection) -> Selection:
    """The cages, with each cluster whole and its middle in the box.

    Along an axis where a cluster meets its own image, each of its cages is in the box.
    """
    table, frame = cages.table, cages.frame
    if len(cages) == 0 or not any(frame.periodic):
        return cages
    corner, are_linked = corner_of(frame), not table.are_cups
    moves = _core.place_clusters(table.core, cages.numbers, corner, are_linked, table.threads)
    return Selection(table, cages.chosen, moves)
