"""The names of a chunk's guests and the atoms of its molecules. They seldom change from frame to
frame, so a set of them is stored once, under the place of the first frame that has it."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Arrays
from cagefind._base.errors import DamagedError

# Indices, which mostly rise by one and so are stored as their differences.
_NUMBERS = ("water_numbers", "guest_numbers")
_INDICES = ("water_atoms", "guest_atoms", "additive_guests", *_NUMBERS)
_WORDS = ("guest_names", "ion_names")
_NAMES = (*_WORDS, "guest_sizes", *_INDICES)


class MoleculeSets:
    def __init__(self, stored: Arrays | None = None) -> None:
        self._places: list[int] = []
        self._sets: list[Arrays] = []
        if stored is not None:
            self._load(stored)

    def note(self, place: int, molecules: Arrays) -> None:
        """Places ascend."""
        last = self._sets[-1] if self._sets else {}
        if last.keys() != molecules.keys() or not all(
            array is last[name] or np.array_equal(array, last[name])
            for name, array in molecules.items()
        ):
            self._places.append(place)
            self._sets.append(molecules)

    def at(self, place: int) -> Arrays:
        if not self._places or place < self._places[0]:
            raise DamagedError("it does not name its guests")
        return self._sets[sum(first <= place for first in self._places) - 1]

    def arrays(self, n_frames: int) -> Arrays:
        """A set is left out if its frame was noted, but failed to join the chunk."""
        places = [place for place in self._places if place < n_frames]
        arrays: Arrays = {"molecule_places": np.array(places, np.int64)}
        for place, molecules in zip(places, self._sets, strict=False):
            for name, array in molecules.items():
                if name in _INDICES:
                    steps = np.diff(array.ravel().astype(np.int64), prepend=0)
                    array = steps.reshape(array.shape)
                arrays[f"{name}_{place}"] = array
        return arrays

    def _load(self, stored: Arrays) -> None:
        if "molecule_places" not in stored:
            raise DamagedError("it has no molecule_places")
        self._places = stored["molecule_places"].ravel().tolist()
        for place in self._places:
            molecules = {n: stored[key] for n in _NAMES if (key := f"{n}_{place}") in stored}
            for name in molecules.keys() - _WORDS:
                array = molecules[name].astype(np.int64)
                values = array.cumsum().reshape(array.shape) if name in _INDICES else array
                molecules[name] = values if name in _NUMBERS else values.astype(np.uint32)
            self._sets.append(molecules)
