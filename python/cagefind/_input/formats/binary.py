"""DCD and AMBER NetCDF through chemfiles, and the part of that which trr shares."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import chemfiles
import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._input.formats.headers import check_dcd, check_netcdf
from cagefind._input.snapshot import FileIndex, Reader, Snapshot, report_cut

# chemfiles maps a file into memory, so what has been read stays resident until it is closed.
_BYTES_AN_OPENING = 32 << 20


@contextmanager
def chemfiles_errors() -> Iterator[None]:
    """ChemfilesError is no Exception, and each one also comes as a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", chemfiles.misc.ChemfilesWarning)
        try:
            yield
        except (chemfiles.ChemfilesError, UnicodeError) as error:
            raise CagefindError(" ".join(str(error).split())) from None


def to_snapshot(frame: Any, unit: float) -> Snapshot:
    box = np.ascontiguousarray(frame.cell.matrix.T)
    box[np.abs(box) < 1e-12 * np.abs(box).max()] = 0  # the cosine of a right angle
    positions = np.array(frame.positions).reshape(-1, 3)
    return Snapshot(positions, None, box if box.any() else None, unit=unit)


class _ChemfilesReader(Reader):
    format: str
    check_header: Callable[[str], None]

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        self.check_header(source)
        self._open()
        try:
            if index.count is None:
                index.count = self._count_whole_frames()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        with chemfiles_errors():
            self._file = chemfiles.Trajectory(self.source, "r", self.format)
        self._bytes_read = 0

    def _count_whole_frames(self) -> int:
        raise NotImplementedError

    def _frame(self, number: int) -> Any:
        if self._bytes_read > _BYTES_AN_OPENING:
            self.close()
            self._open()
        with chemfiles_errors():
            frame = self._file.read_step(number)
        self._bytes_read += 12 * len(frame.atoms)
        return frame

    def read(self, frame: int) -> Snapshot | None:
        if frame >= (self.index.count or 0):
            return None
        try:
            read = self._frame(frame)
        except CagefindError as error:
            raise CagefindError(f"frame {frame}: {error}") from None
        snapshot = to_snapshot(read, 1)
        # A DCD's time step is in whatever unit its writer chose.
        if self.format != "DCD" and "time" in read.list_properties():
            snapshot.time = read["time"]
        return snapshot

    def close(self) -> None:
        self._file.close()


class DcdReader(_ChemfilesReader):
    format = "DCD"
    check_header = staticmethod(check_dcd)

    def _count_whole_frames(self) -> int:
        count: int = self._file.nsteps
        if count == 0 or not self._ends_with_a_record():
            report_cut(self.source, count)
        return count

    def _ends_with_a_record(self) -> bool:
        """A Fortran record has its length at both ends, in 4 or 8 bytes of either order."""
        with open(self.source, "rb") as file:
            size = file.seek(0, os.SEEK_END)
            for width in (4, 8):
                file.seek(size - width)
                marker = file.read()
                for length in (int.from_bytes(marker, "little"), int.from_bytes(marker, "big")):
                    if 0 < length < size - 2 * width:
                        file.seek(size - 2 * width - length)
                        if file.read(width) == marker:
                            return True
        return False


class NetcdfReader(_ChemfilesReader):
    format = "Amber NetCDF"
    check_header = staticmethod(check_netcdf)

    def _count_whole_frames(self) -> int:
        """The header may announce frames that were never written out."""
        announced: int = self._file.nsteps
        whole, broken = 0, announced + 1
        count = announced
        while broken - whole > 1:
            try:
                self._frame(count - 1)
                whole = count
            except CagefindError as error:
                if "out of bounds" not in str(error) and "failed to read" not in str(error):
                    raise
                broken = count
            count = (whole + broken) // 2
        if whole < announced:
            report_cut(self.source, whole)
        return whole
