"""GROMACS trr, whose frames chemfiles decodes one at a time.

Given the whole file, chemfiles maps all of it into memory, takes a damaged header for the end of
the trajectory, refuses a step count that has overflowed, and trusts the sizes that it reads.
"""

from __future__ import annotations

import os
import struct
from contextlib import ExitStack
from functools import cached_property
from typing import BinaryIO

import chemfiles

from cagefind._base.errors import CagefindError
from cagefind._input.formats.binary import chemfiles_errors, to_snapshot
from cagefind._input.formats.xdr import Header, XdrReader, shortest
from cagefind._input.snapshot import Snapshot


class TrrReader(XdrReader):
    format = "TRR"

    def _header(self, data: bytes) -> Header:
        if data[:24] != struct.pack(">iii", 1993, 13, 12) + b"GMX_trn_file":
            raise ValueError("it does not start as a frame does")
        *blocks, atoms, step = struct.unpack_from(">12i", data, 24)
        box, positions, velocities, forces = blocks[2], *blocks[7:]
        width = box // 9 or max(positions, velocities, forces) // max(3 * atoms, 1)
        if width not in (4, 8) or min(blocks) < 0 or {*blocks[7:]} - {0, 3 * width * atoms}:
            raise ValueError("the sizes in its header disagree")
        time = (
            shortest(struct.unpack_from(">f", data, 76)[0])
            if width == 4
            else struct.unpack_from(">d", data, 76)[0]
        )
        return Header(76 + 2 * width + sum(blocks), atoms if positions else 0, step, time)

    @cached_property
    def _scratch(self) -> tuple[BinaryIO, str]:
        return _scratch_file(self._files)

    def _unpack(self, frame: bytes, header: Header) -> Snapshot:
        file, path = self._scratch
        file.seek(0)
        file.writelines([frame[:68], bytes(4), frame[72:]])  # without the step
        file.truncate()
        try:
            with chemfiles_errors(), chemfiles.Trajectory(path, "r", self.format) as one:
                return to_snapshot(one.read(), 10)
        except CagefindError as error:
            raise CagefindError(str(error).replace(path, self.source)) from None


def _scratch_file(files: ExitStack) -> tuple[BinaryIO, str]:
    """A file that chemfiles can open by name; in memory, where the system allows."""
    if hasattr(os, "memfd_create") and os.path.isdir("/proc/self/fd"):
        file = files.enter_context(open(os.memfd_create("frame"), "wb", buffering=0))  # noqa: SIM115
        return file, f"/proc/self/fd/{file.fileno()}"
    import tempfile

    path = os.path.join(files.enter_context(tempfile.TemporaryDirectory()), "frame")
    return files.enter_context(open(path, "wb", buffering=0)), path
