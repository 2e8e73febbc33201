"""Reads a trajectory within a memory limit: a frame that fits is a Frame, others a LargeFrame."""

from __future__ import annotations

import math
from collections.abc import Callable

from cagefind._base.arrays import Floats, Indices
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.formats import errors_name_file
from cagefind._input.frame_source import FrameReader, FrameSource
from cagefind._run.out_of_core.large_frame import LargeFrame, from_frame, from_spill
from cagefind._run.out_of_core.spill import Budget, SpilledAtoms
from cagefind._run.settings import Settings


class LimitedReader:
    """As a FrameReader."""

    def __init__(self, source: FrameSource, settings: Settings, threads: int) -> None:
        assert settings.max_memory is not None
        self._budget = Budget(settings.max_memory, bool(settings.measures))
        self._uses_hydrogens = settings.search.angle is not None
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
                frame = from_spill(spilled, snapshot, reader, self._uses_hydrogens)
        else:
            frame = reader.recognise(found, number)
            if len(frame) * math.prod(repeat or ()) > self._budget.waters:
                frame = from_frame(frame)
        frame.index = number
        return frame if repeat is None else frame.repeat(*repeat)

    def _overflow(self, n_atoms: int) -> Callable[[Floats, Indices], None] | None:
        if n_atoms <= self._budget.atoms:
            return None
        if self._reader.source.atoms is not None:
            raise CagefindError(
                "a frame too large for --max-memory must name its own atoms; leave out -s"
            )
        self._spilled = SpilledAtoms()
        return self._spilled.add
