"""GROMACS xtc and trr. The frames are located here, and chemfiles decodes them one at a time.

Given the whole file, chemfiles maps all of it into memory, takes a damaged header for the end of
the trajectory, refuses a step count that has overflowed, and trusts the sizes that it reads.
"""

from __future__ import annotations

import math
import os
import struct
from contextlib import ExitStack
from typing import BinaryIO, NamedTuple

import chemfiles
import numpy as np

from .. import _core
from .._errors import CagefindError
from .binary import chemfiles_errors, report_cut, to_snapshot
from .snapshot import FileIndex, Mark, Reader, Snapshot

_FRAMES_A_MARK = 16
_HEADER = 92  # bytes: all of a trr's header, and all of an xtc's up to its compressed positions


class _Header(NamedTuple):
    size: int  # of the whole frame, in bytes
    atoms: int  # that have positions
    step: int
    time: float


class _XdrReader(Reader):
    format: str

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        with ExitStack() as files:
            self._file = files.enter_context(open(source, "rb", buffering=0))
            self._scratch, self._scratch_path = _scratch_file(files)
            self._files = files.pop_all()
        self._size = os.fstat(self._file.fileno()).st_size
        self._position = self._offset = 0  # of the next frame

    def close(self) -> None:
        self._files.close()

    def _header(self, data: bytes) -> _Header:
        """Raises ValueError with the cause, if these bytes cannot start a frame."""
        raise NotImplementedError

    def _prepare(self, frame: bytearray, header: _Header) -> None:
        """Makes a frame fit to decode, or raises CagefindError."""
        raise NotImplementedError

    def read(self, frame: int) -> Snapshot | None:
        if self.index.count is not None and frame >= self.index.count:
            return None
        marks = self.index.marks
        nearest = min(frame // _FRAMES_A_MARK, len(marks) - 1)
        if marks and not nearest * _FRAMES_A_MARK <= self._position <= frame:
            self._position, self._offset = nearest * _FRAMES_A_MARK, marks[nearest].offset
        while header := self._next_header():
            start, self._offset = self._offset, self._offset + header.size
            # A trr may hold velocities or forces more often than positions.
            if header.atoms == 0:
                continue
            if self._position == len(marks) * _FRAMES_A_MARK:
                marks.append(Mark(start, 0, None))
            self._position += 1
            if self._position > frame:
                self.index.estimate = round(self._position * self._size / self._offset)
                return self._decode(start, header, frame)
        self.index.count = self._position
        return None

    def _next_header(self) -> _Header | None:
        if self._offset == self._size:
            return None
        self._file.seek(self._offset)
        data = self._file.read(_HEADER)
        try:
            header = self._header(data.ljust(_HEADER, b"\0"))
        except ValueError as error:
            if len(data) == _HEADER:
                where = f"frame {self._position} (byte {self._offset})"
                raise CagefindError(
                    f"{where} is damaged, or this is no {self.format} file: {error}"
                ) from None
        else:
            if self._offset + header.size <= self._size:
                return header
        report_cut(self.source, self._position)
        return None

    def _decode(self, start: int, header: _Header, number: int) -> Snapshot:
        self._file.seek(start)
        frame = bytearray(self._file.read(header.size))
        try:
            self._prepare(frame, header)
            self._scratch.seek(0)
            self._scratch.write(frame)
            self._scratch.truncate()
            with (
                chemfiles_errors(),
                chemfiles.Trajectory(self._scratch_path, "r", self.format) as one,
            ):
                snapshot = to_snapshot(one.read(), 10)
        except CagefindError as error:
            cause = str(error).replace(self._scratch_path, self.source)
            raise CagefindError(f"frame {number} is damaged: {cause}") from None
        snapshot.time = header.time
        snapshot.step = header.step if header.step >= 0 else None
        return snapshot


class XtcReader(_XdrReader):
    format = "XTC"

    def _header(self, data: bytes) -> _Header:
        magic, atoms, step, time = struct.unpack_from(">iiif", data)
        if magic != 1995:
            raise ValueError(f"it starts with the number {magic}, not 1995")
        if atoms <= 0 or struct.unpack_from(">i", data, 52)[0] != atoms:
            raise ValueError("its two atom counts disagree")
        if atoms < 10:  # stored without compression
            return _Header(56 + 12 * atoms, atoms, step, _short(time))
        precision, *limits, small, size = struct.unpack_from(">f6iii", data, 56)
        ranges = [high - low for low, high in zip(limits[:3], limits[3:], strict=True)]
        if not (precision > 0 and 0 <= min(ranges) <= max(ranges) < 2**31 - 1 and 9 <= small < 73):
            raise ValueError("its compression settings are impossible")
        if not atoms // 4 <= size <= 13 * atoms + 128:
            raise ValueError(f"{atoms} atoms cannot take {size} bytes")
        return _Header(_HEADER + -(-size // 4) * 4, atoms, step, _short(time))

    def _prepare(self, frame: bytearray, header: _Header) -> None:
        frame[8:12] = bytes(4)  # the step
        if header.atoms < 10:
            return
        *limits, small_bits, size = struct.unpack_from(">6iii", frame, 60)
        sizes = [high - low + 1 for low, high in zip(limits[:3], limits[3:], strict=True)]
        # An atom's three numbers are packed as one, unless one of them needs over 24 bits.
        large_bits = sum(map(int.bit_length, sizes if max(sizes) >> 24 else [math.prod(sizes)]))
        bits = memoryview(frame)[_HEADER : _HEADER + size]
        if not _core.xtc_bits_add_up(bits, header.atoms, large_bits, small_bits):
            raise CagefindError("its compressed positions do not add up")


class TrrReader(_XdrReader):
    format = "TRR"

    def _header(self, data: bytes) -> _Header:
        if data[:24] != struct.pack(">iii", 1993, 13, 12) + b"GMX_trn_file":
            raise ValueError("it does not start as a frame does")
        *blocks, atoms, step = struct.unpack_from(">12i", data, 24)
        box, positions, velocities, forces = blocks[2], *blocks[7:]
        width = box // 9 or max(positions, velocities, forces) // max(3 * atoms, 1)
        if width not in (4, 8) or min(blocks) < 0 or {*blocks[7:]} - {0, 3 * width * atoms}:
            raise ValueError("the sizes in its header disagree")
        time = (
            _short(struct.unpack_from(">f", data, 76)[0])
            if width == 4
            else struct.unpack_from(">d", data, 76)[0]
        )
        return _Header(76 + 2 * width + sum(blocks), atoms if positions else 0, step, time)

    def _prepare(self, frame: bytearray, header: _Header) -> None:
        frame[68:72] = bytes(4)  # the step


def _short(value: float) -> float:
    """The shortest decimal that single precision stores as `value`: 0.1, not 0.10000000149."""
    return float(str(np.float32(value)))


def _scratch_file(files: ExitStack) -> tuple[BinaryIO, str]:
    """A file that chemfiles can open by name; in memory, where the system allows."""
    if hasattr(os, "memfd_create") and os.path.isdir("/proc/self/fd"):
        file = files.enter_context(open(os.memfd_create("frame"), "wb", buffering=0))  # noqa: SIM115
        return file, f"/proc/self/fd/{file.fileno()}"
    import tempfile

    path = os.path.join(files.enter_context(tempfile.TemporaryDirectory()), "frame")
    return files.enter_context(open(path, "wb", buffering=0)), path
