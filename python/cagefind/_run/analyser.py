"""All the work on one frame that needs no other frame."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cagefind._base.frame import Frame
from cagefind._run.crc import crc32
from cagefind._run.settings import Settings
from cagefind._run.stored import Arrays, geometry_arrays, topology_arrays, tracking_arrays
from cagefind._search.cage_table import KINDS
from cagefind._search.cages import Cages
from cagefind._search.find import cages_of
from cagefind._search.network import bonds_of, rings_of

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame


class Survey(NamedTuple):
    #: The frame's line of JSON.
    record: dict[str, Any]
    #: What the results folder and the lifetimes need.
    arrays: Arrays
    #: Only where asked for, since they hold the frame and cannot be sent between machines.
    cages: Cages | None = None


class Surveyor(NamedTuple):
    settings: Settings
    for_folder: bool = False
    keep_cages: bool = False
    #: The numbers of the run's frames in their files.
    frames: range = range(2**62)
    #: Whether the frames were read for this run, so that nobody else holds them.
    owns_frames: bool = False

    def __call__(self, frame: Frame | LargeFrame, threads: int) -> Survey:
        if not isinstance(frame, Frame):
            return self._survey_large(frame, threads)
        settings, search = self.settings, self.settings.search
        bonds = bonds_of(frame, search, threads)
        if self.owns_frames and not (self.for_folder or self.keep_cages or settings.measures):
            frame._forget_coordinates()  # a quarter of the peak memory; the bonds have their own
        rings = rings_of(bonds, search, threads)
        cages = cages_of(rings, search, threads)
        record = basic_record(frame, len(rings.bonds), rings.counts, cages.counts)
        if search.method.startswith("fsica"):
            kinds = np.bincount(cages._census.kinds, minlength=len(KINDS)).tolist()
            record["kinds"] = dict(zip(KINDS, kinds, strict=True))
        if settings.measures:
            from cagefind._measures.records import RECORDERS

            for name in settings.measures:
                record |= RECORDERS[name](cages, rings, settings) if name in RECORDERS else {}

        arrays: Arrays = {}
        if self.for_folder:
            arrays["checksum"] = np.array([checksum(frame, threads)], dtype=np.uint32)
        kept = self.for_folder and self.frames.index(frame.index) % settings.keep_every == 0
        if kept or "lifetimes" in settings.measures:
            arrays |= topology_arrays(cages)
        if kept:
            arrays |= geometry_arrays(cages)
        if "lifetimes" in settings.measures:
            only_secs = search.method in ("ico", "htr")
            arrays |= tracking_arrays(cages, None if only_secs else rings.bonds)
        return Survey(record, arrays, cages if self.keep_cages else None)

    def _survey_large(self, frame: LargeFrame, threads: int) -> Survey:
        from cagefind._run.out_of_core.search import check_possible, large_record

        check_possible(self.settings, self.keep_cages)
        arrays: Arrays = {"checksum": np.array([checksum(frame, threads)], dtype=np.uint32)}
        return Survey(large_record(frame, self.settings, threads), arrays)


def basic_record(
    frame: Frame | LargeFrame, bonds: int, rings: dict[int, int], counts: dict[str, int]
) -> dict[str, Any]:
    record: dict[str, Any] = {"frame": frame.index, "time": frame.time}
    if frame.time is None and frame.step is not None:
        record["step"] = frame.step
    return record | {
        "waters": len(frame),
        "bonds": bonds,
        "rings": {str(size): count for size, count in rings.items()},
        "total": sum(counts.values()),
        "counts": counts,
    }


def checksum(frame: Frame | LargeFrame, threads: int = 1) -> int:
    """By which a resumed run knows its trajectory again, wherever the file has moved."""
    if isinstance(frame, Frame):
        arrays = [frame.oxygens, frame.hydrogens, frame.guests, frame.box]
    else:
        arrays = [*islice(frame.batches(), 4), frame.box]
    value = 0
    for array in arrays:
        if array is not None and array.size:
            value = crc32(np.ascontiguousarray(array).data.cast("B"), value, threads)
    return value
