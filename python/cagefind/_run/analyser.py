"""All the work on one frame that needs no other frame. It is one call to the core."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.frame import Frame, atom_numbers, forget_coordinates
from cagefind._base.records import Record, Records, record_of
from cagefind._base.threads import SMALL_FRAME
from cagefind._measures.table import all_options
from cagefind._run.settings import Settings
from cagefind._search.additives import AdditiveFinder
from cagefind._search.methods import METHODS
from cagefind._search.prepared import PreparedFrame, prepare

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._search.cages import Cages


class AnalysedFrame(NamedTuple):
    number: int
    n_waters: int
    result: _core.FrameResult
    #: If the folder keeps its cages: the names of its guests, and the atoms of its molecules.
    molecules: Arrays | None = None
    #: Only where they were asked for.
    cages: Cages | None = None

    def record(self) -> Record:
        return record_of(self.result)


class ReadyFrame(NamedTuple):
    """A frame for which all is done that comes before the call to the core."""

    prepared: PreparedFrame
    header: dict[str, float]
    #: As in AnalysedFrame.
    molecules: Arrays | None


class Job(NamedTuple):
    """What is wanted of each frame."""

    settings: Settings
    for_folder: bool = False
    keeps_cages: bool = False
    #: Of the run's frames in their files.
    numbers: range = range(sys.maxsize)
    #: Whether the frames were read for this run, so that nobody else holds them.
    owns_frames: bool = False
    #: Whether each result should have the measures' values for each water.
    keeps_waters: bool = False


class Analyser:
    """Several threads may call one at once."""

    def __init__(self, job: Job) -> None:
        self.job = job
        settings, search = job.settings, job.settings.search
        method = METHODS[search.method]
        self._find_additives = AdditiveFinder(search)
        self._zone = search.zone
        self._network = search.network_options(search.cutoff)
        self._network["chords"] &= settings.finds_cages  # no order parameter counts those rings
        self._in_python = [measure.compute for measure in settings.measures if measure.compute]
        self._only_counts = not (
            job.for_folder
            or job.keeps_cages
            or settings.measures
            or search.without_ice
            or search.within
        )
        self._plan = _core.Plan(
            search.method,
            self._network,
            search.finder_options(),
            [each.name for each in settings.measures if not (each.tracks or each.compute)],
            _core_options(settings),
            counts_kinds=method.counts_kinds,
            finds_only_secs=method.finds_only_secs,
            uses_neighbours=any(each.uses_neighbours for each in settings.measures),
            tracks=settings.tracks,
            for_folder=job.for_folder,
            finds_rings=settings.finds_cages or any(each.needs_rings for each in settings.measures),
            finds_cages=settings.finds_cages,
            keeps_waters=job.keeps_waters,
            within=self._zone and self._zone.for_core(),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyser, (self.job,)

    def __call__(self, frame: Frame | LargeFrame, threads: int) -> AnalysedFrame:
        if not isinstance(frame, Frame):
            result = self._by_blocks(frame, threads)
        elif self._only_counts and self.job.owns_frames and len(frame) > SMALL_FRAME:
            result = self._count_and_forget(frame, threads)
        else:
            return self.analyse(self.get_ready(self.prepare(frame)), None, threads)
        return AnalysedFrame(frame.index, len(frame), result)

    def get_ready(self, prepared: PreparedFrame) -> ReadyFrame:
        job, frame = self.job, prepared.frame
        stores = job.for_folder and job.settings.finds_cages
        is_kept = stores and job.numbers.index(frame.index) % job.settings.keep_every == 0
        return ReadyFrame(prepared, _header(frame), _molecules(prepared) if is_kept else None)

    def analyse(self, ready: ReadyFrame, rings: _core.Rings | None, threads: int) -> AnalysedFrame:
        """The rings are found unless they are given."""
        job, (prepared, header, molecules) = self.job, ready
        result, table = _core.analyse_frame(
            self._plan,
            header,
            prepared.core,
            prepared.additive_atoms,
            rings,
            molecules is not None,
            job.keeps_cages or bool(self._in_python),
            threads,
        )
        cages = None
        if table is not None:
            from cagefind._search.cage_table import CageTable, select_within
            from cagefind._search.cages import Cages

            cages = Cages(select_within(CageTable(table, prepared, threads), self._zone))
            for compute in self._in_python:
                more = Records.from_dicts([compute(cages, job.settings.options)])
                result.extend_record(more.arrays)
        frame, cages = prepared.frame, cages if job.keeps_cages else None
        return AnalysedFrame(frame.index, len(frame), result, molecules, cages)

    def prepare(self, frame: Frame) -> PreparedFrame:
        settings = self.job.settings
        anchors = None if self._zone is None else self._zone.anchors(frame)
        additives = self._find_additives(frame)
        return prepare(frame, settings.search.cutoff, additives, settings.roles, anchors)

    def _count_and_forget(self, frame: Frame, threads: int) -> _core.FrameResult:
        """Bonds have their own coordinates, and the frame's are a quarter of the peak memory."""
        prepared = self.prepare(frame)
        bonds = _core.find_bonds(prepared.core, prepared.additive_atoms, self._network, threads)
        del prepared
        forget_coordinates(frame)
        rings = _core.find_rings(bonds, self._network, threads)
        header = _header(frame)
        return _core.analyse_frame(self._plan, header, None, None, rings, False, False, threads)[0]

    def _by_blocks(self, frame: LargeFrame, threads: int) -> _core.FrameResult:
        from cagefind._run.out_of_core.search import analyse_by_blocks, check_possible

        job = self.job
        check_possible(job.settings, job.keeps_cages)
        stored = checksum(frame) if job.for_folder else 0
        return analyse_by_blocks(self._plan, _header(frame), frame, job.settings, stored, threads)


def _core_options(settings: Settings) -> dict[str, float]:
    each = (option.core_options(settings.options[option.name]) for option in all_options())
    return {name: value for options in each for name, value in options.items()}


def _header(frame: Frame | LargeFrame) -> dict[str, float]:
    return {
        "index": frame.index,
        "time": math.nan if frame.time is None else frame.time,
        "step": math.nan if frame.step is None else frame.step,
        "n_waters": len(frame),
    }


def _molecules(prepared: PreparedFrame) -> Arrays:
    molecules = {"guest_names": prepared.frame.guest_names, **atom_numbers(prepared.frame)}
    if prepared.additives is not None:
        molecules["additive_guests"] = prepared.additives.guests
    return molecules


def identifying_arrays(frame: Frame | LargeFrame) -> list[NDArray[Any]]:
    """Those by which a resumed run knows a frame again, wherever the file has moved."""
    if isinstance(frame, Frame):
        arrays = [frame.oxygens, frame.hydrogens, frame.guests, frame.box]
    else:
        arrays = [*frame.first_sites(), frame.box]
    return [np.ascontiguousarray(array).ravel() for array in arrays if array is not None]


def checksum(frame: Frame | LargeFrame) -> int:
    """For a Frame, the one that the core stores."""
    value = 0
    for array in identifying_arrays(frame):
        value = _core.checksum(array, value)
    return value
