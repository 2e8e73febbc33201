"""What a picture shows of one frame."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, Strings, core_box
from cagefind._search.cage_table import Selection
from cagefind._search.within import Within
from cagefind._view.pictures.colouring import BY_TYPE, Colouring
from cagefind._view.pictures.surroundings import Dots, dots_of, in_box, in_slice
from cagefind._view.polyhedra import Polyhedra, polyhedra_of

# Of more cages than this, only the nearest in each square of the picture are drawn. They cover one
# another several times over, so that nothing behind them shows. In ångström.
_MOST_CAGES, _SQUARE = 4000, 6.0
# How many of each square, and fewer where they would be more than this in all.
_DEPTH, _MOST_DRAWN = 5, 30_000


class Look(NamedTuple):
    """What a user has asked of a picture's contents."""

    colouring: Colouring = BY_TYPE
    show: tuple[str, ...] = ()
    slab: Within | None = None


class Scene(NamedTuple):
    shapes: Polyhedra
    #: For each of those cages, its label or its amount.
    values: Floats | Strings
    #: Of all the cages by their labels, commonest first, and also of those that are left out.
    counts: dict[str, int]
    n_hidden: int
    dots: list[Dots]
    #: The least and the most of all that is in it, along each of the camera's axes, in ångström.
    bounds: Floats
    clock: str


def scene_of(cages: Selection, axes: Floats, look: Look, is_centred: bool) -> Scene:
    """`cages` have been placed. If they are centred, they move to the middle of a periodic box."""
    frame, values = cages.frame, look.colouring.values(cages)
    counts = {} if look.colouring.is_scale else dict(Counter(values.tolist()).most_common())
    counts = cages.counts() if look.colouring.column == BY_TYPE.column else counts
    centres = cages.centres(cages.chosen) @ axes.T
    shown = cages if len(cages) <= _MOST_CAGES else cages[_in_front(centres)]
    shapes, move = polyhedra_of(shown), np.zeros(3)
    if is_centred and len(cages) and shapes.box is not None:
        cell, reciprocal = core_box(frame.box, frame.periodic).cell()
        fractions = (centres.mean(axis=0) @ axes - shapes.box[0]) @ reciprocal.T
        move = ((0.5 - fractions) * frame.periodic) @ cell
        shapes = shapes._replace(
            points=shapes.points + move, centres=shapes.centres + move, guests=shapes.guests + move
        )
    dots = []
    for each in (each for word in look.show for each in dots_of(cages, word)):
        points = each.positions
        points = points if look.slab is None else points[in_slice(points, frame, look.slab)]
        points = in_box(points + move, frame)
        points = points if len(points) <= _MOST_DRAWN else points[_in_front(points @ axes.T, 2)]
        dots.append(each._replace(positions=points))
    others = (each.positions for each in dots)
    points = np.vstack([shapes.points, shapes.box_edges().reshape(-1, 3), *others])
    if len(points) == 0:
        points = frame.oxygens if len(frame) else np.zeros((1, 3))
    points = points @ axes.T
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    if frame.time is not None:
        clock = f"{frame.time / 1000:.6g} ns" if abs(frame.time) >= 1e4 else f"{frame.time:.6g} ps"
    else:
        clock = f"frame {frame.index}" if frame.step is None else f"step {frame.step:,}"
    values = values[cages.numbers.searchsorted(shown.numbers)]
    return Scene(shapes, values, counts, len(cages) - len(shown), dots, bounds, clock)


def _in_front(centres: Floats, square: float = _SQUARE) -> Any:
    squares = np.floor(centres[:, :2] / square).astype(np.int64)
    order = np.lexsort((-centres[:, 2], *squares.T))
    is_first = np.append(True, np.diff(squares[order], axis=0).any(axis=1))
    places = np.arange(len(order))
    ranks = places - np.maximum.accumulate(np.where(is_first, places, 0))
    depth = np.clip(_MOST_DRAWN // is_first.sum(), 2, _DEPTH)
    return np.sort(order[ranks < depth])
