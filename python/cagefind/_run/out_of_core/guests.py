"""The guests among a frame's atoms on disk.

They are recognised as in memory: all at once if their atoms fit, and otherwise a stretch of the
file at a time, which needs each molecule's atoms to stand together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, Integers, core_box
from cagefind._base.errors import CagefindError
from cagefind._input.frame_source import FrameReader
from cagefind._input.recognise.recognition import Guests, Recognition
from cagefind._input.snapshot import Atoms, Label, Snapshot
from cagefind._run.out_of_core.large_frame import Molecules, numbered
from cagefind._run.out_of_core.spill import Spill, SpilledAtoms
from cagefind._run.out_of_core.waters import Roles

# A molecule with an atom among so many at the end of a stretch may go on, and waits for the next.
_TAIL = 2000

_TOO_LARGE = "in a frame too large for --max-memory"


class _Stretch(NamedTuple):
    positions: Floats
    label_of: Indices
    #: Zeros where the file has none.
    molecules: Indices
    ids: Integers

    def only(self, atoms: NDArray[Any] | slice) -> _Stretch:
        return _Stretch._make(column[atoms] for column in self)


class GuestSpill:
    """Takes a frame's atoms that are not water, and keeps the centre and species of each guest."""

    def __init__(self, snapshot: Snapshot, reader: FrameReader) -> None:
        self._snapshot, self._reader = snapshot, reader
        self._box = core_box(snapshot.box, snapshot.periodic)
        self._rows = Spill(np.float64, 5)
        self._absent: dict[str, str] | None = None
        self.species: Counter[str] = Counter()
        self.ions: frozenset[str] = frozenset()

    def molecules(self) -> Molecules:
        if self._absent:
            raise CagefindError(next(iter(self._absent.values())))
        return Molecules(self._rows.batches, self._rows.count)

    def add_all(self, atoms: Atoms, positions: Floats) -> None:
        self._keep(self._recognise(atoms, positions), positions, slice(None))

    def add_spilled(self, atoms: SpilledAtoms, roles: Roles, most_atoms: int) -> None:
        if (roles.in_water & roles.outside_water).any():
            raise CagefindError(f"{_TOO_LARGE}, no guest may share a name or type with the water")
        assert self._snapshot.atoms is not None
        labels, has_numbers = self._snapshot.atoms.labels, atoms.molecules.count > 0
        waiting: list[_Stretch] = []
        is_in_parts = False
        for some in self._other_atoms(atoms, roles):
            waiting.append(some)
            if sum(len(each.ids) for each in waiting) > most_atoms:
                is_in_parts = True
                waiting = [self._add_part(_joined(waiting), labels, has_numbers, _TAIL)]
        rest = _joined(waiting)
        if is_in_parts:
            self._add_part(rest, labels, has_numbers, 0)
        else:
            rest = rest.only(np.argsort(rest.ids, kind="stable"))
            numbers = rest.molecules if has_numbers else None
            self.add_all(Atoms(labels, rest.label_of, numbers), rest.positions)

    def _other_atoms(self, atoms: SpilledAtoms, roles: Roles) -> Iterator[_Stretch]:
        molecules, ids = atoms.molecules.batches(), atoms.ids.batches()
        for points, labels in zip(atoms.positions.batches(), atoms.label_of.batches(), strict=True):
            none = np.zeros(len(labels), np.uint32)
            points = self._reader.convert(points, self._snapshot)
            batch = _Stretch(points, labels, next(molecules, none), next(ids, none.astype(int)))
            yield batch.only(~roles.in_water[labels])

    def _add_part(
        self, part: _Stretch, labels: Sequence[Label], has_numbers: bool, tail: int
    ) -> _Stretch:
        """Returns the atoms that are left for the next part."""
        atoms = Atoms(labels, part.label_of, part.molecules if has_numbers else None)
        guests = self._recognise(atoms, part.positions)
        starts, sizes = guests.offsets[:-1].astype(np.intp), np.diff(guests.offsets)
        is_left = np.arange(len(part.ids)) >= len(part.ids) - tail
        is_done = ~np.logical_or.reduceat(is_left[guests.members], starts)
        is_left[guests.members] = np.repeat(~is_done, sizes)

        if guests.walls and not self._reader.source.words.guests:
            raise CagefindError(f"{_TOO_LARGE} that has walls, name the guests with --guests")
        lone = starts[is_done & (sizes == 1)]
        is_named = ~np.char.isdecimal(guests.atom_names[lone])
        elements = guests.elements[lone]
        is_torn = ((elements == "H") | ((elements == "O") & is_named)).any()
        if is_torn or (sizes.max(initial=0) > 1 and (np.diff(part.ids) < 0).any()):
            raise CagefindError(
                f"{_TOO_LARGE}, the atoms of each guest must stand together; sort the file by id, "
                "or allow more memory"
            )
        self._keep(guests, part.positions, is_done)
        return part.only(is_left)

    def _recognise(self, atoms: Atoms, positions: Floats) -> Guests:
        words = self._reader.source.words._replace(water=())
        recognition = Recognition(atoms, positions, self._box, words, {}, 1)
        guests, absent = recognition.find_guests(None), recognition.absent
        known = absent if self._absent is None else self._absent
        self._absent = {key: message for key, message in absent.items() if key in known}
        return guests

    def _keep(self, guests: Guests, positions: Floats, chosen: NDArray[Any] | slice) -> None:
        _, centres = _core.gather_molecules(positions, guests.members, guests.offsets, self._box, 1)
        names, name_of, sizes = np.unique(
            guests.names[chosen], return_inverse=True, return_counts=True
        )
        self.ions |= guests.ions
        self.species.update(dict(zip(names.tolist(), sizes.tolist(), strict=True)))
        numbers = np.array([list(self.species).index(name) for name in names], float)
        self._rows.add(numbered(self._rows.count, centres[chosen], numbers[name_of]))


def _joined(stretches: list[_Stretch]) -> _Stretch:
    return _Stretch._make(map(np.concatenate, zip(*stretches, strict=True)))
