"""What a picture shows of one frame."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, core_box
from cagefind._base.errors import CagefindError
from cagefind._core import STRUCTURES
from cagefind._search.cage_table import Selection
from cagefind._view.polyhedra import Polyhedra, polyhedra_of

# Of more cages than this, only the nearest in each square of the picture are drawn. They cover one
# another several times over, so that nothing behind them shows. In ångström.
_MOST_CAGES, _SQUARE = 4000, 6.0
# How many of each square, and fewer where they would be more than this in all.
_DEPTH, _MOST_DRAWN = 5, 30_000


class Scene(NamedTuple):
    shapes: Polyhedra
    #: Of all the cages by their labels, commonest first, and also of those that are left out.
    counts: dict[str, int]
    n_hidden: int
    #: The least and the most of all that is in it, along each of the camera's axes, in ångström.
    bounds: Floats
    clock: str


def check_colour(colour: Any) -> str:
    if colour not in ("type", "structure"):
        raise CagefindError(f"colour must be type or structure, not {colour!r}")
    return str(colour)


def scene_of(cages: Selection, axes: Floats, colour: str, is_centred: bool) -> Scene:
    """`cages` have been placed. If they are centred, they move to the middle of a periodic box."""
    table, frame = cages.table, cages.frame
    counts = cages.counts()
    if colour == "structure":
        if table.are_cups:
            raise CagefindError("cups have no structure to be coloured by")
        sums = np.bincount(table.links.cage_structures[cages.chosen], minlength=len(STRUCTURES))
        counts = {STRUCTURES[i]: int(sums[i]) for i in np.argsort(-sums, kind="stable") if sums[i]}
    centres = cages.centres(cages.chosen) @ axes.T
    shown = cages if len(cages) <= _MOST_CAGES else cages[_in_front(centres)]
    shapes = polyhedra_of(shown, colour)
    if is_centred and len(cages) and shapes.box is not None:
        cell, reciprocal = core_box(frame.box, frame.periodic).cell()
        fractions = (centres.mean(axis=0) @ axes - shapes.box[0]) @ reciprocal.T
        move = ((0.5 - fractions) * frame.periodic) @ cell
        shapes = shapes._replace(
            points=shapes.points + move, centres=shapes.centres + move, guests=shapes.guests + move
        )
    points = np.vstack([shapes.points, shapes.box_edges().reshape(-1, 3)])
    if len(points) == 0:
        points = frame.oxygens if len(frame) else np.zeros((1, 3))
    points = points @ axes.T
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    if frame.time is not None:
        clock = f"{frame.time / 1000:.6g} ns" if abs(frame.time) >= 1e4 else f"{frame.time:.6g} ps"
    else:
        clock = f"frame {frame.index}" if frame.step is None else f"step {frame.step:,}"
    return Scene(shapes, counts, len(cages) - len(shown), bounds, clock)


def _in_front(centres: Floats) -> Any:
    squares = np.floor(centres[:, :2] / _SQUARE).astype(np.int64)
    order = np.lexsort((-centres[:, 2], *squares.T))
    is_first = np.append(True, np.diff(squares[order], axis=0).any(axis=1))
    places = np.arange(len(order))
    ranks = places - np.maximum.accumulate(np.where(is_first, places, 0))
    depth = np.clip(_MOST_DRAWN // is_first.sum(), 2, _DEPTH)
    return np.sort(order[ranks < depth])
