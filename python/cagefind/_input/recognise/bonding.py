"""The second step of recognition: chemical bonds, from the file's or else from covalent radii."""

from __future__ import annotations

from collections import Counter

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Bytes, Flags, Floats, Indices, Integers
from cagefind._core import AtomRole
from cagefind._input.elements import BEAD, UNKNOWN, VIRTUAL, properties_of
from cagefind._input.recognise.labels import LabelTable
from cagefind._input.recognise.overruling import overrule_names
from cagefind._input.snapshot import Atoms

# All in ångström. This is the longest bond to an atom of unknown element: Si-O is 1.6, and the
# closest ions, Li and Al, keep 1.8 from a water.
UNKNOWN_BOND = 1.75
# How far a bond may exceed the sum of the covalent radii, and the longest of all (Ag-Ag is 2.9).
_TOLERANCE, _LONGEST_BOND = 0.4, 3.0
_OVERLAP = 0.5

# Their contacts with other atoms last only moments, so they make no molecules.
_NEVER_BONDED = {"He", "Ne", "Ar", "Kr", "Xe", "Rn", "Li", "Na", "K", "Rb", "Cs"}
# These hold minerals together, but their halides in water are only ion pairs.
_ALKALINE_EARTHS, _HALOGENS = {"Mg", "Ca", "Sr", "Ba"}, {"F", "Cl", "Br", "I"}
_LIGHT = ("H", VIRTUAL)

_ROLES = {
    UNKNOWN: AtomRole.UNKNOWN_ELEMENT,
    "O": AtomRole.OXYGEN,
    "H": AtomRole.HYDROGEN,
    "C": AtomRole.CARBON,
    VIRTUAL: AtomRole.VIRTUAL_SITE,
}
# A type that water shares with a mineral is still oxygen if this many atoms have water's shape.
_SURE_SHAPES = 20


