"""A run: analysed frames go in, it is closed, and results come out.

`analyze`, the command, Monitor, Dask and MDAnalysis all drive this one class.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from cagefind import __version__, _core
from cagefind._base import checks
from cagefind._base.arrays import core_box
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame, found_in, source_of
from cagefind._base.records import Records
from cagefind._base.threads import SMALL_FRAME
from cagefind._input.formats import is_folder
from cagefind._input.recognise.species import describe_guests
from cagefind._run.analyser import AnalysedFrame, Job
from cagefind._run.collector import Collector, NewChunk
from cagefind._run.review import Review
from cagefind._run.settings import Settings
from cagefind._search.guest_roles import is_named, names_of_guests
from cagefind._search.settings import Search

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.store import MemoryStore, Store

# After Ctrl-C, the tables of a longer run would keep the user waiting, so --resume writes them.
_MOST_FRAMES_TABULATED = 100


class Observer:
    """A listener to a run's progress."""

    #: Whether each frame should come with its cages, and with its record.
    needs_cages = needs_records = False

    def on_found(self, found: dict[str, str]) -> None:
        """Gets the result of `describe` for the first frame that is analysed."""

    def on_resume(self, earlier: Iterable[Records]) -> None:
        """Gets the records of an earlier run's frames. What it reads is reviewed."""

    def on_frames(self, frames: list[AnalysedFrame]) -> None:
        """Gets each batch of new frames, in order."""

    def on_records(self, records: Records) -> None:
        """Gets the records of a chunk's new frames."""


class Run:
    """A run, whose results go to the folder `output`, or else to `memory`, or else nowhere.

    `source` describes the input for run.json. As a context manager it closes itself, or after an
    error keeps the frames so far. Either way it frees its folder. `can_redo` is as for Folder.
    """

    def __init__(
        self,
        settings: Settings,
        source: dict[str, Any],
        threads: int,
        output: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        resume: bool = False,
        *,
        memory: MemoryStore | None = None,
        observer: Observer | None = None,
        can_redo: bool = False,
    ) -> None:
        path = None if output is None else checks.path(output, "output")
        if resume and path is None:
            raise CagefindError("only a run with a results folder (-o, or output=) can be resumed")
        if resume and path and settings.wants_all and is_folder(path):
            from cagefind._run.old_formats import as_begun
            from cagefind._run.store import read_run

            settings = as_begun(settings, read_run(path))
        self.settings = settings.with_names(source["names"]) if "names" in source else settings
        self.threads, self.observer = threads, observer or Observer()
        self.job = Job(self.settings, path is not None, self.observer.needs_cages)
        self.review = Review(settings.measures)
        #: For run.json.
        self.description: dict[str, Any] = {
            "program": "cagefind",
            "version": __version__,
            "settings": self.settings.as_json(),
            "input": source,
            "found": memory.run.get("found") if memory else None,
            "warnings": [],
        }
        self._collector = Collector(self.settings, threads, self._draft, self._deliver)
        self._is_started, self._folder, self._memory = False, None, memory if path is None else None
        if path is not None:
            from cagefind._run.folder import Folder

            self._folder = Folder(path, self.description, overwrite, resume, can_redo)
        #: The frames that were done before it began.
        self.earlier: Store | None = self._folder.earlier if self._folder else self._memory

    def __len__(self) -> int:
        return len(self._collector if self._is_started else self.earlier or ())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        try:
            if error is None:
                self.close()
            elif self._folder is not None:
                with suppress(CagefindError):
                    self.flush()
                    if isinstance(error, CagefindError) or len(self) <= _MOST_FRAMES_TABULATED:
                        self._folder.finish(False, self.threads, self._collector.workers)
        finally:
            self._collector.stop_workers()
            if self._folder is not None:
                self._folder.close()

    def note_first(self, frame: Frame | LargeFrame) -> None:
        """Describes the first frame that it is given, and warns of options that do not fit it."""
        found = describe(frame, self.settings.search)
        self.observer.on_found(found)
        self.description["found"] = self.description["found"] or found
        names = names_of_guests(frame) if isinstance(frame, Frame) else frame.species
        source = source_of(frame) if isinstance(frame, Frame) else None
        if source and isinstance(frame, Frame):
            _warn_of_overlaps(frame)
        left_out = [one.name for one in source.bystanders if one.is_left_out] if source else []
        if left_out and any(measure.name == "guests" for measure in self.settings.measures):
            warn(
                f"--guests leaves out {', '.join(list(dict.fromkeys(left_out))[:8])}, so a cage "
                "that holds nothing else counts as empty; without it, each species has its count"
            )
        for option, words in self.settings.roles._asdict().items():
            for word in words:
                if names is not None and not any(is_named(name, [word]) for name in names):
                    warn(
                        f"--{option} {word} matches no guest of the first frame, which has "
                        f"{', '.join(names) or 'none'}"
                    )

    def add(self, frames: list[AnalysedFrame]) -> None:
        """Takes the next frames, which all have the same molecules."""
        if not self._is_started:
            if self.earlier:
                self.earlier.hand_over(self._collector)
            if self._folder is not None:
                self._folder.start()
            self._is_started = True
        self._collector.add(frames, self.observer.needs_records)
        self.observer.on_frames(frames)

    def _draft(self, chunk: NewChunk) -> None:
        if self._folder is not None:
            self._folder.draft(chunk)

    def _deliver(self, chunk: NewChunk) -> None:
        if self._folder is not None:
            self._folder.save(chunk, self._collector.workers)
        if self._memory is not None:
            self._memory.save(chunk)
        self.observer.on_records(self.reviewed(chunk.records))

    def reviewed(self, records: Records) -> Records:
        self.review.add(records)
        return records

    def flush(self, is_complete: bool = False) -> None:
        """Saves the frames so far."""
        self._collector.flush()
        if self._memory is not None:
            self._memory.run = self.description | {"complete": is_complete}

    def close(self) -> None:
        """Saves the rest, writes the tables and frees the folder. It can be tried again."""
        self.flush(is_complete=True)
        if self._folder is not None:
            if len(self):
                self._folder.finish(True, self.threads, self._collector.workers)
            self._folder.close()
        self._collector.stop_workers()
        self.review.warn()


