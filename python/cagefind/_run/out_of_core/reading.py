"""Reads a trajectory within a memory limit: a frame that fits is a Frame, others a LargeFrame."""

from __future__ import annotations

import math

from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.formats import errors_name_file
from cagefind._input.frame_source import FrameReader, FrameSource
from cagefind._input.snapshot import Sink, Snapshot
from cagefind._run.out_of_core.guests import GuestSpill
from cagefind._run.out_of_core.large_frame import LargeFrame, from_frame
from cagefind._run.out_of_core.spill import Budget, SpilledAtoms
from cagefind._run.out_of_core.waters import find_roles, stream_waters
from cagefind._run.settings import Settings


class LimitedReader:
    """A FrameReader that streams a frame to disk if it would not fit in memory."""

    def __init__(self, source: FrameSource, settings: Settings, threads: int) -> None:
        self._budget = Budget(settings)
        self._uses_guests = any(each.uses_guests for each in settings.measures)
        self._uses_hydrogens = settings.search.angle is not None or any(
            each.uses_hydrogens for each in settings.measures
        )
        self._reader = FrameReader(
            source, threads, overflow=self._overflow, most_atoms=self._budget.atoms
        )
        self._spilled: SpilledAtoms | None = None

    def close(self) -> None:
        self._reader.close()

    def read(self, number: int) -> Frame | LargeFrame | None:
        reader, repeat = self._reader, self._reader.source.repeat
        found = reader.read_atoms(number)
        spilled, self._spilled = self._spilled, None
        if found is None:
            return None
        frame: Frame | LargeFrame
        if spilled is not None:
            snapshot, file, place = found
            with errors_name_file(file, place):
                frame = self._from_spill(spilled, snapshot, number)
        else:
            frame = reader.recognise(found, number)
            molecules = len(frame) + self._uses_guests * len(frame.guests)
            if molecules * math.prod(repeat or ()) > self._budget.molecules:
                frame = from_frame(frame, self._uses_guests)
        return frame if repeat is None else frame.repeat(*repeat)

    def _from_spill(self, atoms: SpilledAtoms, snapshot: Snapshot, number: int) -> LargeFrame:
        """`snapshot` has the frame's box and labels, but none of its atoms."""
        reader = self._reader
        reader.settle(snapshot)
        roles = find_roles(atoms, snapshot, reader)
        frame = LargeFrame(
            stream_waters(atoms, roles, snapshot, reader, self._uses_hydrogens),
            snapshot.box,
            snapshot.periodic,
            roles.description,
            snapshot.time,
            snapshot.step,
            origin=snapshot.origin,
        )
        if self._uses_guests:
            guests, separate = GuestSpill(snapshot, reader), reader.read_guest_file(number)
            if separate is None:
                guests.add_spilled(atoms, roles, self._budget.guest_atoms)
            else:
                assert separate.atoms is not None
                guests.add_all(separate.atoms, separate.positions)
            frame.guests, frame.species, frame.ions = (
                guests.molecules(),
                guests.species,
                guests.ions,
            )
        frame.index = number
        return frame

    def _overflow(self, n_atoms: int) -> Sink | None:
        if n_atoms <= self._budget.atoms:
            return None
        if self._reader.source.named is not None:
            raise CagefindError(
                "a frame too large for --max-memory must name its own atoms; leave out -s"
            )
        self._spilled = SpilledAtoms(self._uses_guests)
        return self._spilled.add
