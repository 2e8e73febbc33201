"""DCD: Fortran records of a header, a title and an atom count, then a cell, x, y and z a frame.

No library reads the cells of all the programs that write it, which `dcd_cell` tells apart.
"""

from __future__ import annotations

import os
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._input.formats.dcd_cell import box_from, choose_convention, shape_of
from cagefind._input.snapshot import CutOffError, FileIndex, Reader, Snapshot, report_cut
from cagefind._input.stretches import Stretches

_HEADER_BYTES, _CELL_BYTES = 84, 48


class _Header(NamedTuple):
    n_atoms: int
    #: If some atoms are fixed: the others, which are all that frames after the first have.
    free: NDArray[Any] | None
    has_cell: bool
    #: Of coordinates: three, and CHARMM's fourth dimension and fluctuating charges.
    n_records: int
    #: Of CHARMM, which other programs claim too.
    version: int


class DcdReader(Reader):
    """Reads DCD files of either byte order, with record markers of 4 or 8 bytes."""

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        self._file = open(source, "rb")  # noqa: SIM115
        try:
            self._size = os.fstat(self._file.fileno()).st_size
            header = self._header = self._read_header()
            self._start = self._file.tell()
            self._first_bytes = self._frame_bytes(header.n_atoms)
            n_moving = header.n_atoms if header.free is None else len(header.free)
            self._later_bytes = self._frame_bytes(n_moving)
            # The header's count is not kept up to date while a simulation runs.
            if index.count is None:
                beyond_first = self._size - self._start - self._first_bytes
                later, rest = divmod(max(beyond_first, 0), self._later_bytes)
                count = later + (beyond_first >= 0)
                if count == 0 or rest:
                    report_cut(source, count)
                index.count = count
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def read(self, frame: int) -> Snapshot | None:
        if frame >= (self.index.count or 0):
            return None
        cell, positions = self._frame(frame)
        self._latest = frame, cell
        if cell is None:
            return Snapshot(positions, None, None)
        if self.index.convention is None:
            first = (cell, positions) if frame == 0 else self._frame(0)
            assert first[0] is not None
            self.index.convention = choose_convention(
                first[0], first[1], self._header.version, self.index.topology_box
            )
        return Snapshot(positions, None, box_from(cell, self.index.convention))

    def stretches(self) -> Stretches | None:
        frame, cell = self._latest
        shape = cell and shape_of(cell, self.index.convention or "")
        if self._header.free is not None or (cell and not shape):
            return None
        places, directions = shape or ((), ())
        kind = _core.DcdFormat(
            {
                "n_atoms": self._header.n_atoms,
                "frame_bytes": self._later_bytes,
                "marker_bytes": self._marker.size,
                "is_big_endian": self._order == ">",
                "cell": cell or (),
                "length_places": places,
                "directions": directions,
            }
        )
        file, start = self._file.fileno(), self._start + frame * self._later_bytes
        model = _core.Stretch(kind, 1, file, start)
        return Stretches(kind, model, file, start + self._later_bytes, lambda *_: None)

    def _frame(self, frame: int) -> tuple[list[float] | None, Floats]:
        header = self._header
        free = header.free if frame > 0 else None
        positions = np.empty((header.n_atoms, 3)) if free is None else self._frame(0)[1]
        moving = slice(None) if free is None else free
        count = header.n_atoms if free is None else len(free)
        later = self._first_bytes + (frame - 1) * self._later_bytes if frame else 0
        self._file.seek(self._start + later)
        try:
            cell = None
            if header.has_cell:
                cell = list(struct.unpack(f"{self._order}6d", self._record(_CELL_BYTES)))
            for axis in range(3):
                values = np.frombuffer(self._record(4 * count), f"{self._order}f4")
                with np.errstate(invalid="ignore"):  # a damaged number may be a signalling NaN
                    positions[moving, axis] = values
        except CagefindError as error:
            raise CagefindError(f"frame {frame} is damaged: {error}") from None
        return cell, positions

    def _frame_bytes(self, n_atoms: int) -> int:
        markers = 2 * self._marker.size
        cell = _CELL_BYTES + markers if self._header.has_cell else 0
        return cell + self._header.n_records * (4 * n_atoms + markers)

    def _record(self, expected: int | None = None) -> bytes:
        """The next one, which has its length at both ends."""
        marker = self._file.read(self._marker.size)
        if len(marker) < self._marker.size:
            raise CutOffError("the file ends inside its header")
        (length,) = self._marker.unpack(marker)
        if expected not in (None, length) or length < 0:
            raise CagefindError(f"a record claims {length} bytes, not {expected}")
        if length + len(marker) > self._size - self._file.tell():
            raise CutOffError("the file ends inside its header")
        data = self._file.read(length)
        if self._file.read(len(marker)) != marker:
            raise CagefindError("the lengths at the two ends of a record differ")
        return data

    def _read_header(self) -> _Header:
        start = self._file.read(12)
        for form in ("<i", ">i", "<q", ">q"):
            if start.startswith(struct.pack(form, _HEADER_BYTES) + b"CORD"):
                self._order, self._marker = form[0], struct.Struct(form)
                break
        else:
            raise CagefindError("it does not start as a DCD file of coordinates does")
        self._file.seek(0)
        flags = struct.unpack(f"{self._order}4x20i", self._record(_HEADER_BYTES))
        self._record()  # the title
        (n_atoms,) = struct.unpack(f"{self._order}i", self._record(4))
        n_fixed, version = flags[8], flags[19]
        if not 0 <= n_fixed < n_atoms:
            raise CagefindError(f"its header announces {n_atoms} atoms, {n_fixed} of them fixed")
        free = None
        if n_fixed:
            free = np.frombuffer(self._record(4 * (n_atoms - n_fixed)), f"{self._order}i4") - 1
            if free.min() < 0 or free.max() >= n_atoms:
                raise CagefindError("the list of free atoms in its header is damaged")
        # X-PLOR, which gives no version, has its time step where these flags would be.
        has_cell, *extras = (bool(version and flag) for flag in flags[10:13])
        return _Header(n_atoms, free, has_cell, 3 + sum(extras), version)
