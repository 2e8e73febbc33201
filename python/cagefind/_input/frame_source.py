"""Where a trajectory's frames come from, and how they are read."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Integers, as_box, check_finite
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import errors_name_file, name_of
from cagefind._input.recognise.recogniser import Recogniser
from cagefind._input.snapshot import Atoms, Overflow, Snapshot, Stamp, threads_for
from cagefind._input.timing import OverlapWatch, Timing, without_overlap

_Frame = TypeVar("_Frame")
_ALL = range(sys.maxsize)


class FrameSource(NamedTuple):
    """The checked arguments of a `Trajectory`."""

    files: Files
    guest_files: Files | None
    topology: Any
    #: Those that the topology names.
    atoms: Atoms | None
    water: tuple[str, ...]
    guests: tuple[str, ...]
    box: Floats | None
    #: In ångström.
    unit: float | None
    repeat: tuple[int, int, int] | None
    #: Of the chosen frames in the files. They may run past the last.
    numbers: range = _ALL
    timing: Timing = Timing()
    #: Once overlaps are dropped: for each frame's number, its place among all those of the files.
    places: Integers | None = None

    def timed(self, timing: Timing) -> FrameSource:
        """With the user's times, and without the frames that `timing` leaves out."""
        source = self._replace(timing=timing)
        if not (timing.drop_overlap or timing.has_window):
            return source
        if self.files.is_stream:
            raise CagefindError(
                "-b, -e and --drop-overlap read the input twice, so it cannot be a pipe"
            )
        with Chain(self.files, 1) as chain:
            stamps = chain.stamps()
        if timing.drop_overlap:
            places = without_overlap(stamps)
            source, stamps = source._replace(places=places), [stamps[i] for i in places.tolist()]
        return source._replace(numbers=timing.window(stamps)) if timing.has_window else source

    def select(self, key: slice) -> FrameSource:
        if key.step == 0:
            raise CagefindError("the step between frames cannot be 0")
        if all(n is None or n >= 0 for n in (key.start, key.stop, key.step)):
            return self._replace(numbers=self.numbers[key])
        if self.files.is_stream:
            raise CagefindError("frames that come through a pipe cannot be counted from the end")
        return self._replace(numbers=self._within(self._count())[key])

    def n_frames(self) -> int:
        return len(self._within(self._count()))

    def estimate(self) -> int | None:
        """Of `n_frames`, from what has been read so far."""
        count = self.files.estimate() if self.places is None else len(self.places)
        return None if count is None else len(self._within(count))

    def _count(self) -> int:
        return self.files.count() if self.places is None else len(self.places)

    def _within(self, count: int) -> range:
        """The numbers of the chosen frames, in files that have `count`."""
        chosen = self.numbers
        if chosen.step < 0:
            return chosen
        return range(chosen.start, min(chosen.stop, count), chosen.step)

    def frames(self, threads: int, keep_atoms: bool = False) -> Generator[Frame, None, None]:
        with FrameReader(self, threads, keep_atoms=keep_atoms) as reader:
            yield from until_none(reader.read, self.numbers)

    def description(self) -> dict[str, Any]:
        """For run.json."""

        def paths(files: Files | None) -> list[str]:
            return [] if files is None else [*map(name_of, files.sources)]

        return {
            "files": paths(self.files),
            "topology": None if self.topology is None else name_of(self.topology),
            "guest_files": paths(self.guest_files),
            "water": list(self.water),
            "guests": list(self.guests),
            "box": None if self.box is None else self.box.tolist(),
            "unit": self.unit,
            "repeat": None if self.repeat is None else list(self.repeat),
            "start": self.numbers.start,
            "stop": None if self.numbers.stop >= _ALL.stop else self.numbers.stop,
            "step": self.numbers.step,
            **{
                n: value
                for n in ("dt", "timestep", "drop_overlap")
                if (value := getattr(self.timing, n))
            },
        }


