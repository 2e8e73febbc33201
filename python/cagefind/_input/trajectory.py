"""Frames from files, read one at a time."""

from __future__ import annotations

import copy
import operator
import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, overload

from cagefind._base import checks
from cagefind._base.arrays import as_box, check_finite
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import BINARY, as_source, blaming, format_of, name_of
from cagefind._input.recognise.recogniser import Recogniser
from cagefind._input.snapshot import Atoms, Snapshot, threads_for
from cagefind._input.topology import read_topology

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Names = str | int | Iterable[str | int] | None

_Frame = TypeVar("_Frame")
_UNITS = {"angstrom": 1.0, "a": 1.0, "å": 1.0, "nm": 10.0, "pm": 0.01, "bohr": 0.52917721}
_ALL = range(sys.maxsize)


class Trajectory:
    """A sequence of frames that are read as they are needed.

    It can be iterated, indexed and sliced. A slice is a Trajectory, and does not parse the frames
    that it skips.

    Parameters
    ----------
    source
        A file, an MDAnalysis Universe or AtomGroup, ASE Atoms, or a list of these.
    topology
        A file that names the atoms. xtc, trr, dcd and NetCDF need one.
    water, guests
        Residue names, atom names or type numbers, in place of those recognised.
    guest_file
        A second trajectory that holds the guests of the same frames.
    box
        In ångström, as for `Frame`, in place of the file's.
    units
        The file's unit of length, if not the usual one: "angstrom", "nm", "pm" or "bohr".
    repeat
        Three counts, by which each frame is repeated along its box vectors.
    """

    def __init__(
        self,
        source: Any,
        topology: Any = None,
        *,
        water: Names = None,
        guests: Names = None,
        guest_file: Any = None,
        box: ArrayLike | None = None,
        units: str | None = None,
        repeat: Iterable[int] | None = None,
    ) -> None:
        self._files = _as_files(source)
        self._guest_files = None if guest_file is None else _as_files(guest_file)
        self._topology = None if topology is None else as_source(topology)
        self._water = checks.names(water, "water")
        self._guests = checks.names(guests, "guests")
        self._box = None if box is None else as_box(box)
        if units is not None and str(units).lower() not in _UNITS:
            raise CagefindError(f"units must be angstrom, nm, pm or bohr, not {units!r}")
        self._unit = None if units is None else _UNITS[units.lower()]
        self._repeat = None if repeat is None else _as_counts(repeat)
        self._range = _ALL
        self._atoms: Atoms | None = None if topology is None else read_topology(self._topology)
        for path in self._files.sources:
            with blaming(path):
                if isinstance(path, str) and format_of(path) in BINARY and topology is None:
                    raise CagefindError(
                        "this format names no atoms; give a topology, such as a .gro file, with -s "
                        "(in Python, topology=)"
                    )

    def __repr__(self) -> str:
        return f"<Trajectory of {', '.join(map(name_of, self._files.sources))}>"

    def __len__(self) -> int:
        if self._files.is_stream:
            raise TypeError("a trajectory that comes through a pipe has no length")
        return len(self._within(self._files.count()))

    def __iter__(self) -> Iterator[Frame]:
        return self._frames(checks.thread_count(None))

    @overload
    def __getitem__(self, key: int) -> Frame: ...
    @overload
    def __getitem__(self, key: slice) -> Trajectory: ...
    def __getitem__(self, key: int | slice) -> Frame | Trajectory:
        if isinstance(key, slice):
            if key.step == 0:
                raise CagefindError("the step between frames cannot be 0")
            from_end = any(n is not None and n < 0 for n in (key.start, key.stop, key.step))
            part = copy.copy(self)
            part._range = (self._counted() if from_end else self._range)[key]
            return part
        number = operator.index(key)
        with closing(self[number : number + 1 or None]._frames(checks.thread_count(None))) as one:
            frame = next(one, None)
        if frame is None:
            raise IndexError(f"there is no frame {number}")
        return frame

    def _counted(self) -> range:
        if self._files.is_stream:
            raise CagefindError("frames that come through a pipe cannot be counted from the end")
        return self._within(self._files.count())

    def _within(self, count: int) -> range:
        """The numbers of the chosen frames, in files that have `count`."""
        chosen = self._range
        return (
            chosen if chosen.step < 0 else range(chosen.start, min(chosen.stop, count), chosen.step)
        )

    def _estimate(self) -> int | None:
        count = self._files.estimate()
        return None if count is None else len(self._within(count))

    def _frames(self, threads: int, keep_atoms: bool = False) -> Generator[Frame, None, None]:
        with self._reading(threads, keep_atoms) as read_frame:
            yield from until_none(map(read_frame, self._range))

    @contextmanager
    def _reading(
        self, threads: int, keep_atoms: bool = False
    ) -> Iterator[Callable[[int], Frame | None]]:
        """A function from a frame's number in the files to that frame, or None beyond the last."""
        recogniser = Recogniser(self._water, self._guests, threads)

        def read_frame(number: int) -> Frame | None:
            found = chain.read(number)
            if found is None:
                return None
            frame = self._recognised(found, number, recogniser, guests, keep_atoms)
            return frame if self._repeat is None else frame.repeat(*self._repeat)

        with Chain(self._files, threads) as chain, self._guest_chain(threads) as guests:
            yield read_frame

    def _guest_chain(self, threads: int) -> AbstractContextManager[Chain | None]:
        return nullcontext() if self._guest_files is None else Chain(self._guest_files, threads)

    def _recognised(
        self,
        found: tuple[Snapshot, Any, int],
        number: int,
        recogniser: Recogniser,
        guests: Chain | None,
        keep_atoms: bool = False,
    ) -> Frame:
        snapshot, source, place = found
        separate = None if guests is None else self._separate_guests(guests, number)
        with blaming(source, place):
            snapshot = self._named(self._settled(snapshot, recogniser.threads))
            frame = recogniser.frame(snapshot, separate)
        frame.index = number
        if keep_atoms and frame._source is not None:
            frame._source = frame._source._replace(positions=snapshot.positions)
        return frame

    def _description(self) -> dict[str, Any]:
        """For run.json."""
        chosen = self._range

        def paths(files: Files | None) -> list[str]:
            return [] if files is None else [*map(name_of, files.sources)]

        return {
            "files": paths(self._files),
            "topology": None if self._topology is None else name_of(self._topology),
            "guest_files": paths(self._guest_files),
            "water": list(self._water),
            "guests": list(self._guests),
            "box": None if self._box is None else self._box.tolist(),
            "unit": self._unit,
            "repeat": None if self._repeat is None else list(self._repeat),
            "start": chosen.start,
            "stop": None if chosen.stop >= _ALL.stop else chosen.stop,
            "step": chosen.step,
        }

    def _separate_guests(self, guests: Chain, number: int) -> Snapshot:
        found = guests.read(number)
        if found is None:
            raise CagefindError(f"the guest file has no frame {number}, though the water has")
        snapshot, source, place = found
        with blaming(source, place):
            if snapshot.atoms is None:
                raise CagefindError("a guest file must name its atoms")
            return self._settled(snapshot)

    def _settled(self, snapshot: Snapshot, threads: int = 1) -> Snapshot:
        """With the user's unit and box, and checked."""
        positions, box, periodic = snapshot.positions, snapshot.box, snapshot.periodic
        if self._unit not in (None, snapshot.unit):
            scale = (self._unit or 1) / snapshot.unit
            positions, box = positions * scale, None if box is None else box * scale
        check_finite(positions, "the coordinates", threads_for(len(positions), threads))
        if self._box is not None:
            box, periodic = self._box, (True, True, True)
        elif box is None:
            periodic = (False, False, False)
        else:
            box = as_box(box, periodic)
        time = snapshot.time if snapshot.time is not None and abs(snapshot.time) < 1e300 else None
        return replace(snapshot, positions=positions, box=box, periodic=periodic, time=time)

    def _named(self, snapshot: Snapshot) -> Snapshot:
        if self._atoms is None:
            return snapshot
        if len(self._atoms.label_of) != len(snapshot.positions):
            raise CagefindError(
                f"it has {len(snapshot.positions)} atoms, but the topology "
                f"{name_of(self._topology)} has {len(self._atoms.label_of)}"
            )
        return replace(snapshot, atoms=self._atoms)


