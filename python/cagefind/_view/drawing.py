"""Cages laid out for viewer files and figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, core_box
from cagefind._search.cage_table import Selection


class Drawing(NamedTuple):
    """Whole cages. A water is listed once for each periodic image in which they need it."""

    #: Ascending, so that additives come last.
    waters: Indices
    positions: Floats
    #: For each of those, the first cage that has it, as a number in the table.
    cage_of: Indices
    #: (m, 2) indices into `waters`; a shared edge is listed for every cage.
    edges: Indices


def draw(cages: Selection) -> Drawing:
    moves = None if cages.moves is None else cages.moves[cages.numbers]
    return Drawing(*_core.draw_cages(cages.table.core, cages.numbers, moves, cages.table.threads))


def draw_guests(cages: Selection) -> tuple[Indices, Floats]:
    """Indices into the frame's guests, cage by cage, and their images inside the cages."""
    table, frame = cages.table, cages.frame
    if len(frame.guests) == 0:
        return np.empty(0, dtype=np.uint32), np.empty((0, 3))
    inside = table.occupants.guests
    guests = inside.of(cages.numbers)
    homes = np.repeat(cages.numbers, inside.sizes(cages.numbers))
    box = core_box(frame.box, frame.periodic)
    return guests, box.next_to(cages.centres(homes), frame.guests[guests])


def distinct_edges(edges: Indices, threads: int) -> Indices:
    """Each once, with its lower end first, in ascending order."""
    return _core.distinct_pairs(edges.ravel(), threads)
