"""Which periodic image of each cage to draw, so that clusters are whole and lie in the box."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Integers, core_box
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


def _joined(cages: Selection) -> tuple[Integers, Floats]:
    """For each of `cages.numbers`: its cluster, and its centre with that cluster in one piece."""
    table = cages.table
    if table.are_cups:
        return np.arange(len(cages.numbers)), table.shapes["centre"][cages.numbers]
    is_chosen = np.zeros(len(table.type_of), np.uint8)
    is_chosen[cages.numbers] = 1
    cluster_of, centres = _core.join_clusters(table.core, is_chosen.tobytes(), table.threads)
    return cluster_of[cages.numbers].astype(np.int64), centres[cages.numbers]


def largest_cluster(cages: Selection) -> Selection:
    if len(cages) == 0:
        return cages
    cluster_of, _ = _joined(cages)
    numbers = cages.numbers[cluster_of == np.bincount(cluster_of).argmax()]
    return Selection(cages.table, numbers.astype(np.int64))


def placed(cages: Selection) -> Selection:
    """With each cluster whole and its middle in the box.

    Along an axis where a cluster meets its own image, each of its cages is in the box.
    """
    table, frame = cages.table, cages.frame
    if len(cages) == 0 or not any(frame.periodic):
        return cages
    cell, reciprocal = core_box(frame.box, frame.periodic).cell()
    cluster_of, centres = _joined(cages)
    corner, sizes = corner_of(frame), np.bincount(cluster_of)
    fractions = (centres - corner) @ reciprocal.T
    middles = np.column_stack([np.bincount(cluster_of, each) / sizes for each in fractions.T])
    shifts = np.floor(middles)

    meets_itself = np.zeros((len(sizes), 3), bool)
    if not table.are_cups:
        first, second = Selection(table, cages.numbers.astype(np.int64)).links().pairs.T
        is_cut = np.abs(fractions[first] - fractions[second]) >= 0.5 - 1e-9
        is_cut |= (first == second)[:, None]
        for axis in range(3):
            meets_itself[cluster_of[first[is_cut[:, axis]]], axis] = True
    fractions -= np.where(meets_itself[cluster_of], np.floor(fractions + 1e-9), shifts[cluster_of])

    now = (table.shapes["centre"][cages.numbers] - corner) @ reciprocal.T
    moves = np.zeros((len(table.type_of), 3))
    moves[cages.numbers] = (np.round(fractions - now) * frame.periodic) @ cell
    return Selection(table, cages.chosen, moves)
