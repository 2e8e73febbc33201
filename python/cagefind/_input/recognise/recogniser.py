"""From a file's atoms to a Frame. What is learnt of one frame serves for the next."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, Strings, core_box
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame, adopt_arrays
from cagefind._base.source import AtomNames, Layout, Solutes, Source
from cagefind._input.elements import element_of
from cagefind._input.recognise import guests
from cagefind._input.recognise.water import Gathered, Water, WaterFinder
from cagefind._input.snapshot import Atoms, Snapshot, threads_for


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


def _are_too_close(oxygens: Floats, hydrogens: Floats) -> bool:
    """Judged by the first hundred waters, though the very first usually settles it."""
    return all(
        abs(hydrogens.item(2 * water, axis) - oxygens.item(water, axis)) < 0.15
        for water in range(min(len(oxygens), 100))
        for axis in range(3)
    )


class Recogniser:
    """`same_atoms` says that all frames have the same atoms; `keep_atoms` keeps their positions."""

    def __init__(
        self,
        water: tuple[str, ...],
        guest_words: tuple[str, ...],
        threads: int,
        *,
        same_atoms: bool,
        keep_atoms: bool,
    ) -> None:
        self._water_words, self._guest_words, self.threads = water, guest_words, threads
        self._same_atoms, self._keep_atoms = same_atoms, keep_atoms
        self._atoms: Atoms | None = None
        self._separate_atoms: Atoms | None = None

    def frame(self, snapshot: Snapshot, separate: Snapshot | None) -> Frame:
        """`separate` holds the guests, if they are in a file of their own."""
        assert snapshot.atoms is not None
        box = core_box(snapshot.box, snapshot.periodic)
        gathered = None
        if self._atoms is not None and (self._same_atoms or self._has_same_atoms(snapshot.atoms)):
            gathered = self._gather(snapshot, box)
        # Hydrogens can change oxygens: in reactive runs, and in dumps whose rows have no ids.
        if gathered is None or gathered[2]:
            gathered = self._learn(snapshot, box, with_guests=separate is None)
        oxygens, hydrogens, _ = gathered
        if len(hydrogens) and _are_too_close(oxygens, hydrogens):
            raise CagefindError(
                "the O-H bonds are under 0.2 Å long; the lengths are probably in nm but were read "
                "as Å (--units nm)"
            )
        if separate is not None:
            self._learn_separate(separate, box)
        centres, solutes = self._guests.gather(
            separate or snapshot, box, self._threads(snapshot.atoms)
        )
        water, positions = self._water, snapshot.positions if self._keep_atoms else None
        species = self._guests.species
        frame = adopt_arrays(
            oxygens,
            hydrogens.reshape(-1, 2, 3) if len(hydrogens) else None,
            snapshot.box,
            snapshot.periodic,
            centres,
            self._guests.names,
            source=Source(
                water.description, water.fault, solutes, species, self._layout, positions
            ),
        )
        frame.time, frame.step = snapshot.time, snapshot.step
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
        guest_atoms = None
        if with_guests:
            self._learn_guests(snapshot, box, water.elements, water.others, water.oxygens)
            guest_atoms = self._guests.molecules.offsets, self._guests.molecules.members
        atoms = self._atoms = snapshot.atoms.only(water.others)
        names = AtomNames(
            atoms.label_of,
            [label.residue for label in atoms.labels],
            [
                label.name or label.element or element or label.type
                for label, element in zip(atoms.labels, water.elements, strict=True)
            ],
        )
        self._layout = Layout(
            names, water.oxygens, water.hydrogens, water.others, guest_atoms, atoms.indices
        )
        return finder.gathered or self._gather(snapshot, box)

    def _has_same_atoms(self, atoms: Atoms) -> bool:
        assert self._atoms is not None
        same_count = len(atoms.label_of) == len(self._atoms.label_of)
        return same_count and self._atoms.same_as(atoms.only(self._water.others))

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
        label_of = atoms.label_of.take(molecules.members)
        names = np.array([label.name or label.element or label.type for label in atoms.labels], str)
        self._guests = _Guests(
            molecules,
            np.array([kind.name for kind in molecules.kinds], str).take(molecules.kind_of),
            molecules.species(threads),
            names.take(label_of),
            np.array(elements, str).take(label_of),
        )


def describe_guests(species: Counter[str]) -> str:
    counts = species.most_common()
    listed = ", ".join(f"{count} {name}" for name, count in counts[:8])
    return (listed or "none") + (f" and {len(counts) - 8} more kinds" if len(counts) > 8 else "")
