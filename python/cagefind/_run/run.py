"""A run over a trajectory, from the first frame to the finished folder."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from copy import copy
from itertools import islice
from typing import TYPE_CHECKING, Any

from cagefind import __version__
from cagefind._base import checks
from cagefind._base.errors import CagefindError, noting_warnings, warn
from cagefind._base.frame import Frame, source_of
from cagefind._base.records import Records
from cagefind._input.frame_source import FrameSource
from cagefind._input.recognise.species import describe_guests
from cagefind._input.snapshot import is_cut_off
from cagefind._run.analyser import AnalysedFrame, Job
from cagefind._run.collector import Collector, NewChunk
from cagefind._run.review import Review
from cagefind._run.schedule import analyse_here, frames_of, open_frames
from cagefind._run.settings import Settings
from cagefind._search.guest_roles import is_named, names_of_guests
from cagefind._search.prepared import as_frame
from cagefind._search.settings import Search

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.store import FolderStore

NO_FRAMES = "no frames were chosen; the trajectory has fewer than --frames asks for"

# After Ctrl-C, tables of more frames than this would take over a moment, and wait for --resume.
_FRAMES_IN_A_MOMENT = 100
_FRAMES_TO_RECOGNISE = 8
# What "all" was in the first release.
_FIRST_MEASURES = ("guests", "shape", "isomers", "links", "clusters", "order", "lifetimes")


class Observer:
    """Is told of a run's progress."""

    #: Whether each frame should come with its cages, and with its record.
    needs_cages = needs_records = False

    def on_found(self, found: dict[str, str]) -> None:
        """As `describe` gives it, for the first frame that is analysed."""

    def on_resume(self, earlier: Iterable[Records]) -> None:
        """With the records of the frames that an earlier run did. Those it reads are reviewed."""

    def on_frame(self, frame: AnalysedFrame) -> None:
        """For each new frame, in order."""

    def on_records(self, records: Records) -> None:
        """With those of the new frames of a chunk."""


