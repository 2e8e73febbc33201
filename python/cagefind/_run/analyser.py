"""All the work on one frame that needs no other frame. It is one call to the core."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.frame import Frame, atom_numbers, forget_coordinates, found_in, window_of
from cagefind._base.light_types import NamedTuple, NDArray
from cagefind._base.records import Record, Records, record_of
from cagefind._base.threads import SMALL_FRAME
from cagefind._measures.options import anchors_of
from cagefind._run.settings import Settings, refuse_smoothing
from cagefind._search.additives import AdditiveFinder, Additives
from cagefind._search.columns import OWNERS
from cagefind._search.guest_roles import guest_masses, ions_of
from cagefind._search.methods import METHODS
from cagefind._search.prepared import PreparedFrame, prepare
from cagefind._search.within import atoms_of

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._search.cage_table import CageTable
    from cagefind._search.cages import Cages
    from cagefind._search.settings import Search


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


class Window(NamedTuple):
    """What a smoothed frame brings along."""

    prepared: PreparedFrame
    own: _core.Voter
    voters: list[_core.Voter]


class ReadyFrame(NamedTuple):
    """A frame for which all is done that comes before the call to the core."""

    prepared: PreparedFrame
    header: dict[str, float]
    #: As in AnalysedFrame.
    molecules: Arrays | None
    #: For the core: what an earlier run found, if that stands.
    stored: tuple[_core.CageTable, list[int], list[int]] | None
    #: For the core too, if it is smoothed: its voters, its own, and whether it is checked.
    voting: tuple[list[_core.Voter], _core.Voter, bool] | None = None


class Job(NamedTuple):
    """What is wanted of each frame."""

    settings: Settings
    for_folder: bool = False
    keeps_cages: bool = False
    #: Whether the frames were read for this run, so that nobody else holds them.
    owns_frames: bool = False
    #: The keys of columns that the caller will read from the cages.
    wanted: tuple[str, ...] = ()


class Found(NamedTuple):
    """What an earlier run found in a frame of its folder."""

    table: CageTable
    record: Record
    #: None if its cages are not all there.
    search: Search | None
    after_break: bool = False
    smooth: int = 1


class Analyser:
    """Several threads may call one at once."""

    def __init__(self, job: Job) -> None:
        self.job = job
        settings, search = job.settings, job.settings.search
        method = METHODS[search.method]
        self._find_additives = AdditiveFinder(search)
        self._zone, self._profiled = search.zone, anchors_of(settings.options["profile"])
        self._weighs = any(each.uses_masses for each in settings.measures)
        self._network = search.network_options(search.cutoff)
        self._network["chords"] &= settings.finds_cages  # no order parameter counts those rings
        self._options = settings.core_options()
        self._in_python = [measure.compute for measure in settings.measures if measure.compute]
        means = [each.means for each in settings.measures if settings.finds_cages and each.means[1]]
        self._python_means = [each for each in means if any(c.compute for c in each[1])]
        self._needs_table = bool(job.keeps_cages or self._in_python or self._python_means)
        only_counts = not (settings.measures or search.without_ice or search.within)
        self._can_forget = (
            only_counts
            and job.owns_frames
            and not (job.for_folder or job.keeps_cages or settings.smooth > 1)
        )
        self.plan = _core.Plan(
            search.method,
            self._network,
            search.finder_options(),
            [each.name for each in settings.measures if not (each.tracks or each.compute)],
            self._options,
            means={path: [c.key for c in columns if not c.compute] for path, columns in means},
            kept=_kept_keys(settings),
            wanted=list(job.wanted),
            counts_kinds=method.counts_kinds,
            finds_only_secs=method.finds_only_secs,
            uses_neighbours=any(each.uses_neighbours for each in settings.measures),
            tracks=settings.tracks,
            for_folder=job.for_folder,
            only_counts=only_counts,
            finds_rings=settings.finds_cages or any(each.needs_rings for each in settings.measures),
            finds_cages=settings.finds_cages,
            within=self._zone and self._zone.for_core(),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyser, (self.job,)

    def __call__(self, frame: Frame | LargeFrame, threads: int, place: int = 0) -> AnalysedFrame:
        """`place` is the frame's in its run."""
        if not isinstance(frame, Frame):
            result = self._by_blocks(frame, threads)
        elif self._can_forget and len(frame) > SMALL_FRAME and not found_in(frame):
            result = self._count_and_forget(frame, threads)
        else:
            return self.analyse(self.get_ready(frame, place), None, threads)
        return AnalysedFrame(frame.index, len(frame), result)

    @property
    def suits_batches(self) -> bool:
        """Whether the core can do all the work on a frame, from its atoms on."""
        settings = self.job.settings
        has_anchors = bool(self._zone and self._zone.species) or self._profiled is not None
        return not (
            self._needs_table or has_anchors or settings.search.additives or settings.max_memory
        )

    def keeps(self, place: int) -> bool:
        """Whether the folder stores the cages of the frame at that place in the run."""
        settings = self.job.settings
        return self.job.for_folder and settings.finds_cages and place % settings.keep_every == 0

    def checks(self, place: int) -> bool:
        """Whether that frame's cages are also counted without the vote, as ever fewer are."""
        return self.job.settings.smooth > 1 and (place & (place - 1) == 0 or place in (12, 24))

    def get_ready(self, frame: Frame, place: int, after_break: bool = False) -> ReadyFrame:
        found, window, is_kept = found_in(frame), window_of(frame), self.keeps(place)
        if window is None:
            refuse_smoothing(self.job.settings, "a single frame")
        prepared = self.prepare_found(frame) if window is None else window.prepared
        return ReadyFrame(
            prepared,
            _header(frame, after_break or bool(found and found.after_break)),
            molecules_of(prepared) if is_kept else None,
            stored := found and self._stored(found),
            window and (window.voters, window.own, self.checks(place) and not stored),
        )

    def prepare_found(self, frame: Frame) -> PreparedFrame:
        """The frame with the additives of any earlier run whose cages stand."""
        found = found_in(frame)
        return self.prepare(frame, found.table.additives if found and self._stored(found) else None)

    def _stored(self, found: Found) -> tuple[_core.CageTable, list[int], list[int]] | None:
        search, record = self.job.settings.search, found.record
        is_alike = found.smooth == self.job.settings.smooth
        if found.search is None or not (is_alike and search.finds_same_as(found.search)):
            return None
        if search.within != found.search.within:
            return found.table.core, [], []
        rings = [record["rings"].get(str(size), 0) for size in range(search.sizes[1] + 1)]
        return found.table.core, [record["bonds"]], rings

    def analyse(self, ready: ReadyFrame, rings: _core.Rings | None, threads: int) -> AnalysedFrame:
        """The rings are found unless they are given."""
        prepared, header, molecules, stored, voting = ready
        frame, is_kept = prepared.frame, molecules is not None
        result, table = _core.analyse_frame(
            self.plan,
            header,
            prepared.core,
            prepared.additive_atoms,
            rings,
            is_kept,
            self._needs_table,
            threads,
            stored,
            voting,
        )
        cages = None if table is None else self._finish(result, table, prepared, threads)
        kept = cages if self.job.keeps_cages else None
        return AnalysedFrame(frame.index, len(frame), result, molecules, kept)

    def _finish(
        self, result: _core.FrameResult, core: _core.CageTable, frame: PreparedFrame, threads: int
    ) -> Cages:
        """Adds to the record what is computed in Python."""
        from cagefind._search.cage_table import CageTable, in_zone, keep_zone
        from cagefind._search.cages import Cages, values_of

        table = CageTable(core, frame, threads)
        if self._zone is not None:
            keep_zone(table)
        cages = Cages(in_zone(table))
        for compute in self._in_python:
            more = Records.from_dicts([compute(cages, self.job.settings.options)])
            result.extend_record(more.arrays)
        for path, columns in self._python_means:
            keys = [c.key for c in columns if c.compute and values_of(c, cages) is not None]
            result.extend_record(_core.type_means(core, path, keys, threads))
        return cages

    def prepare(self, frame: Frame, additives: Additives | None = None) -> PreparedFrame:
        """The additives are found unless they are given."""
        search, roles = self.job.settings.search, self.job.settings.roles
        anchors = None if self._zone is None else self._zone.anchors(frame)
        additives = additives or self._find_additives(frame)
        extras = {"guest_masses": guest_masses(frame)} if self._weighs else {}
        if self._profiled is not None:
            extras["profile_anchors"] = atoms_of(frame, self._profiled, "--profile")
        return prepare(frame, search.cutoff, additives, roles, anchors, self._options, **extras)

    def _count_and_forget(self, frame: Frame, threads: int) -> _core.FrameResult:
        """Bonds have their own coordinates, and the frame's are a quarter of the peak memory."""
        prepared = self.prepare(frame)
        bonds = _core.find_bonds(prepared.core, prepared.additive_atoms, self._network, threads)
        del prepared
        forget_coordinates(frame)
        rings = _core.find_rings(bonds, self._network, threads)
        del bonds
        if not METHODS[self.job.settings.search.method].uses_darts:
            rings.drop_darts()
        header = _header(frame)
        return _core.analyse_frame(self.plan, header, None, None, rings, False, False, threads)[0]

    def _by_blocks(self, frame: LargeFrame, threads: int) -> _core.FrameResult:
        from cagefind._run.out_of_core.search import analyse_by_blocks, check_possible

        job = self.job
        check_possible(job.settings, job.keeps_cages)
        stored = checksum(frame) if job.for_folder else 0
        return analyse_by_blocks(self.plan, _header(frame), frame, job.settings, stored, threads)


