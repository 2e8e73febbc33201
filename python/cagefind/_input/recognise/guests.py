"""Which of the atoms that are not water form which molecules, and what those are called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, offsets_of
from cagefind._input.elements import BEAD, VIRTUAL, roles_of
from cagefind._input.snapshot import Atoms, Label


class Kind(NamedTuple):
    name: str
    #: Of one molecule's atoms.
    labels: list[Label]


class Molecules(NamedTuple):
    """Molecule m is the atoms members[offsets[m]:offsets[m + 1]], and of kinds[kind_of[m]]."""

    members: Indices
    offsets: Indices
    kind_of: Indices
    kinds: list[Kind]

    def species(self, threads: int) -> Counter[str]:
        """How many have each name."""
        species: Counter[str] = Counter()
        counts = _core.count_labels(self.kind_of, len(self.kinds), threads)
        for kind, count in zip(self.kinds, counts, strict=True):
            species[kind.name] += count
        return +species


def find_molecules(
    atoms: Atoms,
    elements: Sequence[str],
    others: Indices,
    waters: Indices,
    positions: Floats,
    box: _core.Box,
    threads: int,
) -> Molecules:
    """Groups the atoms `others` by the file's molecule numbers, or else by their bonds."""
    if len(others) == 0:
        return Molecules(others, np.zeros(1, np.uint32), others, [])
    offsets, members = _group_as_numbered(atoms, others, waters, threads) or _core.group_by_bonds(
        others, positions, box, atoms.label_of, roles_of(atoms.labels, elements), threads
    )
    label_of = atoms.label_of.take(members)
    kind_of, examples = _core.find_kinds(label_of, offsets, threads)
    kinds = []
    for example in examples.tolist():
        numbers = label_of[offsets[example] : offsets[example + 1]].tolist()
        labels = [atoms.labels[i] for i in numbers]
        kinds.append(Kind(_name(labels, [elements[i] for i in numbers]), labels))
    return Molecules(members, offsets, kind_of, kinds)


def named(kinds: list[Kind], word: str) -> list[int]:
    """The kinds that have this name, or else those with an atom of this name or type."""
    return [i for i, kind in enumerate(kinds) if kind.name.upper() == word.upper()] or [
        i for i, kind in enumerate(kinds) if any(label.matches(word) for label in kind.labels)
    ]


def select(molecules: Molecules, words: Collection[str]) -> Molecules:
    wanted = np.zeros(len(molecules.kinds), bool)
    wanted[[i for word in words for i in named(molecules.kinds, word)]] = True
    chosen, sizes = wanted.take(molecules.kind_of), np.diff(molecules.offsets)
    offsets = offsets_of(sizes[chosen])
    members = molecules.members[np.repeat(chosen, sizes)]
    return Molecules(members, offsets, molecules.kind_of[chosen], molecules.kinds)


def _group_as_numbered(
    atoms: Atoms, others: Indices, waters: Indices, threads: int
) -> tuple[Indices, Indices] | None:
    """Offsets and members. None if the file numbers no molecules, or gives one number to many."""
    numbers = atoms.molecules
    if numbers is None:
        return None
    sample = numbers[waters[:1000]]
    if len(sample) > 2 * len(set(sample.tolist())):
        return None
    residues, residue_of = np.unique([label.residue for label in atoms.labels], return_inverse=True)
    if residues[-1]:
        return _core.group_by_residue(
            others, numbers, atoms.label_of, residue_of.astype(np.uint32), threads
        )
    offsets, members = _core.group_by_number(others, numbers, threads)
    # In LAMMPS, molecule 0 means none, and people often give all their guests one number.
    lumped = numbers[members[0]] == 0 or (len(members) > 30 and len(offsets) == 2)
    return None if lumped else (offsets, members)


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
    shares: dict[str, float] = {}
    for label, element in zip(labels, elements, strict=True):
        if element != VIRTUAL:
            shares[element] = shares.get(element, 0) + label.occupancy
    # In a crystal, a guest's atoms may be spread over many sites, and its cage only partly filled.
    whole = min(1, max(shares.values())) or 1
    counts = {element: max(1, round(share / whole)) for element, share in shares.items()}
    hill = sorted(counts, key=lambda e: ("C" in counts and e != "C", "C" in counts and e != "H", e))
    return "".join(f"{e}{counts[e]}" if counts[e] > 1 else e for e in hill)
