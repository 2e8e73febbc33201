"""From a crystal's asymmetric unit to its whole cell."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import gemmi
import numpy as np

from cagefind import _core
from cagefind._base.arrays import core_box
from cagefind._base.errors import warn
from cagefind._input.snapshot import Atoms, Snapshot

# Images of one site that come closer than this are a special position, in ångström.
_SAME_SITE = 0.4
_OVERLAP = 1.0


def expand_by_name(snapshot: Snapshot, space_group: str, path: str) -> Snapshot:
    """For PDB and mmCIF, where simulation programs may leave a group that no longer applies."""
    group = gemmi.find_spacegroup_by_name(space_group)
    if group is None:
        warn(f"{path}: the space group {space_group!r} is unknown, so no symmetry is applied")
        return snapshot
    cell = expand(snapshot, list(group.operations()))
    if _overlaps(cell) > 2 * _overlaps(snapshot) + 0.2:
        warn(f"{path}: the atoms already fill the cell, so the group {space_group} is not applied")
        return snapshot
    return cell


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
    atoms = Atoms(snapshot.atoms.labels, snapshot.atoms.label_of[site])
    return replace(snapshot, positions=(images[keep] % 1) @ snapshot.box, atoms=atoms)


def _overlaps(snapshot: Snapshot) -> float:
    """The share of atoms, hydrogens aside, that lie on top of another."""
    assert snapshot.atoms is not None
    heavy = np.array([not label.name.startswith(("H", "D")) for label in snapshot.atoms.labels])
    points = snapshot.positions[heavy[snapshot.atoms.label_of]]
    box = core_box(snapshot.box, snapshot.periodic)
    return _core.count_touching(points, box, _OVERLAP, 1) / max(len(points), 1)