def _kept_keys(settings: Settings) -> list[str]:
    """The columns that a folder stores, since its rounded coordinates might not give them again."""
    whole = [c for c in settings.columns if c.kind is not float and not c.compute]
    # It lacks the additives' atoms, and may lack the frames that voted.
    keys = [c.key for c in whole if c.is_kept or settings.search.additives or settings.smooth > 1]
    has_guests = "cage.guests" in keys
    keys += ["guest.host"] * (has_guests or settings.tracks) + ["guest.class"] * has_guests
    return keys + [f"{owner}.within" for owner in OWNERS if settings.search.within]


def _header(frame: Frame | LargeFrame, after_break: bool = False) -> dict[str, float]:
    return {
        "index": frame.index,
        "time": math.nan if frame.time is None else frame.time,
        "step": math.nan if frame.step is None else frame.step,
        "n_waters": len(frame),
        "after_break": after_break,
    }


def molecules_of(prepared: PreparedFrame) -> Arrays:
    molecules = {"guest_names": prepared.frame.guest_names, **atom_numbers(prepared.frame)}
    if ions := ions_of(prepared.frame):
        molecules["ion_names"] = np.array(sorted(ions))
    if prepared.additives is not None:
        molecules["additive_guests"] = prepared.additives.guests
    return molecules


def identifying_arrays(frame: Frame | LargeFrame) -> list[NDArray[Any]]:
    """The arrays by which a resumed run knows a frame again, wherever the file has moved."""
    if isinstance(frame, Frame):
        arrays = [frame.oxygens, frame.hydrogens, frame.guests, frame.box]
    else:
        arrays = [*frame.first_sites(), frame.box]
    return [np.ascontiguousarray(array).ravel() for array in arrays if array is not None]


def checksum(frame: Frame | LargeFrame) -> int:
    """A frame's checksum. For a Frame it is the one that the core stores."""
    value = 0
    for array in identifying_arrays(frame):
        value = _core.checksum(array, value)
    return value
