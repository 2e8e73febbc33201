"""Which of the atoms that are not water form which molecules, and what those are called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays import Floats, Indices, Strings
from .elements import BEAD, VIRTUAL
from .snapshot import Atoms, Label

# The longest covalent bonds, in ångström: between heavy atoms (C-Br), to a hydrogen (S-H), in H2.
_LONGEST_BOND = np.array([2.0, 1.45, 0.9])
_LONGEST_BOND_OF_UNKNOWNS = 1.75


class Molecules(NamedTuple):
    """Molecule m is the atoms members[offsets[m]:offsets[m + 1]]."""

    members: Indices
    offsets: Indices
    names: Strings


def find_molecules(
    atoms: Atoms,
    elements: Sequence[str],
    others: Indices,
    waters: Indices,
    positions: Floats,
    box: _core.Box,
) -> Molecules:
    """Groups the atoms `others` by the file's molecule numbers, or else by their bonds."""
    if len(others) == 0:
        return Molecules(others, np.zeros(1, np.uint32), np.empty(0, str))
    label_of = atoms.label_of[others]
    numbers = _numbers_from_file(atoms, others, waters)
    if numbers is None:
        numbers = _numbers_from_bonds(positions[others], np.array(elements)[label_of], box)
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order].astype(np.int64), prepend=-1))
    offsets = np.append(starts, len(others)).astype(np.uint32)

    # Molecules with the same labels have the same sum of these, so each kind is named once.
    weights = np.array([hash((i, 0.5)) for i in range(len(atoms.labels))]).astype(np.uint64)
    weights = (weights ^ weights >> np.uint64(29)) * weights
    label_of = label_of[order]
    sums = np.add.reduceat(weights[label_of], starts)
    _, examples, kind_of = np.unique(sums, return_index=True, return_inverse=True)
    kinds = (label_of[offsets[m] : offsets[m + 1]].tolist() for m in examples)
    names = [_name([atoms.labels[i] for i in kind], [elements[i] for i in kind]) for kind in kinds]
    return Molecules(others[order], offsets, np.array(names)[kind_of])


def named(molecules: Molecules, atoms: Atoms, word: str) -> np.typing.NDArray[np.bool_]:
    """The molecules that have this name, or else those with an atom of this name or type."""
    chosen: np.typing.NDArray[np.bool_] = np.char.upper(molecules.names) == word.upper()
    if chosen.any() or len(chosen) == 0:
        return chosen
    matches = np.array([label.matches(word) for label in atoms.labels])
    return np.logical_or.reduceat(
        matches[atoms.label_of[molecules.members]], molecules.offsets[:-1]
    )


def select(molecules: Molecules, atoms: Atoms, words: Collection[str]) -> Molecules:
    chosen = np.any([named(molecules, atoms, word) for word in words], axis=0)
    sizes = np.diff(molecules.offsets)
    offsets = np.append(0, np.cumsum(sizes[chosen])).astype(np.uint32)
    return Molecules(molecules.members[np.repeat(chosen, sizes)], offsets, molecules.names[chosen])


def _numbers_from_file(atoms: Atoms, others: Indices, waters: Indices) -> Indices | None:
    """None if the file numbers no molecules, or gives one number to many."""
    if atoms.molecules is None:
        return None
    sample = atoms.molecules[waters[:1000]]
    if len(sample) > 2 * len(set(sample.tolist())):
        return None
    numbers = atoms.molecules[others]
    residues = np.unique([label.residue for label in atoms.labels], return_inverse=True)
    if not residues[0][-1]:
        # In LAMMPS, molecule 0 means none, and people often give all their guests one number.
        lumped = numbers.min() == 0 or (len(numbers) > 30 and numbers.min() == numbers.max())
        return None if lumped else numbers
    # Residue numbers wrap round, so a molecule ends wherever the number or the residue changes.
    residue = residues[1][atoms.label_of[others]]
    ends = (np.diff(numbers) != 0) | (np.diff(residue) != 0) | (np.diff(others) != 1)
    return np.append(0, np.cumsum(ends)).astype(np.uint32)


def _numbers_from_bonds(points: Floats, elements: Strings, box: _core.Box) -> Indices:
    a, b, vectors = _core.find_contacts(points, box, float(_LONGEST_BOND[0]), 1)
    is_hydrogen = (elements == "H").astype(np.intp)
    longest = _LONGEST_BOND[is_hydrogen[a] + is_hydrogen[b]]
    unknown = (elements[a] == "") | (elements[b] == "")
    longest[unknown] = np.minimum(longest[unknown], _LONGEST_BOND_OF_UNKNOWNS)
    bonded = np.linalg.norm(vectors, axis=1) <= longest
    return _core.find_components(len(points), a[bonded], b[bonded])


def _name(labels: list[Label], elements: list[str]) -> str:
    """The residue name, else the formula, else the type numbers."""
    first = labels[0]
    if first.residue:
        return first.residue
    if len(labels) == 1 and (first.element or first.name) and not first.type.isdecimal():
        return first.element if len(first.name) < 2 and first.element else first.name
    if "" in elements or BEAD in elements or all(element == VIRTUAL for element in elements):
        kinds = sorted({label.name or label.type for label in labels}, key=lambda k: (len(k), k))
        return ("type " if kinds[0].isdecimal() else "") + "+".join(kinds)
    counts = Counter(element for element in elements if element != VIRTUAL)
    hill = sorted(counts, key=lambda e: ("C" in counts and e != "C", "C" in counts and e != "H", e))
    return "".join(element + str(counts[element]) * (counts[element] > 1) for element in hill)
