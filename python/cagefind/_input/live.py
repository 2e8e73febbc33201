"""Frames from the positions that a running simulation hands over."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, as_box, as_periodic, as_points
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.formats import as_source, name_of
from cagefind._input.formats.objects import is_openmm_topology, openmm_atoms
from cagefind._input.recognise.recogniser import CachedRecognition, Recogniser
from cagefind._input.recognise.words import Words
from cagefind._input.snapshot import Atoms, Snapshot
from cagefind._input.topology import Topology, read_topology
from cagefind._input.trajectory import Trajectory, frame_source_of

# In ångström. No molecule drifts so far, even unwrapped and in a flow.
_FURTHEST = 1e7
# Reactions break a few waters. A frame in which a larger share has broken has blown up.
_MOST_BROKEN = 0.02
_BLOWN_UP = "the simulation has blown up, or its atoms are not in the topology's order or not in Å"


class LiveInput:
    """Recognises water and guests once: in the topology if it has positions, else in the first."""

    def __init__(self, topology: Any, words: Words, threads: int) -> None:
        self._recognition: CachedRecognition | None = None
        if isinstance(topology, Atoms):
            named, name = Topology(topology), None
        elif is_openmm_topology(topology):
            named, name = Topology(openmm_atoms(topology)), name_of(topology)
        else:
            named, name = read_topology(as_source(topology)), name_of(as_source(topology))
        if named.has_positions:
            first = Trajectory(
                topology,
                water=words.water,
                guests=words.guests,
                names=words.names,
                guest_sites=words.sites,
            )
            first[0]  # which recognises it, and says what is wrong with it
            self._recognition = frame_source_of(first).memory.first
        self._atoms, self._named = named.atoms, None if name is None else named
        self._have_changed = False
        self._recogniser = Recogniser(words, threads, given=named.atoms, keep_atoms=False)
        #: For run.json.
        self.description = {
            "topology": name,
            "atoms": len(named.atoms.label_of),
            **words.description(),
        }

    def change_atoms(self, own: Atoms) -> None:
        """Takes the atoms as the simulation now has them. A topology still names their types."""
        stated = Snapshot(np.empty((0, 3)), own, None)
        self._atoms = own if self._named is None else self._named.atoms_of(stated)
        self._have_changed = self._recognition is not None

    def frame(self, positions: Any, box: Any, periodic: Any, origin: Any) -> Frame:
        repeats = (True, True, True) if periodic is True else as_periodic(periodic)
        repeats = (False, False, False) if box is None else repeats
        snapshot = Snapshot(
            self._checked(positions),
            self._atoms,
            None if box is None else as_box(_in_angstrom(box), repeats),
            repeats,
            origin=None if origin is None else as_points([origin], "origin")[0],
        )
        try:
            frame, recognition = self._recogniser.frame(snapshot, None, self._recognition)
        except CagefindError as error:
            if self._recognition is None:
                raise
            raise CagefindError(f"{_BLOWN_UP}: {error}") from None
        if self._have_changed:
            self._recognition, self._have_changed = recognition, False
            self._recogniser.warn_of(recognition)
        elif recognition is not self._recognition:
            self._check(recognition)
            self._recognition = self._recognition or recognition
            self._recogniser.warn_of(recognition)
        return frame

    def _checked(self, positions: Any) -> Floats:
        """The caller's own array, if that will do, since a Frame copies what it needs."""
        count = len(self._atoms.label_of)
        try:
            points = np.asarray(_in_angstrom(positions))
        except ValueError:
            points = np.array(None)
        if points.dtype.kind not in "fiu" or points.shape not in ((count, 3), (3 * count,)):
            raise CagefindError(
                f"the topology has {count} atoms, so the positions must be real numbers of shape "
                f"({count}, 3), not {points.dtype} of shape {points.shape}"
            )
        points = np.ascontiguousarray(points, np.float64).reshape(count, 3)
        if not _core.all_within(points.ravel(), _FURTHEST, 1):
            atom = int(np.argwhere(~(np.abs(points) <= _FURTHEST))[0, 0])
            raise CagefindError(
                f"the simulation has blown up: the positions must be finite and within "
                f"{_FURTHEST:g} Å, but atom {atom} is at {points[atom].tolist()}"
            )
        return points

    def _check(self, recognition: CachedRecognition) -> None:
        """Checks a frame that had to be recognised afresh."""
        if self._recognition is None:
            if recognition.absent:
                raise CagefindError(next(iter(recognition.absent.values())))
            return
        before, now = self._recognition.water, recognition.water
        n_whole = (
            0 if now.hydrogens is None else int((now.hydrogens != now.oxygens.repeat(2)).sum())
        )
        n_before = 0 if before.hydrogens is None else len(before.hydrogens)
        lost = max(len(before.oxygens) - len(now.oxygens), (n_before - n_whole) / 2)
        if lost > max(_MOST_BROKEN * len(before.oxygens), 2):
            raise CagefindError(
                f"{_BLOWN_UP}: about {lost:.0f} of {len(before.oxygens)} waters have come apart"
            )


def _in_angstrom(lengths: Any) -> Any:
    """OpenMM's quantities know their unit; NumPy would drop it, and read nm as ångström."""
    if not hasattr(lengths, "value_in_unit"):
        return lengths
    from openmm import unit

    return lengths.value_in_unit(unit.angstrom)
