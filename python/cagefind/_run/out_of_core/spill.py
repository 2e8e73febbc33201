"""Rows on disk, and a frame's atoms on their way there."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cagefind._base.arrays import Floats, Indices, Integers
from cagefind._base.errors import CagefindError
from cagefind._run.settings import Settings

# Bytes an atom to read a frame and recognise its water, and one that is not water to find its
# molecule. Bytes a water or guest to search it, and to measure it as well.
_TO_READ, _TO_RECOGNISE, _TO_SEARCH, _TO_MEASURE = 90, 450, 360, 200
_BASE = 100 << 20  # Python, NumPy, the buffers and the batches in flight
BATCH = 1 << 15


class Budget:
    """How much of each thing there is room for."""

    def __init__(self, settings: Settings) -> None:
        assert settings.max_memory is not None
        self._room = max(settings.max_memory - _BASE, settings.max_memory // 4)
        self._a_molecule = _TO_SEARCH + (_TO_MEASURE if settings.measures else 0)
        self.atoms = self._room // _TO_READ
        self.guest_atoms = self._room // _TO_RECOGNISE
        self.molecules = self._room // self._a_molecule


@contextmanager
def _using_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CagefindError(
            f"cannot keep blocks in {tempfile.gettempdir()}: {error.strerror}; "
            "set TMPDIR to a disk with more room"
        ) from None


class Spill:
    """A temporary file with no name, which the system removes however the process ends."""

    def __init__(self, dtype: DTypeLike, *shape: int) -> None:
        self._row = np.dtype((dtype, shape)) if shape else np.dtype(dtype)
        self.count = 0
        with _using_disk():
            self._file = tempfile.TemporaryFile(prefix="cagefind-", buffering=0)  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    __del__ = close

    @property
    def descriptor(self) -> int:
        return self._file.fileno()

    def add(self, rows: NDArray[Any]) -> None:
        data = np.ascontiguousarray(rows).reshape(-1).view(np.uint8).data
        with _using_disk():
            while data:
                data = data[self._file.write(data) :]
        self.count += len(rows)

    def batches(self, size: int = BATCH) -> Iterator[NDArray[Any]]:
        for start in range(0, self.count, size):
            self._file.seek(start * self._row.itemsize)
            yield np.fromfile(self._file, self._row, min(size, self.count - start))


class SpilledAtoms:
    """Takes a frame's atoms from a text reader, piece by piece."""

    def __init__(self, with_guests: bool) -> None:
        self.positions, self.label_of = Spill(np.float64, 3), Spill(np.uint32)
        #: Only guests need these, and not every file has them.
        self.molecules, self.ids = Spill(np.uint32), Spill(np.int64)
        self._with_guests = with_guests
        self.counts = np.zeros(0, dtype=np.int64)  # of each label
        #: The pieces in which a label first appears, from which the water is recognised.
        self.sample: list[tuple[Floats, Indices]] = []

    def add(self, positions: Floats, label_of: Indices, molecules: Indices, ids: Integers) -> None:
        if self._with_guests:
            self.molecules.add(molecules)
            self.ids.add(ids)
        self.positions.add(positions)
        self.label_of.add(label_of)
        counts = np.bincount(label_of, minlength=len(self.counts))
        before = np.pad(self.counts, (0, len(counts) - len(self.counts)))
        if counts[before < 100].any():
            if len(self.sample) == 12:
                raise CagefindError("there are too many kinds of atom to read within --max-memory")
            self.sample.append((positions, label_of))
        self.counts = before + counts
