"""A run over a trajectory, from the first frame to the finished folder."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from cagefind import __version__
from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.recognise.recogniser import describe_guests
from cagefind._input.trajectory import Trajectory
from cagefind._run.analyser import Survey, Surveyor, checksum
from cagefind._run.schedule import frames_of, reading, survey_here, survey_with_dask
from cagefind._run.settings import Settings
from cagefind._search.network import as_frame

if TYPE_CHECKING:
    from cagefind._run.folder import Folder
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.store import FolderStore

# After Ctrl-C, tables of more frames than this would take over a moment, and wait for --resume.
_FRAMES_IN_A_MOMENT = 100
_FRAMES_TO_RECOGNISE = 8


class Run:
    """Iterating it does the work, and gives every frame's survey, those of an earlier run too."""

    def __init__(
        self,
        frames: Trajectory | Iterable[Frame],
        settings: Settings,
        *,
        output: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        resume: bool = False,
        threads: int | None = None,
        client: Any = None,
        keep_cages: bool = False,
        announce: Callable[[dict[str, str]], None] | None = None,
    ) -> None:
        if resume and output is None:
            raise CagefindError("only a run with a results folder (-o) can be resumed")
        if client is not None and not isinstance(frames, Trajectory):
            raise CagefindError("Dask workers read the trajectory themselves; pass a Trajectory")
        self._frames, self._settings, self._client = frames, settings, client
        self._output = None if output is None else os.fsdecode(output)
        self._overwrite, self._resume, self._announce = overwrite, resume, announce
        # A Dask worker has one thread for each task.
        self._threads = checks.thread_count(1 if client and threads is None else threads)
        self._surveyor = Surveyor(settings, output is not None, keep_cages)
        if isinstance(frames, Trajectory):
            self._surveyor = self._surveyor._replace(frames=frames._range, owns_frames=True)
        self.description: dict[str, Any] = {
            "program": "cagefind",
            "version": __version__,
            "settings": settings.as_json(),
            "input": frames._description() if isinstance(frames, Trajectory) else {},
            "found": None,
        }
        self.lifetimes = None
        if "lifetimes" in settings.measures:
            from cagefind._run.lifetimes import Lifetimes

            self.lifetimes = Lifetimes(settings.gap, self._threads)

    def __iter__(self) -> Generator[Survey, None, None]:
        if self._output is None:
            return self._surveys(None)
        return self._into_folder(self._output)

    def _into_folder(self, path: str) -> Generator[Survey, None, None]:
        from cagefind._run.folder import Folder
        from cagefind._run.store import FORMAT

        self.description = {"format": FORMAT} | self.description
        folder = Folder(path, self.description, self._overwrite, self._resume, self._threads)
        with closing(folder):
            try:
                yield from self._surveys(folder)
            except CagefindError:
                with suppress(CagefindError):
                    folder.finish(complete=False)
                raise
            except BaseException:
                with suppress(CagefindError):
                    folder.finish(complete=False, most_frames=_FRAMES_IN_A_MOMENT)
                raise
            folder.finish(complete=True)

    def _surveys(self, folder: Folder | None) -> Generator[Survey, None, None]:
        earlier = None if folder is None else folder.earlier
        count = 0 if earlier is None else len(earlier)
        with ExitStack() as stack:
            surveys = stack.enter_context(closing(self._new_surveys(count, earlier, stack)))
            if earlier is not None:
                for survey in earlier.surveys():
                    if self.lifetimes is not None:
                        self.lifetimes.add(survey)
                    yield survey
            for survey in surveys:
                if self.lifetimes is not None:
                    survey.record["lifetimes"] = self.lifetimes.add(survey)
                if folder is not None:
                    folder.add(survey)
                count += 1
                yield survey
        if count == 0:
            raise CagefindError(
                "no frames were chosen; the trajectory has fewer than --frames asks for"
            )

    def _new_surveys(
        self, done: int, earlier: FolderStore | None, stack: ExitStack
    ) -> Generator[Survey, None, None]:
        frames: Iterator[Frame]
        if not isinstance(self._frames, Trajectory):
            frames = map(_numbered, enumerate(self._frames))
            if earlier is not None:
                _check_same(earlier, range(done), islice(frames, done))
            return survey_here(self._noting_first(frames), self._surveyor, self._threads)

        if earlier is not None and done:
            last = done - 1
            places = sorted(
                {last * i // _FRAMES_TO_RECOGNISE for i in range(_FRAMES_TO_RECOGNISE + 1)}
            )
            numbers = self._frames._range
            with reading(self._frames, self._settings, self._threads) as read:
                _check_same(earlier, places, (read(numbers[p]) for p in places if p < len(numbers)))
        rest = self._frames[done:]
        if self._client is not None:
            with closing(frames_of(rest[:1], self._settings, 1)) as first:
                next(self._noting_first(first), None)
            return survey_with_dask(rest, self._surveyor, self._client, self._threads)
        frames = stack.enter_context(closing(frames_of(rest, self._settings, self._threads)))
        return survey_here(self._noting_first(frames), self._surveyor, self._threads)

    def _noting_first(self, frames: Iterator[Frame]) -> Iterator[Frame]:
        for frame in islice(frames, 1):
            found = describe(frame, self._settings)
            self.description["found"] = self.description["found"] or found
            if self._announce:
                self._announce(found)
            yield frame
            del frame
        yield from frames


def _numbered(pair: tuple[int, Any]) -> Frame:
    """Frames that the caller brings are numbered as they come."""
    frame = Frame.__new__(Frame)
    frame.__dict__.update(as_frame(pair[1]).__dict__, index=pair[0])
    return frame


def _check_same(
    earlier: FolderStore, places: Iterable[int], frames: Iterator[Frame | None]
) -> None:
    for place in places:
        frame, before = next(frames, None), earlier.survey(place)
        if frame is None or checksum(frame) != before.arrays["checksum"][0]:
            state = "missing" if frame is None else "different"
            raise CagefindError(
                f"cannot resume {earlier.path}: it was run on another input "
                f"(frame {before.record['frame']} is {state})"
            )


def describe(frame: Frame | LargeFrame, settings: Settings) -> dict[str, str]:
    """What was taken as water and as guests, and the bond rule, for a person to check."""
    if isinstance(frame, Frame):
        water, fault = (frame._source.water, frame._source.fault) if frame._source else ("", "")
        species = frame._source.species if frame._source else Counter(frame.guest_names.tolist())
        guests, has_hydrogens = describe_guests(species), frame.hydrogens is not None
    else:
        water, fault, has_hydrogens = frame.water, "", frame.sites > 1
        guests = "not kept, since the frame is searched block by block from disk"
    search = settings.search
    rule = f"O-O at most {search.cutoff:g} Å"
    if search.angle is None:
        rule += ", by distance alone"
    elif not has_hydrogens:
        rule += f", by distance alone ({fault or 'the water has no hydrogens'})"
    else:
        rule += f" and H-O-O at most {search.angle:g}°"
    return {
        "water": f"{len(frame)} molecules" + f" ({water})" * bool(water),
        "guests": guests,
        "bonds": rule + "; there is no box, so nothing is periodic" * (frame.box is None),
    }
