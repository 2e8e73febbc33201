"""From a file's atoms to a Frame. What is learnt of one frame serves for the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, Integers, Strings, core_box, take
from cagefind._base.columns import in_slices
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame
from cagefind._input.elements import element_of
from cagefind._input.recognise import guests
from cagefind._input.recognise.water import Gathered, Water, WaterFinder
from cagefind._input.snapshot import Atoms, Snapshot, threads_for


class Solutes(NamedTuple):
    """The atoms of the guests, each molecule whole: guest g has rows offsets[g]:offsets[g + 1]."""

    positions: Floats
    offsets: Indices
    names: Strings
    elements: Strings


class Layout(NamedTuple):
    """Which of a file's atoms are which molecules."""

    atoms: Atoms
    water: Water
    #: The file's index of each row of the solutes; None if those come from another file.
    guest_atoms: Indices | None

    def water_atoms(self, threads: int) -> Integers:
        """(waters, sites): all of each water's atoms if they stand together, else O, H and H."""
        oxygens, hydrogens, others = self.water.oxygens, self.water.hydrogens, self.water.others
        sites, left_over = divmod(len(self.atoms.label_of) - len(others), len(oxygens))
        waters_before = others - np.arange(len(others))  # the atoms of water before each other atom
        stand_together = left_over == 0

        def known(rows: slice) -> Integers:
            columns = [oxygens[rows, None]]
            columns += [] if hydrogens is None else [hydrogens.reshape(-1, 2)[rows]]
            return np.hstack(columns, dtype=np.int64)

        def runs(rows: slice) -> Integers:
            nonlocal stand_together
            first, last = sites * rows.start, sites * rows.stop
            low, high = np.searchsorted(waters_before, [first, last])
            is_water = np.ones(last + high - first - low, dtype=bool)
            is_water[others[low:high] - (first + low)] = False
            atoms: Integers = (first + low + np.flatnonzero(is_water)).reshape(-1, sites)
            named = known(rows)
            if not ((atoms[:, :1] <= named) & (named <= atoms[:, -1:])).all():
                stand_together = False
            return atoms

        if stand_together:
            atoms = in_slices(runs, len(oxygens), threads)
        return atoms if stand_together else in_slices(known, len(oxygens), threads)


class Source(NamedTuple):
    """What a Frame remembers of the file that it came from."""

    #: What was taken as water, for a person to check.
    water: str
    #: Why the frame has no hydrogens although the file has some.
    fault: str
    solutes: Solutes
    #: How many guests have each name.
    species: Counter[str]
    #: None after a repeat.
    layout: Layout | None
    #: Of all the file's atoms, where they were asked for.
    positions: Floats | None = None

    def repeated(self, copies: int, tiled: Callable[[Floats], Floats]) -> Source:
        old = self.solutes
        offsets = np.append(0, np.cumsum(np.tile(np.diff(old.offsets), copies))).astype(np.uint32)
        names, elements = np.tile(old.names, copies), np.tile(old.elements, copies)
        solutes = Solutes(tiled(old.positions), offsets, names, elements)
        species = Counter({name: count * copies for name, count in self.species.items()})
        return Source(self.water, self.fault, solutes, species, None)


class _Guests(NamedTuple):
    molecules: guests.Molecules
    names: Strings
    species: Counter[str]
    atom_names: Strings
    elements: Strings

    def gather(self, snapshot: Snapshot, box: _core.Box, threads: int) -> tuple[Floats, Solutes]:
        members, offsets = self.molecules.members, self.molecules.offsets
        whole, centres = _core.gather_molecules(snapshot.positions, members, offsets, box, threads)
        return centres, Solutes(whole, offsets, self.atom_names, self.elements)


