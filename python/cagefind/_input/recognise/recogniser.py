"""From a file's atoms to Frames.

What the trajectory's first frame showed serves for every frame that it fits, and any other frame
is recognised afresh. So a Frame does not depend on which others were read before it.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from cagefind import _core
from cagefind._base.arrays import Floats, core_box
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame, adopt_arrays
from cagefind._base.light_types import NamedTuple
from cagefind._base.source import AtomNames, Bystander, Layout, Solutes, Source
from cagefind._input.recognise.recognition import Guests, Recognition
from cagefind._input.recognise.water_atoms import Water
from cagefind._input.recognise.words import Words
from cagefind._input.snapshot import Atoms, Label, Snapshot, threads_for

# In ångström: an O-H whose nm were read as ångström spans less than this along each axis.
_SHRUNKEN_OH = 0.15


class CachedRecognition(NamedTuple):
    """What was learnt of one frame."""

    #: As `Atoms.only` keeps them.
    atoms: Atoms
    #: The atoms of the guests' own file, if they have one.
    separate_atoms: Atoms | None
    water: Water
    guests: Guests
    layout: Layout
    elements: Mapping[Label, str]
    warnings: list[str]
    #: As in Recognition.
    absent: dict[str, str]
    #: Whether the atoms were the topology's.
    is_of_given: bool


class Recogniser:
    """`given` are the atoms of a topology. `keep_atoms` keeps the positions of all atoms."""

    def __init__(
        self, words: Words, threads: int, *, given: Atoms | None, keep_atoms: bool
    ) -> None:
        self._words, self._threads = words, threads
        self._given, self.keep_atoms = given, keep_atoms
        self._warned: set[str] = set()

    def frame(
        self, snapshot: Snapshot, separate: Snapshot | None, first: CachedRecognition | None
    ) -> tuple[Frame, CachedRecognition]:
        """`separate` holds the guests, if they are in a file of their own."""
        box = core_box(snapshot.box, snapshot.periodic)
        threads = threads_for(len(snapshot.positions), self._threads)
        recognition, gathered = first, None
        if recognition is not None and self._fits(recognition, snapshot, separate, box):
            gathered = _gather(snapshot, recognition.water, box, threads)
        # Hydrogens can change oxygens: in reactive runs, and in dumps whose rows have no ids.
        if recognition is None or gathered is None or gathered[2]:
            recognition, gathered = self.learn(snapshot, separate, first)
            gathered = gathered or _gather(snapshot, recognition.water, box, threads)
        water, guests = recognition.water, recognition.guests
        oxygens = gathered[0]
        hydrogens = None if water.hydrogens is None else gathered[1].reshape(-1, 2, 3)
        if hydrogens is not None and water.hydrogens is not None:
            _check_unit(oxygens, hydrogens)
            if water.has_odd:
                is_lacking = water.hydrogens.reshape(-1, 2) == water.oxygens[:, None]
                _core.place_hydrogens(oxygens, hydrogens, is_lacking.tobytes(), box)
        of_guests = (separate or snapshot).positions
        whole, centres = _core.gather_molecules(
            of_guests, guests.members, guests.offsets, box, threads
        )
        source = Source(
            water.description,
            water.fault,
            Solutes(whole, guests.offsets, guests.atom_names, guests.elements),
            guests.species,
            recognition.layout,
            snapshot.positions if self.keep_atoms else None,
            guests.walls,
            guests.ions,
            tuple(
                Bystander(name, words, of_guests[i], name in guests.left_out)
                for name, words, i in guests.bystanders
            ),
            guests.masses,
        )
        cell = snapshot.box, snapshot.periodic
        frame = adopt_arrays(oxygens, hydrogens, *cell, centres, guests.names, source)
        frame.time, frame.step, frame.origin = snapshot.time, snapshot.step, snapshot.origin
        return frame, recognition

    def learn(
        self, snapshot: Snapshot, separate: Snapshot | None, first: CachedRecognition | None
    ) -> tuple[CachedRecognition, tuple[Floats, Floats, int] | None]:
        """A frame's recognition, and the water's positions if they were gathered on the way."""
        assert snapshot.atoms is not None
        box, words = core_box(snapshot.box, snapshot.periodic), self._words

        def recognition(of: Snapshot, known: Mapping[Label, str]) -> Recognition:
            assert of.atoms is not None
            threads = threads_for(len(of.positions), self._threads)
            return Recognition(of.atoms, of.positions, box, words, known, threads)

        found = recognition(snapshot, first.elements if first else {})
        water = found.find_water(words.guests if separate is None else ())
        of_guests = found if separate is None else recognition(separate, {})
        guests = of_guests.find_guests(water if separate is None else None)
        atoms = snapshot.atoms.only(water.others)
        pairs = zip(atoms.labels, found.table.elements, strict=True)
        own = [label.name or label.element or element or label.type for label, element in pairs]
        names = AtomNames(atoms.label_of, [label.residue for label in atoms.labels], own)
        guest_atoms = (guests.offsets, guests.members) if separate is None else None
        of_file = (separate or snapshot).atoms or snapshot.atoms
        firsts = guests.members.take(guests.offsets[:-1])
        numberings = snapshot.atoms.numbering(water.oxygens), of_file.numbering(firsts)
        layout = Layout(
            names,
            water.oxygens,
            water.hydrogens,
            water.others,
            guest_atoms,
            atoms.indices,
            numberings,
        )
        apart = None if separate is None else of_file.only(None)
        learnt = (
            found.learnt(),
            found.warnings,
            found.absent | of_guests.absent,
            snapshot.atoms is self._given,
        )
        return CachedRecognition(atoms, apart, water, guests, layout, *learnt), found.gathered

    def warn_of(self, recognition: CachedRecognition) -> None:
        """Each kind of warning is given once, whatever its numbers are in later frames."""
        for message in recognition.warnings:
            if (kind := re.sub(r"\d+", "", message)) not in self._warned:
                self._warned.add(kind)
                warn(message)

    def _fits(
        self,
        recognition: CachedRecognition,
        snapshot: Snapshot,
        separate: Snapshot | None,
        box: _core.Box,
    ) -> bool:
        assert snapshot.atoms is not None
        if recognition.water.has_odd or "water" in recognition.absent:
            return False
        are_same = recognition.is_of_given and snapshot.atoms is self._given
        if not (are_same or recognition.atoms.fit(snapshot.atoms, recognition.water.others)):
            return False
        if separate is not None:
            assert recognition.separate_atoms is not None
            assert separate.atoms is not None
            if not recognition.separate_atoms.fit(separate.atoms, None):
                return False
        watched = recognition.guests.watched
        return watched is None or _core.bonds_hold((separate or snapshot).positions, *watched, box)


def _gather(
    snapshot: Snapshot, water: Water, box: _core.Box, threads: int
) -> tuple[Floats, Floats, int]:
    return _core.gather_waters(snapshot.positions, water.oxygens, water.hydrogens, box, threads)


def _check_unit(oxygens: Floats, hydrogens: Floats) -> None:
    """Judged by the first hundred waters, though the very first usually settles it."""
    for water in range(min(len(oxygens), 100)):
        for axis in range(3):
            if abs(hydrogens.item(water, 0, axis) - oxygens.item(water, axis)) >= _SHRUNKEN_OH:
                return
    raise CagefindError(
        "the O-H bonds are under 0.2 Å long; the lengths are probably in nm but were read as Å "
        "(--units nm)"
    )
