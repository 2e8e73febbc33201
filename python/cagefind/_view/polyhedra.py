"""Cages as plain polygons, for every view in three dimensions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import (
    Flags,
    Floats,
    Indices,
    Integers,
    Rows,
    Strings,
    offsets_of,
    row_numbers,
)
from cagefind._core import STRUCTURES
from cagefind._search.cage_table import Selection
from cagefind._view.drawing import draw_guests
from cagefind._view.placing import corner_of


class Polyhedra(NamedTuple):
    """Some cages of one frame, numbered from 0, where they are drawn. Lengths are in ångström."""

    #: For each cage: its type, or its structure.
    labels: Strings
    centres: Floats
    #: Each cage has its own.
    points: Floats
    #: A row for each face, of indices into `points`, anticlockwise as seen from outside.
    faces: Rows
    cage_of_face: Integers
    guests: Floats
    cage_of_guest: Integers
    guest_names: Strings
    #: The corner of the box and its three vectors, as rows.
    box: Floats | None

    def triangles(self) -> Integers:
        """(n, 3): a fan from the first corner of each face."""
        offsets, corners = self.faces
        face_of = row_numbers(offsets)
        places = np.arange(len(corners)) - offsets[face_of]
        last = np.flatnonzero(places >= 2)
        fans = [corners[offsets[face_of[last]]], corners[last - 1], corners[last]]
        return np.column_stack(fans).astype(np.int64)

    def following(self) -> Integers:
        """For each corner of each face, the place of the next one round that face."""
        offsets = self.faces.offsets
        places = np.arange(1, offsets[-1] + 1)
        places[offsets[1:] - 1] = offsets[:-1]
        return places

    def edges(self) -> Indices:
        """(n, 2): each cage's own, once."""
        pairs = np.column_stack([self.faces.values, self.faces.values[self.following()]])
        once: Indices = pairs[pairs[:, 0] < pairs[:, 1]]
        return once

    def are_edges(self) -> Flags:
        """(n, 3): whether the side from each corner of those triangles to the next is a bond."""
        sizes = np.diff(self.faces.offsets).astype(np.int64) - 2
        flags = np.tile([False, True, False], (sizes.sum(), 1))
        flags[np.cumsum(sizes) - sizes, 0] = flags[np.cumsum(sizes) - 1, 2] = True
        return flags

    def box_edges(self) -> Floats:
        """(12, 2, 3), or none without a box."""
        if self.box is None:
            return np.empty((0, 2, 3))
        corners = self.box[0] + np.indices((2, 2, 2)).reshape(3, -1).T @ self.box[1:]
        pairs = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
        edges: Floats = corners[pairs, :]
        return edges


def polyhedra_of(cages: Selection, by: str = "type") -> Polyhedra:
    table, frame, numbers = cages.table, cages.frame, cages.numbers
    listing = table.listing
    if by == "structure":
        labels = np.array(STRUCTURES)[table.links.cage_structures[numbers]]
    else:
        labels = np.array(table.type_names, str)[table.type_of[numbers]]

    def members(offsets: Indices, rows: Indices) -> tuple[Indices, Integers]:
        """The places of the items of some rows, and the sizes of those rows."""
        every = Rows(offsets, np.arange(offsets[-1], dtype=np.uint32))
        return every.of(rows), every.sizes(rows)

    vertices, n_vertices = members(listing.offsets, numbers)
    faces, n_faces = members(listing.face_offsets, numbers)
    corners, n_corners = members(listing.corner_offsets, faces)
    cage_of_face = np.arange(len(numbers)).repeat(n_faces)
    firsts = offsets_of(n_vertices)[cage_of_face.repeat(n_corners)]
    points = table.positions[vertices]
    if cages.moves is not None:
        points = points + cages.moves[numbers].repeat(n_vertices, axis=0)
    guests, guest_positions = draw_guests(cages)
    n_guests = table.occupants.guests.sizes(numbers) if len(guests) else 0
    return Polyhedra(
        labels,
        cages.centres(numbers),
        points,
        Rows(offsets_of(n_corners), firsts + listing.corners[corners]),
        cage_of_face,
        guest_positions,
        np.arange(len(numbers)).repeat(n_guests),
        frame.guest_names[guests],
        None if frame.box is None else np.vstack([corner_of(frame), frame.box]),
    )
