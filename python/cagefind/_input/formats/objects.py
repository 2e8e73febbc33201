"""Atoms and frames from the objects of MDAnalysis, ASE and OpenMM. None is imported here."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind._base.arrays import Indices, as_periodic, box_from_cell
from cagefind._base.errors import CagefindError
from cagefind._input.snapshot import Atoms, FileIndex, Label, Reader, Snapshot, atoms_from_labels


def is_mdanalysis(source: object) -> bool:
    return hasattr(source, "universe") and hasattr(source, "atoms")


def is_ase(source: object) -> bool:
    return hasattr(source, "get_chemical_symbols")


class MDAnalysisReader(Reader):
    """Reads a Universe or AtomGroup, and leaves it at the frame where it found it."""

    def __init__(self, source: Any, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        if not hasattr(source.universe, "trajectory"):
            raise CagefindError("the universe has no coordinates")
        self._trajectory = source.universe.trajectory
        self._found_at = self._trajectory.ts.frame
        self._members: Any = None
        index.count = len(self._trajectory)

    def read(self, frame: int) -> Snapshot | None:
        if frame >= len(self._trajectory):
            return None
        # Reading the current frame again would undo changes that the caller has made to it.
        if frame != self._trajectory.ts.frame:
            self._trajectory[frame]
        group = self.source.atoms
        if not np.array_equal(self._members, group.ix):  # an updating selection changes
            self._members, self._atoms = group.ix.copy(), mdanalysis_atoms(group)
        return mdanalysis_snapshot(self._trajectory, group.positions, self._atoms)

    def close(self) -> None:
        if self._trajectory.ts.frame != self._found_at:
            self._trajectory[self._found_at]


def mdanalysis_snapshot(trajectory: Any, positions: Any, atoms: Atoms | None) -> Snapshot:
    """A snapshot of the trajectory's current frame."""
    step, form = trajectory.ts, str(getattr(trajectory, "format", ""))
    has_box = step.dimensions is not None and step.dimensions[:3].any()
    timed = "time" in step.data or "dt" in step.data
    # Unless it is given a time step, MDAnalysis takes the steps of a dump for picoseconds.
    is_dump = "LAMMPSDUMP" in form
    is_untimed = is_dump and step.dt == 1
    count = step.data.get("step") if is_dump else None
    return Snapshot(
        positions.astype(np.float64, order="C"),
        atoms,
        box_from_cell(*step.dimensions.tolist()) if has_box else None,
        time=float(step.time) if timed and not is_untimed else None,
        step=None if count is None else int(count),
    )


def mdanalysis_atoms(group: Any) -> Atoms:
    def column(name: str, absent: Any = "") -> list[Any]:
        return getattr(group, name).tolist() if hasattr(group, name) else [absent] * len(group)

    # Masses that MDAnalysis guessed say no more than the names that it guessed them from. It gives
    # 0 or 1 for those that it cannot guess.
    guessed = getattr(getattr(group.universe._topology, "masses", None), "is_guessed", True)
    given = [0.0] * len(group) if np.any(guessed) else column("masses", 0.0)
    masses = [None if mass in (0, 1) else mass for mass in given]
    # For GSD it gives numbers as the residues' names.
    residues = [name if isinstance(name, str) else "" for name in column("resnames")]
    types = map(str, column("types"))
    labels = map(Label, residues, column("names"), column("elements"), types, masses)
    # For a file without ids, it may count the atoms from 0.
    has_ids = hasattr(group, "ids") and not np.array_equal(group.ids, group.ix)
    ids, numbers = group.ids if has_ids else group.ix + 1, getattr(group, "resids", None)
    atoms = atoms_from_labels(list(labels), group.resindices, numbers, ids)
    return atoms._replace(indices=group.ix.astype(np.uint32), bonds=_bonds_in(group))


def _bonds_in(group: Any) -> Indices | None:
    if not hasattr(group, "bonds"):
        return None
    places = np.full(len(group.universe.atoms), -1)
    places[group.ix] = np.arange(len(group))
    ends = places[group.universe.bonds.indices.reshape(-1, 2)]
    bonds: Indices = ends[(ends >= 0).all(axis=1)].astype(np.uint32)
    return bonds


class AseReader(Reader):
    def __init__(self, source: Any, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        index.count = 1

    def read(self, frame: int) -> Snapshot | None:
        return ase_snapshot(self.source) if frame == 0 else None


def ase_snapshot(structure: Any) -> Snapshot:
    symbols = structure.get_chemical_symbols()
    types = structure.arrays.get("type", np.full(len(structure), "")).astype(str).tolist()
    # From LAMMPS files without masses, ASE takes the type numbers for atomic numbers.
    if structure.numbers.astype(str).tolist() == types and max(structure.numbers, default=0) < 8:
        symbols = [""] * len(structure)
    labels = [Label(element=e, type=t) for e, t in zip(symbols, types, strict=True)]
    box = np.array(structure.cell.array, dtype=np.float64)
    return Snapshot(
        np.array(structure.positions, dtype=np.float64, order="C"),
        atoms_from_labels(labels),
        box if box.any() else None,
        as_periodic(structure.pbc),
        origin=origin if (origin := np.ravel(structure.get_celldisp())).any() else None,
        states_periodic=bool(box.any()),
    )


def is_openmm_topology(source: object) -> bool:
    return hasattr(source, "getPeriodicBoxVectors") and hasattr(source, "residues")


def openmm_atoms(topology: Any) -> Atoms:
    atoms = list(topology.atoms())
    labels = [Label(a.residue.name, a.name, a.element.symbol if a.element else "") for a in atoms]
    bonds = np.array([(a.index, b.index) for a, b in topology.bonds()], np.uint32).reshape(-1, 2)
    residues, ids = (
        [int(x.id) if str(x.id).removeprefix("-").isdecimal() else x.index + 1 for x in items]
        for items in ([atom.residue for atom in atoms], atoms)
    )
    named = atoms_from_labels(labels, [atom.residue.index for atom in atoms], residues, ids)
    return named._replace(bonds=bonds if len(bonds) else None)
