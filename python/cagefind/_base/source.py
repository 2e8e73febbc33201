"""What a Frame remembers of the file that it came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cagefind._base.arrays import Arrays, Floats, Indices, Integers, Strings, offsets_of
from cagefind._base.cached import cached_property
from cagefind._base.light_types import NamedTuple, NDArray
from cagefind._core import LEAST_NUMBER


class Solutes(NamedTuple):
    """The atoms of the guests, each molecule whole: guest g has rows offsets[g]:offsets[g + 1]."""

    positions: Floats
    offsets: Indices
    names: Strings
    elements: Strings


class Bystander(NamedTuple):
    """The atoms of one species that is neither water nor a guest, such as a wall."""

    name: str
    #: In upper case: its names, and those of its atoms.
    words: frozenset[str]
    positions: Floats
    #: Whether it is no wall, and only the user's choice of guests leaves it out.
    is_left_out: bool = False

    def is_named(self, word: str) -> bool:
        return word.upper() in self.words


class AtomNames(NamedTuple):
    """Atom i has the residue and the name at label_of[i]."""

    label_of: Indices
    residues: list[str]
    names: list[str]


class Numbering(NamedTuple):
    """How a file numbers some of its atoms."""

    #: Their places in the file.
    atoms: Indices
    #: As in `Atoms`.
    serials: Integers | None
    #: The residue number of each.
    residues: NDArray[Any] | None

    def numbers(self) -> Integers:
        """(2, n): their atom and residue numbers, below `LEAST_NUMBER` where there are none."""
        numbers = np.full((2, len(self.atoms)), LEAST_NUMBER - 1)
        if self.serials is None:
            numbers[0] = self.atoms + 1
        elif len(self.serials):
            firsts, serials = self.serials.T
            numbers[0] = (
                self.atoms + (serials - firsts)[firsts.searchsorted(self.atoms, "right") - 1]
            )
        if self.residues is not None:
            numbers[1] = self.residues
        return numbers


class Layout:
    """Which of a file's atoms are which molecules. Frames with the same molecules share one.

    `others` are the atoms that are no part of a water, and `guests` the offsets and the atoms of
    the guests, or None if those come from another file. If the atoms are a selection, `indices` are
    theirs in the whole system. `numberings` are for the oxygens and the guests' first atoms.
    """

    def __init__(
        self,
        atoms: AtomNames,
        oxygens: Indices,
        hydrogens: Indices | None,
        others: Indices,
        guests: tuple[Indices, Indices] | None,
        indices: Indices | None,
        numberings: tuple[Numbering, Numbering],
    ) -> None:
        self.atoms, self._numberings = atoms, numberings
        self._oxygens, self._hydrogens, self._others = oxygens, hydrogens, others
        self._guests, self._indices = guests, indices

    @cached_property
    def atom_numbers(self) -> Arrays:
        """The arrays that `atom_numbers` in frame.py describes."""
        numbers: Arrays = {"water_atoms": self._water_atoms()}
        if self._guests is not None:
            offsets, members = self._guests
            numbers |= {"guest_atoms": members, "guest_sizes": np.diff(offsets)}
        if self._indices is not None:
            for name in numbers.keys() - {"guest_sizes"}:
                numbers[name] = self._indices[numbers[name]]
        numbers["water_numbers"], numbers["guest_numbers"] = map(
            Numbering.numbers, self._numberings
        )
        return numbers

    def _water_atoms(self) -> Indices:
        """All of each water's atoms if they stand together, else its O, H and H."""
        known = self._oxygens[:, None]
        if self._hydrogens is not None:
            known = np.hstack([known, self._hydrogens.reshape(-1, 2)])
        in_water = np.delete(np.arange(len(self.atoms.label_of), dtype=np.uint32), self._others)
        if len(known) == 0 or len(in_water) % len(known):
            return known
        runs = in_water.reshape(len(known), -1)
        return runs if ((runs[:, :1] <= known) & (known <= runs[:, -1:])).all() else known


class Source(NamedTuple):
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
    #: How many atoms the walls of each name have.
    walls: Counter[str] | None = None
    #: The names of the guests that their elements show to be ions.
    ions: frozenset[str] = frozenset()
    bystanders: tuple[Bystander, ...] = ()
    #: In daltons, of the species whose atoms tell it.
    masses: Mapping[str, float] = {}

    def repeated(self, copies: int, tiled: Callable[[Floats], Floats]) -> Source:
        old = self.solutes
        offsets = offsets_of(np.tile(np.diff(old.offsets), copies))
        names, elements = np.tile(old.names, copies), np.tile(old.elements, copies)
        solutes = Solutes(tiled(old.positions), offsets, names, elements)
        species = Counter({name: count * copies for name, count in self.species.items()})
        walls = Counter({name: count * copies for name, count in (self.walls or {}).items()})
        others = tuple(one._replace(positions=tiled(one.positions)) for one in self.bystanders)
        return Source(
            self.water,
            self.fault,
            solutes,
            species,
            None,
            None,
            walls,
            self.ions,
            others,
            self.masses,
        )