class Recogniser:
    def __init__(self, water: tuple[str, ...], guest_words: tuple[str, ...], threads: int) -> None:
        self._water_words, self._guest_words, self.threads = water, guest_words, threads
        self._atoms: Atoms | None = None
        self._separate_atoms: Atoms | None = None

    def frame(self, snapshot: Snapshot, separate: Snapshot | None) -> Frame:
        """`separate` holds the guests, if they are in a file of their own."""
        assert snapshot.atoms is not None
        box = core_box(snapshot.box, snapshot.periodic)
        gathered = None
        if self._atoms is not None and self._has_same_atoms(snapshot.atoms):
            gathered = self._gather(snapshot, box)
        # Hydrogens can change oxygens: in reactive runs, and in dumps whose rows have no ids.
        if gathered is None or gathered[2]:
            gathered = self._learn(snapshot, box, with_guests=separate is None)
        oxygens, hydrogens, _ = gathered
        if len(hydrogens) and np.abs(hydrogens[:200:2] - oxygens[:100]).max() < 0.15:
            raise CagefindError(
                "the O-H bonds are under 0.2 Å long; the lengths are probably in nm but were read "
                "as Å (--units nm)"
            )
        assert self._atoms is not None
        if separate is not None:
            self._learn_separate(separate, box)
        centres, solutes = self._guests.gather(
            separate or snapshot, box, self._threads(snapshot.atoms)
        )
        frame = Frame.__new__(Frame)._adopt(
            oxygens,
            hydrogens.reshape(-1, 2, 3) if len(hydrogens) else None,
            snapshot.box,
            snapshot.periodic,
            centres,
            self._guests.names,
        )
        frame.time, frame.step = snapshot.time, snapshot.step
        water = self._water
        layout = Layout(self._atoms, water, None if separate else self._guests.molecules.members)
        frame._source = Source(
            water.description, water.fault, solutes, self._guests.species, layout
        )
        return frame

    def _threads(self, atoms: Atoms) -> int:
        return threads_for(len(atoms.label_of), self.threads)

    def _gather(self, snapshot: Snapshot, box: _core.Box) -> Gathered:
        water = self._water
        threads = threads_for(len(snapshot.positions), self.threads)
        return _core.gather_waters(snapshot.positions, water.oxygens, water.hydrogens, box, threads)

    def _learn(self, snapshot: Snapshot, box: _core.Box, with_guests: bool) -> Gathered:
        assert snapshot.atoms is not None
        finder = WaterFinder(snapshot.atoms, snapshot.positions, box, self.threads)
        self._water: Water = finder.find(
            self._water_words, self._guest_words if with_guests else ()
        )
        water = self._water
        if water.fault:
            warn(f"{water.fault}, so bonds go by distance alone")
        if with_guests:
            self._learn_guests(snapshot, box, water.elements, water.others, water.oxygens)
        self._atoms = snapshot.atoms.only(water.others, self._threads(snapshot.atoms))
        return finder.gathered or self._gather(snapshot, box)

    def _has_same_atoms(self, atoms: Atoms) -> bool:
        assert self._atoms is not None
        same_count = len(atoms.label_of) == len(self._atoms.label_of)
        return same_count and self._atoms.same_as(
            atoms.only(self._water.others, self._threads(atoms))
        )

    def _learn_separate(self, snapshot: Snapshot, box: _core.Box) -> None:
        atoms = snapshot.atoms
        assert atoms is not None
        if self._separate_atoms is None or not self._separate_atoms.same_as(atoms):
            every = np.arange(len(atoms.label_of), dtype=np.uint32)
            elements = [element_of(label) for label in atoms.labels]
            self._learn_guests(snapshot, box, elements, every, every[:0])
            self._separate_atoms = atoms

    def _learn_guests(
        self,
        snapshot: Snapshot,
        box: _core.Box,
        elements: list[str],
        others: Indices,
        waters: Indices,
    ) -> None:
        atoms = snapshot.atoms
        assert atoms is not None
        threads = self._threads(atoms)
        molecules = guests.find_molecules(
            atoms, elements, others, waters, snapshot.positions, box, threads
        )
        for word in self._guest_words:
            if not guests.named(molecules.kinds, word):
                raise CagefindError(
                    f"--guests {word} matches nothing; besides water the file has "
                    f"{describe_guests(molecules.species(threads))} (a file of guests goes to "
                    "--guest-file)"
                )
        if self._guest_words:
            molecules = guests.select(molecules, self._guest_words)
        label_of = take(atoms.label_of, molecules.members, threads)
        names = np.array([label.name or label.element or label.type for label in atoms.labels], str)
        self._guests = _Guests(
            molecules,
            take(
                np.array([kind.name for kind in molecules.kinds], str), molecules.kind_of, threads
            ),
            molecules.species(threads),
            take(names, label_of, threads),
            take(np.array(elements, str), label_of, threads),
        )


def describe_guests(species: Counter[str]) -> str:
    counts = species.most_common()
    listed = ", ".join(f"{count} {name}" for name, count in counts[:8])
    return (listed or "none") + (f" and {len(counts) - 8} more kinds" if len(counts) > 8 else "")
