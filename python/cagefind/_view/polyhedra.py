"""Cages as plain polygons, for every view in three dimensions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import (
    Flags,
    Floats,
    Indices,
    Integers,
    Rows,
    Strings,
)
from cagefind._search.cage_table import Selection
from cagefind._view.drawing import draw_guests
from cagefind._view.placing import corner_of


class Polyhedra(NamedTuple):
    """Some cages of one frame, numbered from 0, where they are drawn. Lengths are in ångström."""

    #: For each cage: its type.
    labels: Strings
    centres: Floats
    #: Each cage has its own.
    points: Floats
    #: A row for each face, of indices into `points`, anticlockwise as seen from outside.
    faces: Rows
    cage_of_face: Integers
    #: For each corner of each face, the place of the next one round that face.
    following: Integers
    #: (n, 2): each cage's own, once.
    edges: Indices
    #: (n, 3): a fan from the first corner of each face, and whether each side is a bond.
    triangles: Integers
    are_edges: Flags
    guests: Floats
    cage_of_guest: Integers
    guest_names: Strings
    #: The corner of the box and its three vectors, as rows.
    box: Floats | None

    def box_edges(self) -> Floats:
        """(12, 2, 3), or none without a box."""
        if self.box is None:
            return np.empty((0, 2, 3))
        corners = self.box[0] + np.indices((2, 2, 2)).reshape(3, -1).T @ self.box[1:]
        pairs = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
        edges: Floats = corners[pairs, :]
        return edges


def polyhedra_of(cages: Selection) -> Polyhedra:
    table, frame, numbers = cages.table, cages.frame, cages.numbers
    labels = np.array(table.type_names, str)[table.type_of[numbers]]
    moves = None if cages.moves is None else cages.moves[numbers]
    points, faces, *laid = _core.lay_out_polyhedra(table.core, numbers, moves, table.threads)
    guests, positions = draw_guests(cages)
    homes = np.arange(len(numbers)).repeat(
        table.occupants.guests.sizes(numbers) if len(guests) else 0
    )
    box = None if frame.box is None else np.vstack([corner_of(frame), frame.box])
    rest = *laid, positions, homes, frame.guest_names[guests], box
    return Polyhedra._make((labels, cages.centres(numbers), points, Rows(*faces), *rest))