class Bonding:
    """The bonds among some of a frame's atoms, which go by their places in `atoms`.

    It also settles, in the table, which labels of unknown element are water's O and H.
    """

    def __init__(
        self,
        table: LabelTable,
        labels: list[int],
        described: Atoms,
        positions: Floats,
        box: _core.Box,
        threads: int,
    ) -> None:
        self.table, self.labels, self.box, self.threads = table, labels, box, threads
        #: The index of each in the frame.
        self.atoms = table.atoms(labels)
        is_all = len(self.atoms) == len(positions)
        some = slice(None) if is_all else self.atoms
        self.positions = positions if is_all else positions.take(self.atoms, axis=0)
        self.label_of: Indices = described.label_of[some]
        #: The file's molecule numbers, unless it has none that could be.
        self.numbers: Indices | None = None
        if described.molecules is not None:
            self.numbers = described.molecules[some]
        #: The file's bonds, as rows.
        self.stated = _among(described.bonds, self.atoms, len(positions))

        overrule_names(table, self.positions, self.label_of, box, threads)
        elements = {table.elements[i] for i in labels}
        reach = max([UNKNOWN_BOND, *(_longest_bond(a, b) for a in elements for b in elements)])
        labelled = self.positions, self.label_of, len(table.labels)
        geometry = _core.AtomGeometry(*labelled, box, reach, self.stated.ravel(), threads)
        if UNKNOWN in elements:
            self._infer_elements(geometry)
        self._connect(geometry)
        if self.numbers is not None and self._numbers_cut_hydrogens(self.numbers):
            self.numbers = None
            self._connect(geometry)

    def __len__(self) -> int:
        return len(self.atoms)

    def of_labels(self, labels: list[int]) -> Flags:
        """Whether each atom has one of these labels."""
        flags: Flags = self.table.flags(labels).take(self.label_of)
        return flags

    def per_label(self, chosen: Flags) -> Integers:
        """How many of the chosen atoms have each label."""
        return np.bincount(self.label_of[chosen], minlength=len(self.table.labels))

    def metals(self) -> list[int]:
        """Their labels."""
        known = (i for i in self.labels if self.table.elements[i] not in (UNKNOWN, BEAD, VIRTUAL))
        return [i for i in known if properties_of(self.table.elements[i]).is_metal]

    def bonded_to(self, partners: Flags) -> Integers:
        """Each atom's number of bonds to heavy atoms among these."""
        first, second = self.bonds.T
        ends = np.concatenate([first[partners[second]], second[partners[first]]])
        return np.bincount(ends, minlength=len(self))

    def _roles(self) -> bytes:
        return bytes(_ROLES.get(element, AtomRole.HEAVY) for element in self.table.elements)

    def _infer_elements(self, geometry: _core.AtomGeometry) -> None:
        """A bare type is oxygen if its atoms have the shape of water, and its partners hydrogen."""
        table, shapes = self.table, geometry.find_shapes(self._roles())
        centres: Counter[int] = Counter()
        for centre, _, _, count in shapes:
            centres[centre] += count
        sure = max(_SURE_SHAPES, centres.total() / 2)
        found = {i for i, count in centres.items() if count > min(table.counts[i] / 2, sure)}
        # A stray atom in a crowded frame must not make a hydrogen of its whole type.
        arms: Counter[int] = Counter()
        for centre, first, second, count in shapes:
            for arm in (first, second) if centre in found else ():
                arms[arm] += count
        partners = {i for i, n in arms.items() if n > min(table.counts[i] / 2, arms.total() / 10)}
        for i in table.having(self.labels, UNKNOWN):
            if (i in found) != (i in partners):
                table.elements[i] = "O" if i in found else "H"

    def _connect(self, geometry: _core.AtomGeometry) -> None:
        occupancies = np.array([x.occupancy if x.partial else 1.0 for x in self.table.labels])
        found = geometry.find_bonding(self._roles(), occupancies, self.numbers)
        holders, hydrogens, n_hydrogens, is_light, first, second, lengths, oxygens_touch = found
        #: The atom that a hydrogen or virtual site belongs to. Any other atom has itself.
        self.holders: Indices = holders
        #: The two nearest that each atom holds. For one that it lacks, it has itself.
        self.hydrogens: Indices = hydrogens.reshape(-1, 2)
        self.n_hydrogens: Bytes = n_hydrogens
        self.is_light: Flags = is_light.view(bool)
        #: Whether the oxygen of a whole water is closer to another than any hydrogen bond allows.
        self.oxygens_touch = oxygens_touch
        #: Whether the heavy atoms lie on top of one another.
        self.is_crushed = np.count_nonzero(lengths < _OVERLAP) > len(self)

        symbols, symbol_of = np.unique(self.table.elements, return_inverse=True)
        limits = np.array([[_longest_bond(a, b) for a in symbols] for b in symbols], ndmin=2)
        a, b = (symbol_of[self.label_of[ends]] for ends in (first, second))
        close = np.column_stack([first, second])[lengths <= limits[a, b]]
        # Pairs whose atoms both have stated bonds were not ruled out, and so are among those.
        stated = self.stated[~self.is_light[self.stated].any(axis=1)]
        if len(stated):
            has_stated = np.bincount(self.stated.ravel(), minlength=len(self)) > 0
            close = np.vstack([close[~has_stated[close].all(axis=1)], stated])
        #: Between heavy atoms, as rows.
        self.bonds: Indices = close

    def _numbers_cut_hydrogens(self, numbers: Indices) -> bool:
        """Some programs give every atom a residue of its own."""
        n_cut = np.count_nonzero(numbers != numbers[self.holders])
        return bool(n_cut > np.count_nonzero(self.is_light) / 2)


def _longest_bond(a: str, b: str) -> float:
    """Between heavy atoms of these elements, in ångström; 0 if they make none."""
    pair = {a, b}
    if pair & {*_NEVER_BONDED, *_LIGHT} or (pair & _ALKALINE_EARTHS and pair & _HALOGENS):
        return 0
    if pair & {UNKNOWN, BEAD}:
        return UNKNOWN_BOND
    radii = properties_of(a).covalent_radius + properties_of(b).covalent_radius
    return min(radii + _TOLERANCE, _LONGEST_BOND)


def _among(bonds: Indices | None, atoms: Indices, n_atoms: int) -> Indices:
    """The bonds that have both ends among `atoms`, by their places there."""
    if bonds is None:
        return np.empty((0, 2), np.uint32)
    places = np.full(n_atoms, len(atoms), np.uint32)
    places[atoms] = np.arange(len(atoms))
    ends = places[bonds]
    among: Indices = ends[(ends < len(atoms)).all(axis=1)]
    return among
