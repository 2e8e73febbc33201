"""From a crystal's asymmetric unit to its whole cell, with one atom on each site."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import gemmi
import numpy as np

from cagefind import _core
from cagefind._base.arrays import core_box, row_numbers
from cagefind._base.errors import warn
from cagefind._input.elements import element_from_name
from cagefind._input.snapshot import NO_SERIALS, Atoms, Label, Snapshot, atoms_from_labels

# In ångström. Images of one site that come closer than this are a special position.
_SAME_SITE = 0.4
# No two atoms but hydrogens are this close, so they are parts of a split or shared site...
_SPLIT_SITE = 0.9
# ...unless they make a chain that reaches further than this from its middle, as a guest's may.
_WIDEST_SITE = 0.6
_OVERLAP = 1.0
# In a sound net of water, no two oxygens are within the first, and each has one within the second.
_CLASH, _HYDROGEN_BOND = 2.2, 3.2


def expand_by_name(snapshot: Snapshot, space_group: str, path: str) -> Snapshot:
    """The whole cell of a PDB or mmCIF file, whose group may no longer apply."""
    cell = expand_in_best_setting(snapshot, space_group, path)
    if cell is None:
        warn(f"{path}: the space group {space_group!r} is unknown, so no symmetry is applied")
        return snapshot
    if cell is snapshot:
        return snapshot
    # An asymmetric unit may have a site twice, so what matters is whether most atoms are repeats.
    merged = merge_sites(cell)
    has_repeats = len(merged.positions) <= min(
        len(cell.positions) / 2, 1.5 * len(snapshot.positions)
    )
    clashes = _overlaps(cell) > 2 * _overlaps(snapshot) + 0.2 and _overlaps(merged) > 0.02
    if has_repeats or clashes:
        warn(f"{path}: the atoms already fill the cell, so the group {space_group} is not applied")
        return snapshot
    return merged


def expand_in_best_setting(snapshot: Snapshot, name: str, path: str) -> Snapshot | None:
    """The whole cell, or None for an unknown group. The cell gives the axes, the net the origin."""
    assert snapshot.box is not None
    a, b, c = snapshot.box / np.linalg.norm(snapshot.box, axis=1)[:, None]
    alpha, gamma = np.degrees(np.arccos(np.clip([b @ c, a @ b], -1, 1))).tolist()
    group = gemmi.find_spacegroup_by_name(name, alpha, gamma)
    if group is None:
        return None
    if group.ext not in ("1", "2") or ":" in name:
        return expand(snapshot, list(group.operations()))
    settings = (gemmi.find_spacegroup_by_name(f"{group.hm}:{choice}") for choice in "12")
    cells = [expand(snapshot, list(setting.operations())) for setting in settings]
    faults = [_faults(merge_sites(cell)) for cell in cells]
    best = faults.index(min(faults))
    if faults[0] == faults[1] or faults[best] > 0:
        warn(
            f"{path} does not say which origin the group {group.hm} has, and its atoms leave "
            f"doubt; origin choice {best + 1} is taken"
        )
    return cells[best]


def expand(snapshot: Snapshot, operations: list[Any]) -> Snapshot:
    """Applies gemmi's operations, keeping one atom on each special position."""
    assert snapshot.box is not None
    assert snapshot.atoms is not None
    if len(operations) < 2:
        return snapshot
    fractions = snapshot.positions @ np.linalg.inv(snapshot.box)
    matrices = np.array([operation.float_seitz() for operation in operations])
    images = fractions @ matrices[:, :3, :3].transpose(0, 2, 1) + matrices[:, None, :3, 3]
    keep = np.ones(images.shape[:2], dtype=bool)
    for i in range(1, len(images)):
        apart = images[:i] - images[i]
        distances = np.linalg.norm((apart - np.rint(apart)) @ snapshot.box, axis=2)
        keep[i] = (distances > _SAME_SITE).all(axis=0)
    site = np.nonzero(keep)[1]
    # Molecules may straddle symmetry elements, so they are left to be found by their geometry.
    atoms = Atoms(snapshot.atoms.labels, snapshot.atoms.label_of[site], serials=NO_SERIALS)
    return snapshot.with_atoms((images[keep] % 1) @ snapshot.box, atoms)


def merge_sites(cell: Snapshot) -> Snapshot:
    """Makes one atom of each site that is listed twice, split, or shared by several elements.

    It stands at their mean, has the label of the likeliest, and the occupancy of them all.
    """
    atoms, box = cell.atoms, core_box(cell.box, cell.periodic)
    assert atoms is not None
    is_light = np.array([*map(_is_hydrogen, atoms.labels)], bool)[atoms.label_of]
    positions, keep = cell.positions.copy(), np.ones(len(is_light), bool)
    labels = [atoms.labels[i] for i in atoms.label_of.tolist()]
    for chosen, reach in ((~is_light, _SPLIT_SITE), (is_light, _SAME_SITE)):
        some = np.flatnonzero(chosen).astype(np.uint32)
        offsets, members = _core.group_within(some, cell.positions, box, reach, None, 1)
        whole, centres = _core.gather_molecules(cell.positions, members, offsets, box, 1)
        spread = np.linalg.norm(whole - centres[row_numbers(offsets)], axis=1)
        for site in np.flatnonzero(np.diff(offsets) > 1).tolist():
            rows = slice(offsets[site], offsets[site + 1])
            if spread[rows].max() <= _WIDEST_SITE:
                first, *rest = members[rows].tolist()
                positions[first], keep[rest] = centres[site], False
                labels[first] = _joined([labels[atom] for atom in (first, *rest)])
    if keep.all():
        return cell
    kept = atoms_from_labels([label for label, stays in zip(labels, keep, strict=True) if stays])
    return cell.with_atoms(positions[keep], kept._replace(serials=NO_SERIALS))


def _joined(labels: list[Label]) -> Label:
    likeliest = max(labels, key=lambda label: label.occupancy)
    return likeliest._replace(occupancy=min(1.0, sum(label.occupancy for label in labels)))


def _symbol(label: Label) -> str:
    return element_from_name(label.element.title() or label.name)


def _is_hydrogen(label: Label) -> bool:
    return _symbol(label) == "H"


def _share_touching(cell: Snapshot, is_wanted: Callable[[Label], bool], reach: float) -> float:
    """The share of some atoms that have another of them within `reach`."""
    assert cell.atoms is not None
    points = cell.positions[
        np.array([*map(is_wanted, cell.atoms.labels)], bool)[cell.atoms.label_of]
    ]
    box = core_box(cell.box, cell.periodic)
    return _core.count_touching(points, box, reach, 1) / max(len(points), 1)


def _overlaps(cell: Snapshot) -> float:
    """The share of atoms, hydrogens aside, that lie on top of another."""
    return _share_touching(cell, lambda label: not _is_hydrogen(label), _OVERLAP)


def _faults(cell: Snapshot) -> float:
    """The share of the oxygens that clash with another, or else have none near enough to bond."""

    def is_oxygen(label: Label) -> bool:
        return _symbol(label) == "O" and not label.partial

    alone = 1 - _share_touching(cell, is_oxygen, _HYDROGEN_BOND)
    return _share_touching(cell, is_oxygen, _CLASH) + alone
