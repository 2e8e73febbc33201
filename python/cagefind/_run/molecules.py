"""The names of a chunk's guests and the atoms of its molecules. They seldom change from frame to
frame, so a set of them is stored once, under the place of the first frame that has it."""

from __future__ import annotations

import math

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.errors import DamagedError, decoding

# The arrays of a set: names, indices of atoms or guests, and the numbers that the file gives.
_WORDS = ("guest_names", "ion_names")
INDICES = ("water_atoms", "guest_atoms", "guest_sizes", "additive_guests")
_NAMES = (*_WORDS, *INDICES, "water_numbers", "guest_numbers")


class MoleculeSets:
    def __init__(self, stored: Arrays | None = None) -> None:
        self._places: list[int] = []
        self._sets: list[Arrays] = []
        if stored is not None:
            with decoding():
                self._load(stored)

    def note(self, place: int, molecules: Arrays) -> None:
        """Places ascend."""
        last = self._sets[-1] if self._sets else {}
        if last is molecules:
            return
        if last.keys() != molecules.keys() or not all(
            array is last[name] or np.array_equal(array, last[name])
            for name, array in molecules.items()
        ):
            self._places.append(place)
            self._sets.append(molecules)

    def at(self, place: int) -> Arrays:
        if not self._places or place < self._places[0]:
            raise DamagedError("it does not name its guests")
        return self._sets[np.searchsorted(self._places, place, "right") - 1]

    def arrays(self, n_frames: int) -> Arrays:
        """A set is left out if its frame was noted, but failed to join the chunk."""
        parts, words, runs = [], [np.empty(0, "U1")], [np.empty((2, 0), np.int64)]
        for place, molecules in zip(self._places, self._sets, strict=True):
            for name in filter(molecules.__contains__, _NAMES if place < n_frames else ()):
                array = molecules[name]
                parts.append((place, _NAMES.index(name), *(*array.shape, -1)[:2]))
                if name in _WORDS:
                    words.append(array)
                else:
                    runs.append(_core.runs_of_steps(np.ascontiguousarray(array, np.int64).ravel()))
        table = np.array(parts, np.int64).reshape(-1, 4)
        return {
            "molecule_parts": table,
            "molecule_names": np.concatenate(words),
            "molecule_runs": np.hstack(runs),
        }

    def _load(self, stored: Arrays) -> None:
        steps, counts = stored["molecule_runs"].astype(np.int64)
        if counts.sum() > 2**33:
            raise DamagedError("it has more atoms than any file")
        rest = {True: stored["molecule_names"].astype(str), False: steps.repeat(counts)}
        for place, number, n_rows, width in stored["molecule_parts"].tolist():
            name, shape = _NAMES[number], (n_rows,) if width < 0 else (n_rows, width)
            own, rest[name in _WORDS] = np.split(rest[name in _WORDS], [math.prod(shape)])
            if self._places[-1:] != [place]:
                self._places.append(place)
                self._sets.append({})
            values = (
                own if name in _WORDS else own.cumsum().astype("u4" if name in INDICES else "i8")
            )
            self._sets[-1][name] = values.reshape(shape)
