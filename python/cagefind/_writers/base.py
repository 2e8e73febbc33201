"""What the writers share: the file, the choice of types, and the cages laid out as a drawing."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from .._arrays import Floats, Integers, row_numbers
from .._cages import Cages
from .._errors import CagefindError


class Writer:
    def __init__(self, path: str, types: Sequence[str]) -> None:
        self.path, self.types = path, types
        self.frames = 0
        self._file: IO[str] | None = None

    def frame_text(self, cages: Cages) -> str:
        raise NotImplementedError

    def closing_text(self) -> str:
        return ""

    def add(self, cages: Cages) -> None:
        chosen = cages[np.isin(cages.types, self.types)] if self.types else cages
        self._write(self.frame_text(chosen))
        self.frames += 1

    def close(self) -> None:
        if self._file is not None:
            self._write(self.closing_text(), last=True)

    def _write(self, text: str, last: bool = False) -> None:
        # Under another name until the end, in case it replaces a file that is still being read.
        partial = self.path + ".partial"
        try:
            self._file = self._file or open(partial, "w", encoding="ascii", newline="\n")  # noqa: SIM115
            self._file.write(text)
            if last:
                self._file.close()
                os.replace(partial, self.path)
        except OSError as error:
            raise CagefindError(f"cannot write {self.path}: {error.strerror}") from None


class Drawing(NamedTuple):
    """Whole cages. A water is listed once for each periodic image in which they need it."""

    waters: Integers
    positions: Floats
    #: For each of those, the first cage that has it, as an index into the Cages.
    cage_of: Integers
    #: (m, 2) indices into `waters`; a shared edge is listed for every cage.
    edges: Integers
    #: Indices into the frame's guests, and their images inside the cages.
    guests: Integers
    guest_positions: Floats


def _distinct_rows(*columns: Integers) -> tuple[Integers, Integers]:
    """The index and inverse that np.unique gives along an axis, in a fraction of its time."""
    order = np.lexsort(columns[::-1])
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    inverse = np.empty_like(order)
    inverse[order] = np.cumsum(is_new) - 1
    return order[is_new], inverse


def distinct_edges(edges: Integers) -> Integers:
    """Each once, with its lower end first, in ascending order."""
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    first, _ = _distinct_rows(low, high)
    return np.column_stack([low[first], high[first]])


def draw(cages: Cages) -> Drawing:
    census, listing, frame = cages._census, cages._census.listing, cages._census.located
    place = np.full(len(census.type_of), -1)
    place[cages._chosen] = np.arange(len(cages))

    vertex_cages = place[row_numbers(listing.offsets)]
    shown = np.flatnonzero(vertex_cages >= 0)
    waters, positions = listing.waters[shown].astype(np.int64), census.positions[shown]
    images = frame._images(positions - census.vertices[waters]).astype(np.int64)
    first, inverse = _distinct_rows(waters, *images.T)
    atom_of = np.zeros(len(vertex_cages), dtype=np.int64)
    atom_of[shown] = inverse

    corner_cages = row_numbers(listing.face_offsets)[row_numbers(listing.corner_offsets)]
    following = np.arange(1, len(listing.corners) + 1)
    following[listing.corner_offsets[1:] - 1] = listing.corner_offsets[:-1]
    tails = listing.offsets[corner_cages].astype(np.int64) + listing.corners
    # Each edge is in two faces, once in each direction.
    once = (tails < tails[following]) & (place[corner_cages] >= 0)
    edges = atom_of[np.column_stack([tails, tails[following]])[once]]

    inside = census.occupants.guests
    homes = row_numbers(inside.offsets)
    guests, homes = inside.values[place[homes] >= 0].astype(np.int64), homes[place[homes] >= 0]
    guest_positions = frame._next_to(census.shapes.centres[homes], frame.guests[guests])
    return Drawing(
        waters[first],
        positions[first],
        vertex_cages[shown][first],
        edges,
        guests,
        guest_positions,
    )


def lines(template: str, *columns: Any) -> str:
    """A line for each row of some columns, formatted at once. A 2-D array is several columns."""
    table = np.column_stack([np.asarray(column, dtype=object) for column in columns])
    return (template + "\n") * len(table) % tuple(table.ravel().tolist())


def plain_names(names: Any, width: int) -> Any:
    """Names from the input, as words that mean nothing to any program that reads them."""
    kinds, inverse = np.unique(np.asarray(names, dtype=str), return_inverse=True)
    words = [
        re.sub(r"[^A-Za-z0-9_+-]", "_", kind.replace("type ", "T"))[:width] or "X"
        for kind in kinds.tolist()
    ]
    return np.array(words, dtype=str)[inverse]


def vertex_names(cages: Cages, waters: Integers, width: int) -> Any:
    """SOL for each water, and its own name for an additive."""
    census, count = cages._census, len(cages._census.located)
    names = np.array(["SOL"])
    if census.additives is not None:
        names = np.append(names, census.located.guest_names[census.additives.guests])
    return plain_names(names, width)[np.maximum(waters - count + 1, 0)]
