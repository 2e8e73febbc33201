"""The check of a recognition: does anything that was left over look like water?"""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats
from cagefind._input.elements import BEAD, UNKNOWN, VIRTUAL, is_molecule_name
from cagefind._input.recognise.bonding import Bonding
from cagefind._input.recognise.molecules import Molecules
from cagefind._input.recognise.species import Kind, Species


def doubts_about(
    bonding: Bonding, guests: Molecules, species: Species, waters: Floats, water_words: list[str]
) -> list[str]:
    """Warnings. `water_words` are those by which --water would take the present water."""
    suspects = [i for i, kind in enumerate(species.kinds) if _could_be_water(kind)]
    if not suspects:
        return []
    is_suspect = np.isin(species.kind_of, suspects)
    atoms = guests.only(is_suspect)
    members = atoms.members[~bonding.is_light[atoms.members]]
    kind_of = species.kind_of[is_suspect][atoms.number_of(len(bonding))[members]]
    points = bonding.positions[members]
    everything = np.vstack([waters, points])
    _, in_network = _core.judge_groups(points, kind_of, everything, bonding.box, bonding.threads)

    doubts, counts = {}, species.counts()
    for i in suspects:
        kind = species.kinds[i]
        if i in in_network:
            reason = "sit in the network as waters do"
        elif any(atom.element == BEAD for atom in kind.atoms):
            reason = "have water's mass"
        else:
            continue
        own = [x.residue or x.type or x.name or x.element for x, _, _ in kind.atoms]
        words = ",".join(dict.fromkeys([*water_words[:8], *own]))
        doubts[kind.name] = (
            f"the {counts[kind.name]} guests called {kind.name} {reason}; if they are water, pass "
            f"--water {words}, and if not, name them with --guests"
        )
    return list(doubts.values())


def _could_be_water(kind: Kind) -> bool:
    """One heavy atom that nothing shows to be anything else."""
    heavy = [atom for atom in kind.atoms if atom.element not in ("H", VIRTUAL)]
    if len(heavy) != 1 or is_molecule_name(heavy[0].label.name):
        return False
    _, element, n_hydrogens = heavy[0]
    # With one or three hydrogens, an oxygen is a known ion.
    return element in (UNKNOWN, BEAD, "O") and n_hydrogens in (0, 2)