class Run:
    def __init__(
        self,
        frames: FrameSource | Iterable[Frame],
        settings: Settings,
        *,
        threads: int | None = None,
        client: Any = None,
        observer: Observer | None = None,
    ) -> None:
        if client is not None and not isinstance(frames, FrameSource):
            raise CagefindError("Dask workers read the trajectory themselves; pass a Trajectory")
        self._frames, self._settings, self._client = frames, settings, client
        self._observer = observer or Observer()
        # A Dask worker has one thread for each task.
        self._threads = checks.thread_count(1 if client and threads is None else threads)
        self._job = Job(settings, keeps_cages=self._observer.needs_cages)
        if isinstance(frames, FrameSource):
            self._job = self._job._replace(numbers=frames.numbers, owns_frames=True)
        self.review = Review(settings.measures)
        self._warnings: list[str] = []
        #: For run.json.
        self.description: dict[str, Any] = {
            "program": "cagefind",
            "version": __version__,
            "settings": settings.as_json(),
            "input": frames.description() if isinstance(frames, FrameSource) else {},
            "found": None,
            "warnings": [],
        }

    def without_folder(self, keep: Callable[[NewChunk], None] | None = None) -> None:
        if self._settings.keep_every != 1:
            warn("--keep-every has no effect without a results folder (-o)")
        collector = self._collector(keep)
        with ExitStack() as stack, self._noting_warnings():
            for frame in self._analysed(self._job, None, stack):
                collector.add(frame, self._observer.needs_records)
                self._observer.on_frame(frame)
        _finish(collector)
        self.review.warn()

    def into_folder(self, path: str | os.PathLike[str], overwrite: bool, resume: bool) -> None:
        from cagefind._run.folder import Folder

        if resume and self._settings.wants_all:
            self._keep_measures_of(os.fsdecode(path))
        job = self._job._replace(for_folder=True)
        with closing(Folder(os.fsdecode(path), self.description, overwrite, resume)) as folder:
            collector = self._collector(folder.save)
            try:
                with ExitStack() as stack, self._noting_warnings():
                    frames = self._analysed(job, folder.earlier, stack)
                    if folder.earlier is not None:
                        self._observer.on_resume(map(self._reviewed, folder.earlier.each_records()))
                    for count, frame in enumerate(frames):
                        if count == 0:
                            folder.start(collector)
                        collector.add(frame, self._observer.needs_records)
                        self._observer.on_frame(frame)
                if folder.earlier is None or len(folder.earlier) == 0 or len(collector):
                    _finish(collector)
            except BaseException as error:
                with suppress(CagefindError):
                    collector.flush()
                    if isinstance(error, CagefindError) or len(collector) <= _FRAMES_IN_A_MOMENT:
                        folder.finish(complete=False)
                raise
            folder.finish(complete=True)
        self.review.warn()

    @contextmanager
    def _noting_warnings(self) -> Iterator[None]:
        """The report gets those of the first frame and of a file's end. Others would depend on
        where a run was resumed, or on how Dask cut it up."""
        with noting_warnings(self._warnings):
            yield
        kept = [text for text in self.description["warnings"] if not is_cut_off(text)]
        self.description["warnings"] = [*kept, *filter(is_cut_off, self._warnings)]

    def _keep_measures_of(self, path: str) -> None:
        """For a run that an earlier release began, "all" stays the measures that it had."""
        from cagefind._run.store import read_run

        if os.path.isfile(os.path.join(path, "run.json")):
            earlier = read_run(path)["settings"]
            kept = [
                m
                for m in self._settings.measures
                if m.name in earlier["measures"] or m.name in _FIRST_MEASURES
            ]
            self._settings = self._settings._replace(measures=tuple(kept))
            self._job = self._job._replace(settings=self._settings)
            self.description["settings"] = self._settings.as_json()

    def _reviewed(self, records: Records) -> Records:
        self.review.add(records)
        return records

    def _collector(self, keep: Callable[[NewChunk], None] | None) -> Collector:
        def deliver(chunk: NewChunk) -> None:
            if keep is not None:
                keep(chunk)
            self._observer.on_records(self._reviewed(Records(chunk.arrays).after(chunk.n_earlier)))

        return Collector(self._settings, self._threads, deliver)

    def _analysed(
        self, job: Job, earlier: FolderStore | None, stack: ExitStack
    ) -> Iterator[AnalysedFrame]:
        """The frames after those of an earlier run, whose input is checked at once."""
        source, done = self._frames, 0 if earlier is None else len(earlier)
        analysed: Generator[AnalysedFrame, None, None]
        if not isinstance(source, FrameSource):
            given = map(_numbered, enumerate(source))
            if earlier is not None:
                _check_same(earlier, range(done), given)
            analysed = analyse_here(self._noting_first(given), job, self._threads)
            return stack.enter_context(closing(analysed))

        if earlier is not None and done:
            steps, numbers = _FRAMES_TO_RECOGNISE, source.numbers
            places = sorted({(done - 1) * i // steps for i in range(steps + 1)})
            with closing(open_frames(source, self._settings, self._threads)) as reader:
                some = (reader.read(numbers[place]) for place in places if place < len(numbers))
                _check_same(earlier, places, some)
        rest = source.select(slice(done, None))
        if self._client is None:
            frames = stack.enter_context(closing(frames_of(rest, self._settings, self._threads)))
            can_wait = not source.files.is_stream
            analysed = analyse_here(self._noting_first(frames), job, self._threads, can_wait)
        else:
            from cagefind._run.cluster import analyse_with_dask

            with closing(frames_of(rest, self._settings, 1)) as frames:
                next(self._noting_first(frames), None)
            analysed = analyse_with_dask(rest, job, self._client, self._threads)
        return stack.enter_context(closing(analysed))

    def _noting_first(self, frames: Iterator[Frame | LargeFrame]) -> Iterator[Frame | LargeFrame]:
        for frame in islice(frames, 1):
            found = describe(frame, self._settings.search)
            self._observer.on_found(found)
            self._check_input(frame)
            if not self.description["found"]:
                self.description |= {"found": found, "warnings": self._warnings.copy()}
            yield frame
            del frame
        yield from frames

    def _check_input(self, first: Frame | LargeFrame) -> None:
        source = self._frames
        lacks_ids = isinstance(source, FrameSource) and any(
            i.lacks_ids for i in source.files.indices
        )
        if lacks_ids and self._settings.tracks:
            warn(
                "the dump has no atom ids, and LAMMPS reorders its atoms as it runs, which makes "
                "lifetimes and hops false; dump the id column too"
            )
        warn_of_unknown_roles(first, self._settings)


def warn_of_unknown_roles(first: Frame | LargeFrame, settings: Settings) -> None:
    names = names_of_guests(first) if isinstance(first, Frame) else first.species
    for option, words in settings.roles._asdict().items():
        for word in words:
            if names is not None and not any(is_named(name, [word]) for name in names):
                warn(
                    f"--{option} {word} matches no guest of the first frame, which has "
                    f"{', '.join(names) or 'none'}"
                )


def _finish(collector: Collector) -> None:
    if len(collector) == 0:
        raise CagefindError(NO_FRAMES)
    collector.flush()


def _numbered(pair: tuple[int, Any]) -> Frame:
    """Frames that the caller brings are numbered as they come."""
    frame = copy(as_frame(pair[1]))
    frame.index = pair[0]
    return frame


def _check_same(
    earlier: FolderStore, places: Iterable[int], frames: Iterator[Frame | LargeFrame | None]
) -> None:
    for place in places:
        frame = next(frames, None)
        if frame is None or not earlier.was_run_on(place, frame):
            state = "missing" if frame is None else "different"
            raise CagefindError(
                f"cannot resume {earlier.path}: it was run on another input "
                f"(frame {earlier.record(place)['frame']} is {state})"
            )


def describe(frame: Frame | LargeFrame, search: Search) -> dict[str, str]:
    """What was taken as water and as guests, and the bond rule, for a person to check."""
    if isinstance(frame, Frame):
        source = source_of(frame)
        water, fault = (source.water, source.fault) if source else ("", "")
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