def read(
    source: Any,
    topology: Any = None,
    *,
    water: Names = None,
    guests: Names = None,
    guest_file: Any = None,
    box: ArrayLike | None = None,
    units: str | None = None,
) -> Frame:
    """The first frame of a file, the current one of an MDAnalysis object, or that of ASE Atoms.

    The arguments are those of `Trajectory`.
    """
    frames = Trajectory(
        source, topology, water=water, guests=guests, guest_file=guest_file, box=box, units=units
    )
    return frames[source.universe.trajectory.ts.frame if _is_loaded(source) else 0]


def until_none(frames: Iterator[_Frame | None]) -> Iterator[_Frame]:
    """Keeps no hold on a frame while the next is read, as a for loop would."""
    return iter(lambda: next(frames, None), None)


def _is_loaded(source: Any) -> bool:
    return hasattr(getattr(source, "universe", None), "trajectory")


def _as_files(source: Any) -> Files:
    sources = [as_source(one) for one in (source if isinstance(source, list | tuple) else [source])]
    if not sources:
        raise CagefindError("no file was given")
    for path in sources:
        if isinstance(path, str) and path != "-":
            with blaming(path):
                os.stat(path)
    return Files(sources)


def _as_counts(repeat: Any) -> tuple[int, int, int]:
    try:
        nx, ny, nz = (checks.whole_number(n, "a repeat count", 1) for n in repeat)
    except (TypeError, ValueError):
        raise CagefindError(f"repeat must be three whole numbers, not {repeat!r}") from None
    return nx, ny, nz
