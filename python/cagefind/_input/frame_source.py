"""Where a trajectory's frames come from, and how they are read."""

from __future__ import annotations

import itertools
import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import Any, Self, TypeVar

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Integers, as_box, check_finite
from cagefind._base.errors import CagefindError, collecting_warnings, warn
from cagefind._base.frame import Frame, altered, atom_numbers
from cagefind._base.light_types import NamedTuple
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import errors_name_file, name_of
from cagefind._input.formats.compression import plain_name
from cagefind._input.recognise.recogniser import CachedRecognition, Recogniser
from cagefind._input.recognise.words import Words, is_same_species, new_name, unmatched_name
from cagefind._input.snapshot import Overflow, Snapshot, Stamp, threads_for
from cagefind._input.timing import OverlapWatch, Timing, check_order, without_overlap
from cagefind._input.topology import Topology

_Frame = TypeVar("_Frame")
_ALL = range(sys.maxsize)

NEEDS_TOPOLOGY = (
    "this format names no atoms; give a topology, such as a .gro file, with -s "
    "(in Python, topology=)"
)


class Memory:
    """What has been learnt of a trajectory's molecules. All its slices and readers share it."""

    def __init__(self) -> None:
        self.has_read_first = False
        #: None if the first frame cannot be used.
        self.first: CachedRecognition | None = None
        #: Keys of `CachedRecognition.absent` that some frame does not have.
        self.found: set[str] = set()


