"""The atoms that are not water, as molecules; and which of those are walls."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Indices, offsets_of, row_numbers
from cagefind._base.light_types import NamedTuple
from cagefind._input.recognise.bonding import Bonding

# A molecule number joins at most so many unbonded parts, each within so many ångström of another.
# That serves coarse-grained beads, and leaves a phase under one number as its molecules.
_MOST_PARTS, _BEAD_REACH = 12, 5.0

# A wall has at least so many heavy atoms, with more bonds than any chain has (graphene has 1.5 an
# atom, silica 1.33, a protein 1.03), and is wider than a cage, in ångström.
_WALL_ATOMS, _WALL_BONDS, _WALL_WIDTH = 24, 1.2, 10.0


class Molecules(NamedTuple):
    """Molecule m is the atoms members[offsets[m]:offsets[m + 1]], as places in a Bonding."""

    offsets: Indices
    members: Indices

    @property
    def firsts(self) -> Indices:
        """The first atom of each."""
        return self.members.take(self.offsets[:-1])

    def only(self, chosen: Flags) -> Molecules:
        sizes = np.diff(self.offsets)
        return Molecules(offsets_of(sizes[chosen]), self.members[np.repeat(chosen, sizes)])

    def number_of(self, n_atoms: int) -> Indices:
        """The molecule of each atom."""
        numbers = np.zeros(n_atoms, np.uint32)
        numbers[self.members] = row_numbers(self.offsets)
        return numbers


class Solids(NamedTuple):
    """All that is not water."""

    molecules: Molecules
    walls: Molecules
    #: For each atom, whether its molecule is bonded to another, as a polymer's residues are.
    is_linked: Flags
    #: The bonds within the molecules, as rows.
    bonds: Indices


def form_molecules(bonding: Bonding, is_other: Flags) -> Solids:
    """The molecules and walls of the atoms that are no part of a water."""
    count, threads = len(bonding), bonding.threads
    others = np.flatnonzero(is_other).astype(np.uint32)
    light = others[bonding.holders[others] != others]
    stated = bonding.stated[bonding.is_light[bonding.stated].any(axis=1)]
    bonds = np.vstack([bonding.bonds, np.column_stack([light, bonding.holders[light]]), stated])
    bonds = bonds[is_other[bonds[:, 0]] & is_other[bonds[:, 1]]]
    body_of = _components(count, bonds, threads)

    is_wall = _find_walls(bonding, others, body_of)
    walls = Molecules(*_core.group_by_number(others[is_wall[others]], body_of, threads))
    if is_wall.any():
        others, bonds = others[~is_wall[others]], bonds[~is_wall[bonds[:, 0]]]

    is_cut = _are_apart(bonding, *bonds.T)
    is_linked = np.zeros(count, bool)
    if is_cut.any():
        is_linked = np.isin(body_of, body_of[bonds[is_cut, 0]])
        bonds = bonds[~is_cut]
    part_of = _components(count, bonds, threads) if is_cut.any() else body_of
    return Solids(_join_by_numbers(bonding, others, part_of), walls, is_linked, bonds)


def _components(count: int, bonds: Indices, threads: int) -> Indices:
    first, second = np.ascontiguousarray(bonds.T)
    return _core.find_components(count, first, second, threads)


def _find_walls(bonding: Bonding, others: Indices, body_of: Indices) -> Flags:
    """Whether each atom is part of a wall."""
    n_atoms = np.bincount(body_of[others[~bonding.is_light[others]]], minlength=len(bonding))
    first, second = (body_of[ends] for ends in bonding.bonds.T)
    n_bonds = np.bincount(first[first == second], minlength=len(bonding))
    is_wall = (n_atoms >= _WALL_ATOMS) & (n_bonds >= _WALL_BONDS * n_atoms)
    # A crystal's guest, spread over many sites, is as dense but not as wide.
    if is_wall.any():
        offsets, members = _core.group_by_number(others[is_wall[body_of[others]]], body_of, 1)
        whole, _ = _core.gather_molecules(bonding.positions, members, offsets, bonding.box, 1)
        starts = offsets[:-1].astype(np.intp)
        widths = np.maximum.reduceat(whole, starts) - np.minimum.reduceat(whole, starts)
        is_wall[body_of[members[starts]]] = widths.max(axis=1) > _WALL_WIDTH
    flags: Flags = is_wall[body_of]
    return flags


def _residue_numbers(bonding: Bonding) -> Indices:
    """The number of each label's residue name."""
    residues = [label.residue for label in bonding.table.labels]
    return np.unique(residues, return_inverse=True)[1].astype(np.uint32)


def _are_apart(bonding: Bonding, first: Indices, second: Indices) -> Flags:
    """Whether the file puts atoms in different molecules."""
    if bonding.numbers is None:
        return np.zeros(len(first), bool)
    residue_of = _residue_numbers(bonding).take(bonding.label_of)
    apart: Flags = bonding.numbers[first] != bonding.numbers[second]
    apart |= residue_of[first] != residue_of[second]
    return apart


def _join_by_numbers(bonding: Bonding, others: Indices, part_of: Indices) -> Molecules:
    """The bonded parts, joined where the file's numbers make small and compact molecules."""
    count, threads = len(bonding), bonding.threads
    parts = Molecules(*_core.group_by_number(others, part_of, threads))
    if bonding.numbers is None or len(others) == 0:
        return parts
    has_residues = any(bonding.table.labels[i].residue for i in bonding.labels)
    if has_residues:
        # The frame's indices show where water stands between two residues with one number.
        numbers = np.add(bonding.numbers, bonding.atoms - np.arange(count, dtype=np.uint32))
        residues = _residue_numbers(bonding)
        rows = _core.group_by_residue(others, numbers, bonding.label_of, residues, threads)
    else:
        rows = _core.group_by_number(others, bonding.numbers, threads)
    groups = Molecules(*rows)
    group_of = groups.number_of(count)
    n_groups = len(groups.offsets) - 1
    n_parts = np.bincount(group_of[parts.firsts], minlength=n_groups)
    if (n_parts == 1).all():
        return groups

    # In LAMMPS, molecule 0 means none. Nor is a number that water has too any one molecule's.
    keys = bonding.numbers + (_residue_numbers(bonding).take(bonding.label_of).astype(int) << 32)
    void = np.delete(keys, others) if has_residues else np.append(np.delete(keys, others), 0)
    may_join = (n_parts > 1) & (n_parts <= _MOST_PARTS) & ~np.isin(keys[groups.firsts], void)
    some = np.sort(groups.only(may_join).members)
    near = _core.group_within(some, bonding.positions, bonding.box, _BEAD_REACH, group_of, threads)
    is_spread = np.bincount(group_of[Molecules(*near).firsts], minlength=n_groups) > 1
    # Numbers that restart may pair two neighbours by chance, but not all the pairs of that kind.
    kind_of, _ = _core.find_kinds(bonding.label_of.take(groups.members), groups.offsets, threads)
    joined = groups.only(may_join & ~np.isin(kind_of, kind_of[is_spread]))
    links = [
        np.column_stack([each.members, np.repeat(each.firsts, np.diff(each.offsets))])
        for each in (parts, joined)
    ]
    molecule_of = _components(count, np.vstack(links), threads)
    return Molecules(*_core.group_by_number(others, molecule_of, threads))
