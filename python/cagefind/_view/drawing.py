"""Cages laid out for viewer files and figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices
from cagefind._search.cages import Cages


class Drawing(NamedTuple):
    """Whole cages. A water is listed once for each periodic image in which they need it."""

    #: Ascending, so that additives come last.
    waters: Indices
    positions: Floats
    #: For each of those, the first cage that has it, as a number in the census.
    cage_of: Indices
    #: (m, 2) indices into `waters`; a shared edge is listed for every cage.
    edges: Indices


def draw(cages: Cages) -> Drawing:
    census = cages._census
    return Drawing(
        *_core.draw_cages(
            census.handle,
            cages._numbers,
            census.vertices,
            census.located._reciprocal(),
            census.threads,
        )
    )


def draw_guests(cages: Cages) -> tuple[Indices, Floats]:
    """Indices into the frame's guests, cage by cage, and their images inside the cages."""
    census, frame = cages._census, cages._census.located
    if len(frame.guests) == 0:
        return np.empty(0, dtype=np.uint32), np.empty((0, 3))
    inside = census.occupants.guests
    guests = inside.of(cages._numbers)
    homes = np.repeat(cages._numbers, inside.sizes(cages._numbers))
    return guests, frame._next_to(census.shapes.centres[homes], frame.guests[guests])


def distinct_edges(edges: Indices, threads: int) -> Indices:
    """Each once, with its lower end first, in ascending order."""
    return _core.distinct_pairs(edges.ravel(), threads)