def _warn_of_overlaps(frame: Frame) -> None:
    """A box that is too small folds waters onto those at its other side."""
    if not 0 < len(frame) <= SMALL_FRAME:
        return
    box = core_box(frame.box, frame.periodic)
    with suppress(CagefindError):  # the search says what is wrong with so dense a frame
        n_pairs = _core.count_pairs(frame.oxygens, box, 1.5)
        if n_pairs > len(frame) // 500:
            warn(f"waters overlap: {n_pairs} pairs of oxygens are within 1.5 Å; is the box right?")


def describe(frame: Frame | LargeFrame, search: Search) -> dict[str, str]:
    """What was taken as water and as guests, and the bond rule, for a person to check."""
    if isinstance(frame, Frame):
        source = source_of(frame)
        water, fault = (source.water, source.fault) if source else ("", "")
        water = "from a results folder, to 0.01 Å" if found_in(frame) else water
        species = source.species if source else Counter(frame.guest_names.tolist())
        guests, has_hydrogens = describe_guests(species), frame.hydrogens is not None
        if source and source.walls:
            walls = ", ".join(f"{name} ({n} atoms)" for name, n in source.walls.most_common(4))
            guests += f"; left out as walls: {walls}"
    else:
        water, fault, has_hydrogens = frame.water, "", frame.has_hydrogens
        guests = "not kept, since the frame is searched block by block from disk"
        guests = guests if frame.species is None else describe_guests(frame.species)
    rule = f"O-O at most {search.cutoff:g} Å"
    if search.angle is None:
        rule += ", by distance alone"
    elif not has_hydrogens:
        rule += f", by distance alone ({fault or 'the water has no hydrogens'})"
    else:
        rule += f" and H-O-O at most {search.angle:g}°"
    if frame.box is None:
        rule += "; there is no box, so nothing is periodic"
    molecules = f"{len(frame)} molecules"
    return {
        "water": f"{molecules} ({water})" if water else molecules,
        "guests": guests,
        "bonds": rule,
    }
