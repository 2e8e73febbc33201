"""Molecules that hydrogen-bond into the water network, and so can be vertices of cages."""

from __future__ import annotations

from enum import IntFlag
from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, Indices, Integers, Strings, row_numbers
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._search.settings import Search


class _Role(IntFlag):
    """As in the core's additives.hpp."""

    IS_HYDROGEN = 1
    DONATES = 2
    DONATES_BARE = 4
    ACCEPTS = 8
    ACCEPTS_UNLESS_FULL = 16


class Additives(NamedTuple):
    """Additive k is vertex len(frame) + k."""

    #: Which of the frame's guests they are.
    guests: Integers
    #: The mean of each one's donor and acceptor atoms.
    positions: Floats


def find_additives(frame: Frame, search: Search, threads: int) -> tuple[Additives, Integers]:
    """The additives that the search names, and their bonds as pairs of vertices."""
    if frame._source is None:
        raise CagefindError("additives need their atoms, so the frame must be read from a file")
    solutes = frame._source.solutes
    species = np.char.upper(frame.guest_names)
    for name in search.additives:
        if name.upper() not in species:
            found = ", ".join(np.unique(frame.guest_names).tolist()) or "nothing"
            raise CagefindError(
                f"--additives {name} matches nothing; besides water there is {found}"
            )
    chosen = np.isin(species, [name.upper() for name in search.additives])
    sizes = np.diff(solutes.offsets)
    atoms = np.repeat(chosen, sizes)
    offsets = np.append(0, np.cumsum(sizes[chosen])).astype(np.uint32)
    molecule = row_numbers(offsets)
    names = solutes.names[atoms]
    roles = _roles(search, species[chosen][molecule], names, solutes.elements[atoms], molecule)

    polar = roles > _Role.IS_HYDROGEN
    n_polar = np.bincount(molecule, polar)
    if not n_polar.all():
        raise CagefindError(
            f"the additive {frame.guest_names[chosen][n_polar.argmin()]} has no N, O or halide; "
            "name its atoms with --donors and --acceptors"
        )
    positions = solutes.positions[atoms]
    centres = np.add.reduceat(positions * polar[:, None], offsets[:-1]) / n_polar[:, None]
    pairs = _core.find_additive_bonds(
        frame.oxygens,
        frame.hydrogens,
        positions,
        offsets,
        roles,
        frame._core_box(),
        search.cutoff,
        search.angle or 180,
        threads,
    )
    return Additives(np.flatnonzero(chosen), centres), pairs


def _roles(
    search: Search, species: Strings, names: Strings, elements: Strings, molecule: Integers
) -> Indices:
    """For each atom. Atoms named by the user replace the guesses for their species only."""
    plain = np.char.upper(names)
    qualified = np.char.add(np.char.add(species, ":"), plain)

    def named(words: tuple[str, ...], flag: str) -> tuple[Flags, Flags]:
        """The atoms named, and those of species that have none."""
        mask = np.zeros(len(names), dtype=bool)
        for word in words:
            matches = (plain == word.upper()) | (qualified == word.upper())
            if not matches.any():
                listed = " ".join(np.unique(names).tolist())
                raise CagefindError(
                    f"{flag} {word} is no atom of the additives, which have {listed}"
                )
            mask |= matches
        return mask, ~np.isin(species, species[mask])

    is_hydrogen = elements == "H"
    bare = (np.bincount(molecule, is_hydrogen) == 0)[molecule]
    is_ion = (np.bincount(molecule) == 1)[molecule]
    donors, guessed = named(search.donors, "--donors")
    roles = np.where(donors & bare, _Role.DONATES_BARE, 0)
    roles |= _Role.DONATES * (donors | (guessed & np.isin(elements, ["N", "O", "F"])))
    acceptors, guessed = named(search.acceptors, "--acceptors")
    usual = np.isin(elements, ["O", "F"]) | (is_ion & np.isin(elements, ["Cl", "Br", "I"]))
    roles |= _Role.ACCEPTS * (acceptors | (guessed & usual))
    roles |= _Role.ACCEPTS_UNLESS_FULL * (guessed & (elements == "N"))
    return np.where(is_hydrogen, _Role.IS_HYDROGEN, roles).astype(np.uint32)
