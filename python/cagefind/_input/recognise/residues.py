"""Waters that a file spells out: whole residues of O, H and H, in order.

Bonding would find the same ones. Taking them out first spares it most atoms of the usual file.
"""

from __future__ import annotations

from collections import Counter

from cagefind import _core
from cagefind._base.arrays import Floats, Indices
from cagefind._base.light_types import NamedTuple
from cagefind._input.elements import VIRTUAL, is_water_name
from cagefind._input.recognise.labels import LabelTable

_OXYGEN_NAMES = ("OW", "OH2", "OICE")


class ResidueWaters(NamedTuple):
    labels: list[int]
    oxygen_labels: set[int]
    oxygens: Indices
    #: Two for each oxygen, or None.
    hydrogens: Indices | None
    description: str
    #: The positions of both, and how many hydrogens are too far from their oxygen.
    gathered: tuple[Floats, Floats, int]

    @property
    def n_broken(self) -> int:
        return self.gathered[2]


def waters_by_residue(
    table: LabelTable,
    allowed: list[int],
    is_forced: bool,
    positions: Floats,
    box: _core.Box,
    threads: int,
) -> ResidueWaters | None:
    """The residues that are water, or None. `is_forced` says that the user has called them so."""
    residues: dict[str, list[int]] = {}
    for i in allowed:
        residues.setdefault(table.labels[i].residue, []).append(i)
    residues.pop("", None)
    members = [i for each in residues.values() if _is_water(table, each, is_forced) for i in each]
    sizes = Counter(table.labels[i].residue for i in members)
    beads = [i for i in members if sizes[table.labels[i].residue] == 1]
    oxygen_labels = {*table.having(members, "O"), *beads}
    oxygens = table.atoms(oxygen_labels)
    n_hydrogens = table.count(table.having(members, "H"))
    if len(oxygens) == 0 or n_hydrogens not in (0, 2 * len(oxygens)):
        return None
    hydrogens = table.atoms(table.having(members, "H")) if n_hydrogens else None
    description = f"residue {', '.join(sizes)}"
    if table.count(members) % len(oxygens) == 0:
        description += f", {table.count(members) // len(oxygens)}-site"
    gathered = _core.gather_waters(positions, oxygens, hydrogens, box, threads)
    return ResidueWaters(members, oxygen_labels, oxygens, hydrogens, description, gathered)


def _is_water(table: LabelTable, members: list[int], is_forced: bool) -> bool:
    """Whether the labels of one residue are a water's."""
    labels = [table.labels[i] for i in members]
    if any(label.partial for label in labels):
        return False
    is_named = is_forced or is_water_name(labels[0].residue)
    is_stripped = all(label.name.upper().startswith(_OXYGEN_NAMES) for label in labels)
    if len(members) == 1:
        return (is_named or is_stripped) and not table.having(members, "H")
    oxygens, hydrogens = table.having(members, "O"), table.having(members, "H")
    if not oxygens or table.having(members, "O", "H", VIRTUAL) != members:
        return False
    if hydrogens:
        return table.count(hydrogens) == 2 * table.count(oxygens)
    return is_named or is_stripped
