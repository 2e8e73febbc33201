"""Molecules that hydrogen-bond into the water network, and so can be vertices of cages."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, Indices, Integers, Strings, offsets_of, row_numbers
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, source_of
from cagefind._base.light_types import NamedTuple
from cagefind._base.source import Solutes
from cagefind._core import Role
from cagefind._search.settings import Search


class Additives(NamedTuple):
    """Additive k is vertex len(frame) + k."""

    #: Which of the frame's guests they are.
    guests: Indices
    #: The mean of each one's donor and acceptor atoms.
    positions: Floats
    #: For finding their bonds. Cages that have been stored have none.
    atoms: _core.AdditiveAtoms | None = None


class _Chosen(NamedTuple):
    guests: Indices
    #: Their atoms, as rows of the solutes, and where each molecule starts among those.
    members: Indices
    offsets: Indices
    roles: Indices


class AdditiveFinder:
    """Finds the additives that a search names. What is learnt of one frame serves for the next."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._known: tuple[Strings, _Chosen] | None = None

    def __call__(self, frame: Frame) -> Additives | None:
        if not self._search.additives:
            return None
        source, known = source_of(frame), self._known
        if source is None:
            raise CagefindError(
                "additives need their atoms, so the frame must be read from a trajectory"
            )
        if known is None or known[0] is not source.solutes.names:
            chosen = _choose(self._search, frame.guest_names, source.solutes)
            known = self._known = source.solutes.names, chosen
        guests, members, offsets, roles = known[1]
        atoms = _core.AdditiveAtoms(source.solutes.positions, members, offsets, roles)
        return Additives(guests, atoms.centres(), atoms)


def _choose(search: Search, guest_names: Strings, solutes: Solutes) -> _Chosen:
    species = np.char.upper(guest_names)
    for name in search.additives:
        if name.upper() not in species:
            found = ", ".join(np.unique(guest_names).tolist()) or "nothing"
            raise CagefindError(
                f"--additives {name} matches nothing; besides water there is {found}"
            )
    chosen = np.isin(species, [name.upper() for name in search.additives])
    sizes = np.diff(solutes.offsets)
    atoms = np.flatnonzero(np.repeat(chosen, sizes))
    offsets = offsets_of(sizes[chosen])
    molecule = row_numbers(offsets)
    names, elements = solutes.names[atoms], solutes.elements[atoms]
    roles = _roles(search, species[chosen][molecule], names, elements, molecule)

    n_polar = np.bincount(molecule, roles > Role.IS_HYDROGEN)
    if not n_polar.all():
        raise CagefindError(
            f"the additive {guest_names[chosen][n_polar.argmin()]} has no N, O or halide; "
            "name its atoms with --donors and --acceptors"
        )
    guests = np.flatnonzero(chosen)
    return _Chosen(guests.astype(np.uint32), atoms.astype(np.uint32), offsets, roles)


def _roles(
    search: Search, species: Strings, names: Strings, elements: Strings, molecule: Integers
) -> Indices:
    """Each atom's role. Atoms named by the user replace the guesses for their species only."""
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
    roles = np.where(donors & bare, Role.DONATES_BARE, 0)
    roles |= Role.DONATES * (donors | (guessed & np.isin(elements, ["N", "O", "F"])))
    acceptors, guessed = named(search.acceptors, "--acceptors")
    usual = np.isin(elements, ["O", "F"]) | (is_ion & np.isin(elements, ["Cl", "Br", "I"]))
    roles |= Role.ACCEPTS * (acceptors | (guessed & usual))
    roles |= Role.ACCEPTS_UNLESS_FULL * (guessed & (elements == "N"))
    return np.where(is_hydrogen, Role.IS_HYDROGEN, roles).astype(np.uint32)