class FrameSource(NamedTuple):
    """The checked arguments of a `Trajectory`."""

    files: Files
    guest_files: Files | None
    topology: Any
    #: What the topology says.
    named: Topology | None
    words: Words
    box: Floats | None
    #: In ångström.
    unit: float | None
    repeat: tuple[int, int, int] | None
    memory: Memory
    #: Of the chosen frames in the files. They may run past the last.
    numbers: range = _ALL
    timing: Timing = Timing()
    #: Once overlaps are dropped: for each frame's number, its place among all those of the files.
    places: Integers | None = None

    def timed(self, timing: Timing) -> FrameSource:
        """A source with the user's times, and without the frames that `timing` leaves out."""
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
            counts = [index.count or 0 for index in self.files.indices]
            check_order(stamps, counts, [*map(name_of, self.files.sources)])
            places = without_overlap(stamps)
            source, stamps = source._replace(places=places), [stamps[i] for i in places.tolist()]
        if not timing.has_window:
            return source
        times: Any = [timing.time_of(source.own_number(i), each) for i, each in enumerate(stamps)]
        return source._replace(numbers=timing.window(times))

    def own_number(self, number: int) -> int:
        """A frame's number in records. Those of a lone results folder keep the ones they had."""
        own, is_alone = self.files.indices[0].numbers, len(self.files.sources) == 1
        return own[number] if own and is_alone and self.places is None else number

    def renamed(self, names: Mapping[str, str]) -> FrameSource:
        return self._replace(words=self.words._replace(names=names), memory=Memory())

    def select(self, key: slice) -> FrameSource:
        if key.step == 0:
            raise CagefindError("the step between frames cannot be 0")
        if all(n is None or n >= 0 for n in (key.start, key.stop, key.step)):
            return self._replace(numbers=self.numbers[key])
        if self.files.is_stream:
            raise CagefindError("frames that come through a pipe cannot be counted from the end")
        return self._replace(numbers=self._within(self.n_in_files())[key])

    @property
    def are_plain_files(self) -> bool:
        """Whether they can be read from any place, as no pipe or compressed file can."""
        each = [*self.files.sources, *(self.guest_files.sources if self.guest_files else ())]
        return all(isinstance(x, str) and os.path.isfile(x) and plain_name(x) == x for x in each)

    def n_frames(self) -> int:
        return len(self._within(self.n_in_files()))

    def estimate(self) -> int | None:
        """An estimate of `n_frames`, from what has been read so far."""
        count = self.files.estimate() if self.places is None else len(self.places)
        return None if count is None else len(self._within(count))

    def n_in_files(self) -> int:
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
        """Its description for run.json."""

        def paths(files: Files | None) -> list[str]:
            return [] if files is None else [*map(name_of, files.paths)]

        return {
            "files": paths(self.files),
            "topology": None if self.topology is None else name_of(self.topology),
            "guest_files": paths(self.guest_files),
            **self.words.description(),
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


class Model(NamedTuple):
    """A frame that workers can take as the model for the ones after it."""

    recognition: CachedRecognition
    #: For its file and any guest file: the atoms, and the factor from its unit to the user's.
    sizes: list[int]
    scales: list[float]
    #: In its own file.
    place: int
    stamp: Stamp


class FrameReader:
    """Reads frames by their numbers in the files, which stay open until `close`.

    `overflow` takes the frames that have more than `most_atoms`.
    """

    def __init__(
        self,
        source: FrameSource,
        threads: int,
        *,
        keep_atoms: bool = False,
        overflow: Overflow | None = None,
        most_atoms: int = sys.maxsize,
    ) -> None:
        self.source, self._threads, self._most_atoms = source, threads, most_atoms
        given = source.named and source.named.atoms
        self._recogniser = Recogniser(source.words, threads, given=given, keep_atoms=keep_atoms)
        # Where frames cannot be read out of turn, the first that is read stands for the first.
        self._can_look_round = all(
            files.can_be_reread for files in (source.files, source.guest_files) if files
        )
        self._memory = source.memory if self._can_look_round else Memory()
        self._has_told_of_no_water = self._states_atoms = False
        #: Of the latest frame, if the first one's recognition served for it.
        self.model: Model | None = None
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

    @property
    def chains(self) -> list[Chain]:
        """The water's, and any of the guests' own."""
        return [self._chain, *filter(None, [self._guests])]

    def read(self, number: int) -> Frame | None:
        """The frame of that number; None beyond the last."""
        self.model = None
        found = self.read_atoms(number)
        if found is None:
            return None
        frame, repeat = self.recognise(found, number), self.source.repeat
        return frame if repeat is None else frame.repeat(*repeat)

    def read_atoms(self, number: int) -> tuple[Snapshot, Any, int] | None:
        """The result of Chain.read, with the user's time."""
        found = self._chain.read(self.place_of(number))
        if found is not None:
            snapshot, _, place = found
            if snapshot.time is not None and not abs(snapshot.time) < 1e300:
                snapshot.time = None
            self._stamp = Stamp(snapshot.time, snapshot.step)
            snapshot.time = self.time_of(number, place, self._stamp)
        return found

    def time_of(self, number: int, place: int, stamp: Stamp) -> float | None:
        """The user's time for each frame that is read. `place` is the frame's in its own file."""
        self._watch.note(number, place, stamp)
        return self.source.timing.time_of(self.source.own_number(number), stamp)

    def place_of(self, number: int) -> int:
        places = self.source.places
        if places is None:
            return number
        return int(places[number]) if number < len(places) else sys.maxsize

    def places_of(self, numbers: range) -> Iterable[int]:
        return numbers if self.source.places is None else map(self.place_of, numbers)

    def recognise(self, found: tuple[Snapshot, Any, int], number: int) -> Frame:
        """The frame of what `read_atoms` gave, before any --repeat."""
        if found[0].frame is not None:
            if self._recogniser.keep_atoms:
                raise CagefindError(f"{found[1]} is a results folder, and this needs the atoms")
            frame = altered(
                found[0].frame, index=self.source.own_number(number), time=found[0].time
            )
            return _renamed(frame, self.source.words.names) if self.source.words.names else frame
        memory = self._memory
        is_first = not memory.has_read_first and (number == 0 or not self._can_look_round)
        if not (memory.has_read_first or is_first):
            memory.first, memory.has_read_first = next(self._recognitions_of([0]), None), True
        snapshot, separate = self._complete(found, number)
        with errors_name_file(*found[1:]):
            frame, recognition = self._recogniser.frame(snapshot, separate, memory.first)
            if is_first:
                memory.first, memory.has_read_first = recognition, True
            if recognition.warnings:
                self._recogniser.warn_of(recognition)
            if recognition.absent:
                self._check_absent(recognition, snapshot, number)
        if recognition is memory.first and not (recognition.absent or recognition.water.has_odd):
            each = [snapshot, *filter(None, [separate])]
            sizes, scales = [len(s.positions) for s in each], [*map(self._scale, each)]
            self.model = Model(recognition, sizes, scales, found[2], self._stamp)
        frame.index = number
        return frame

    def _complete(
        self, found: tuple[Snapshot, Any, int], number: int
    ) -> tuple[Snapshot, Snapshot | None]:
        """The frame and that of the guest file, in ångström and with their atoms and boxes."""
        snapshot, file, place = found
        separate = self.read_guest_file(number)
        with errors_name_file(file, place):
            self._convert_positions(snapshot)
            self.settle(snapshot)
            self._name_atoms(snapshot)
        return snapshot, separate

    def _recognitions_of(self, numbers: Iterable[int]) -> Iterator[CachedRecognition]:
        """The recognitions of frames that are read on the side, until one cannot be used.

        For a number beyond the end, the last frame is taken, and ends them.
        """

        def overflow(n_atoms: int) -> None:
            if n_atoms > self._most_atoms:
                raise CagefindError("the frame does not fit in memory")

        guest_files = self.source.guest_files and self.source.guest_files.afresh()
        source = self.source._replace(files=self.source.files.afresh(), guest_files=guest_files)
        with FrameReader(source, self._threads, overflow=overflow) as side, suppress(CagefindError):
            for number in numbers:
                with collecting_warnings():
                    found = side.read_atoms(number)
                    is_past_end = found is None
                    if is_past_end:
                        number = source.n_in_files() - 1
                        found = side.read_atoms(number)
                    if found is None:
                        return
                    recognition, _ = side._recogniser.learn(*side._complete(found, number), None)
                yield recognition
                if is_past_end:
                    return

    def _check_absent(
        self, recognition: CachedRecognition, snapshot: Snapshot, number: int
    ) -> None:
        """A frame may lack its water or a guest if one with other atoms has it."""
        memory, source = self._memory, self.source
        assert snapshot.atoms is not None
        atoms = snapshot.atoms

        def differs(other: CachedRecognition) -> bool:
            return source.guest_files is not None or not other.atoms.fit(atoms, other.water.others)

        def others() -> Iterator[CachedRecognition]:
            """A mistyped word should not cost a pass over a run whose atoms never change."""
            yield from filter(differs, [memory.first] if memory.first else [])
            if self._can_look_round and (source.guest_files or self._states_atoms):
                sample = self._recognitions_of(2**power for power in itertools.count())
                some = list(filter(differs, sample))
                yield from some
                if any(not each.atoms.fit(atoms, each.water.others) for each in some):
                    yield from filter(differs, self._recognitions_of(itertools.count()))

        for key in [key for key in recognition.absent if key not in memory.found]:
            if all(key in other.absent for other in others()):
                raise CagefindError(recognition.absent[key])
            memory.found.add(key)
        if (
            "water" in recognition.absent
            and len(snapshot.positions)
            and not self._has_told_of_no_water
        ):
            self._has_told_of_no_water = True
            warn(f"frame {number} has no water")

    def settle(self, snapshot: Snapshot) -> None:
        """Gives a snapshot the user's box, or its own in the user's unit, and checks that."""
        named = self.source.named
        if named is not None and not snapshot.states_periodic and any(named.periodic):
            snapshot.periodic = named.periodic
        if snapshot.origin is not None:
            snapshot.origin = snapshot.origin * self._scale(snapshot)
        if self.source.box is not None:
            snapshot.box, snapshot.periodic = self.source.box, (True, True, True)
        elif snapshot.box is None:
            snapshot.periodic = (False, False, False)
        else:
            scale = self._scale(snapshot)
            rows = snapshot.box if scale == 1 else snapshot.box * scale
            snapshot.box = as_box(rows, snapshot.periodic)
            if snapshot.origin is None and (centre := self.centre) is not None:
                first, second, third = snapshot.box
                snapshot.origin = centre - (first + second + third) * 0.5

    @property
    def centre(self) -> Floats | None:
        """The middle of the box for frames that state no origin, if the topology has one."""
        source = self.source
        is_as_read = source.unit is None and source.box is None
        return source.named.centre if source.named and is_as_read else None

    def convert(self, points: Floats, snapshot: Snapshot) -> Floats:
        """A snapshot's coordinates, checked and in ångström. `points` may be changed."""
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
        self._states_atoms = snapshot.atoms is not None
        if self.source.named is None:
            if snapshot.atoms is None:
                raise CagefindError(NEEDS_TOPOLOGY)
            return
        atoms = self.source.named.atoms_of(snapshot)
        if len(atoms.label_of) != len(snapshot.positions):
            raise CagefindError(
                f"it has {len(snapshot.positions)} atoms, but the topology "
                f"{name_of(self.source.topology)} has {len(atoms.label_of)}"
            )
        snapshot.atoms = atoms

    def read_guest_file(self, number: int) -> Snapshot | None:
        """The guests' own snapshot; None if they have no file of their own."""
        if self._guests is None:
            return None
        found = self._guests.read(self.place_of(number))
        if found is None:
            raise CagefindError(f"the guest file has no frame {number}, though the water has")
        snapshot, file, place = found
        with errors_name_file(file, place):
            if snapshot.atoms is None:
                raise CagefindError("a guest file must name its atoms")
            self._convert_positions(snapshot)
            self.settle(snapshot)
        return snapshot


def _renamed(frame: Frame, names: Mapping[str, str]) -> Frame:
    """A frame of a results folder, with the user's names for its guests."""
    species, kind_of = np.unique(frame.guest_names, return_inverse=True)
    for old in names:
        if not any(is_same_species(old, name) for name in species):
            raise CagefindError(unmatched_name(old, ", ".join(species) or "nothing"))
    numbers = atom_numbers(frame)
    renamed, ions = (
        np.array([new_name(names, name) for name in some], str)
        for some in (species, numbers.get("ion_names", ()))
    )
    return altered(frame, guest_names=renamed[kind_of], _atom_numbers=numbers | {"ion_names": ions})


def until_none(read: Callable[[int], _Frame | None], numbers: Iterable[int]) -> Iterator[_Frame]:
    """Keeps no hold on a frame while the next is read, as a for loop would."""
    frames = map(read, numbers)
    return iter(lambda: next(frames, None), None)
