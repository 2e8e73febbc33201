"""GROMACS's xtc and trr. The core decodes a frame and this finds it, since they have no index."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._input.snapshot import FileIndex, Mark, Reader, Snapshot, Stamp, report_cut
from cagefind._input.stretches import Stretches

_FRAMES_PER_MARK = 16


class Header(NamedTuple):
    size: int  # of the whole frame, in bytes
    atoms: int  # that have positions
    time: float
    step: int

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.time, self.step if self.step >= 0 else None)


class XdrReader(Reader):
    format: str

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        self._files = ExitStack()
        self._file = self._files.enter_context(open(source, "rb", buffering=0))  # noqa: SIM115
        self._size = os.fstat(self._file.fileno()).st_size
        self._position = self._offset = 0  # of the next frame
        self._core, self._latest = _core.XdrFormat(self.format == "XTC"), 0

    def close(self) -> None:
        self._files.close()

    def read(self, frame: int) -> Snapshot | None:
        if self.index.count is not None and frame >= self.index.count:
            return None
        marks = self.index.marks
        nearest = min(frame // _FRAMES_PER_MARK, len(marks) - 1)
        if marks and not nearest * _FRAMES_PER_MARK <= self._position <= frame:
            self._position, self._offset = nearest * _FRAMES_PER_MARK, marks[nearest].offset
        while header := self._next_header():
            start, self._offset = self._offset, self._offset + header.size
            # A trr may hold velocities or forces more often than positions.
            if header.atoms == 0:
                continue
            if self._position == len(marks) * _FRAMES_PER_MARK:
                marks.append(Mark(start, 0, None))
            self._position += 1
            if self._position > frame:
                self.index.estimate = round(self._position * self._size / self._offset)
                return self._decode(start, header, frame)
        self.index.count = self._position
        return None

    def stamps(self) -> Iterator[Stamp]:
        self._position = self._offset = 0
        while self._position != self.index.count and (header := self._next_header()):
            self._offset += header.size
            if header.atoms > 0:
                self._position += 1
                yield header.stamp
        self.index.count = self._position
        self._position = self._offset = 0

    def _next_header(self) -> Header | None:
        if self._offset == self._size:
            return None
        self._file.seek(self._offset)
        data = self._file.read(_core.XDR_HEADER_BYTES)
        try:
            header = Header(*self._core.header(data))
        except CagefindError as error:
            if len(data) == _core.XDR_HEADER_BYTES:
                where = f"frame {self._position} (byte {self._offset})"
                raise CagefindError(
                    f"{where} is damaged, or this is no {self.format} file: {error}"
                ) from None
        else:
            if self._offset + header.size <= self._size:
                return header
        report_cut(self.source, self._position)
        return None

    def _decode(self, start: int, header: Header, number: int) -> Snapshot:
        self._latest = self._file.seek(start)
        try:
            positions, box = self._core.read(self._file.read(header.size))
        except CagefindError as error:
            raise CagefindError(f"frame {number} is damaged: {error}") from None
        return Snapshot(positions, None, box, (True, True, True), *header.stamp, unit=10)

    def stretches(self) -> Stretches:
        def go_to(n_frames: int, offset: int) -> None:
            self._position, self._offset = self._position + n_frames, offset

        model = _core.Stretch(self._core, 1, self._file.fileno(), self._latest)
        return Stretches(self._core, model, self._file.fileno(), self._offset, go_to)


class XtcReader(XdrReader):
    format = "XTC"


class TrrReader(XdrReader):
    format = "TRR"