class FrameReader:
    """Reads frames by their numbers in the files, which stay open until `close`."""

    def __init__(
        self,
        source: FrameSource,
        threads: int,
        *,
        keep_atoms: bool = False,
        overflow: Overflow | None = None,
    ) -> None:
        self.source, self._threads = source, threads
        self._recogniser = Recogniser(
            source.water,
            source.guests,
            threads,
            same_atoms=source.atoms is not None,
            keep_atoms=keep_atoms,
        )
        self._open = ExitStack()
        self._watch = OverlapWatch()
        self._chain = self._open.enter_context(Chain(source.files, threads, overflow))
        self._guests = None
        if source.guest_files is not None:
            self._guests = self._open.enter_context(Chain(source.guest_files, threads))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._open.close()

    def read(self, number: int) -> Frame | None:
        """None beyond the last."""
        found = self.read_atoms(number)
        if found is None:
            return None
        frame, repeat = self.recognise(found, number), self.source.repeat
        return frame if repeat is None else frame.repeat(*repeat)

    def read_atoms(self, number: int) -> tuple[Snapshot, Any, int] | None:
        """As Chain.read, but with the user's time."""
        found = self._chain.read(self._place_of(number))
        if found is not None:
            snapshot, _, place = found
            if snapshot.time is not None and not abs(snapshot.time) < 1e300:
                snapshot.time = None
            stamp = Stamp(snapshot.time, snapshot.step)
            self._watch.note(number, place, stamp)
            snapshot.time = self.source.timing.time_of(number, stamp)
        return found

    def _place_of(self, number: int) -> int:
        places = self.source.places
        if places is None:
            return number
        return int(places[number]) if number < len(places) else sys.maxsize

    def recognise(self, found: tuple[Snapshot, Any, int], number: int) -> Frame:
        """From what `read_atoms` gave. The frame is not repeated."""
        snapshot, file, place = found
        separate = None if self._guests is None else self._read_guests(self._guests, number)
        with errors_name_file(file, place):
            self._convert_positions(snapshot)
            self.settle(snapshot)
            self._name_atoms(snapshot)
            frame = self._recogniser.frame(snapshot, separate)
        frame.index = number
        return frame

    def settle(self, snapshot: Snapshot) -> None:
        """Gives a snapshot the user's box, or its own in the user's unit, and checks that."""
        if self.source.box is not None:
            snapshot.box, snapshot.periodic = self.source.box, (True, True, True)
        elif snapshot.box is None:
            snapshot.periodic = (False, False, False)
        else:
            scale = self._scale(snapshot)
            rows = snapshot.box if scale == 1 else snapshot.box * scale
            snapshot.box = as_box(rows, snapshot.periodic)

    def convert(self, points: Floats, snapshot: Snapshot) -> Floats:
        """From a snapshot's coordinates to checked ones in ångström. `points` may be changed."""
        threads = threads_for(len(points), self._threads)
        if snapshot.transform is not None:
            _core.transform_points(points, snapshot.transform, threads)
        if (scale := self._scale(snapshot)) != 1:
            points = np.multiply(points, scale)
        check_finite(points, "the coordinates", threads)
        return points

    def _convert_positions(self, snapshot: Snapshot) -> None:
        snapshot.positions = self.convert(snapshot.positions, snapshot)

    def _scale(self, snapshot: Snapshot) -> float:
        return 1 if self.source.unit is None else self.source.unit / snapshot.unit

    def _name_atoms(self, snapshot: Snapshot) -> None:
        atoms = self.source.atoms
        if atoms is None:
            return
        if len(atoms.label_of) != len(snapshot.positions):
            raise CagefindError(
                f"it has {len(snapshot.positions)} atoms, but the topology "
                f"{name_of(self.source.topology)} has {len(atoms.label_of)}"
            )
        snapshot.atoms = atoms

    def _read_guests(self, guests: Chain, number: int) -> Snapshot:
        found = guests.read(self._place_of(number))
        if found is None:
            raise CagefindError(f"the guest file has no frame {number}, though the water has")
        snapshot, file, place = found
        with errors_name_file(file, place):
            if snapshot.atoms is None:
                raise CagefindError("a guest file must name its atoms")
            self._convert_positions(snapshot)
            self.settle(snapshot)
        return snapshot


def until_none(read: Callable[[int], _Frame | None], numbers: range) -> Iterator[_Frame]:
    """Keeps no hold on a frame while the next is read, as a for loop would."""
    frames = map(read, numbers)
    return iter(lambda: next(frames, None), None)
