"""Frames from files, read one at a time."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, overload

from cagefind._base import checks
from cagefind._base.arrays import as_box
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.chain import Files
from cagefind._input.formats import (
    NAMELESS,
    as_source,
    errors_name_file,
    format_of,
    is_folder,
    name_of,
)
from cagefind._input.frame_source import NEEDS_TOPOLOGY, FrameSource, Memory
from cagefind._input.recognise.words import Words
from cagefind._input.series import arranged, matching
from cagefind._input.timing import Timing
from cagefind._input.topology import read_topology
from cagefind._input.units import LENGTHS

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Names = str | int | Iterable[str | int] | None
NewNames = str | Mapping[Any, str] | None


class Trajectory:
    """A sequence of frames that are read as they are needed.

    It can be iterated, indexed and sliced. A slice is a Trajectory, and does not parse the frames
    that it skips.

    Parameters
    ----------
    source
        A file, a results folder, an MDAnalysis Universe or AtomGroup, ASE Atoms, or a list of
        these.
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
    dt
        The time between the file's frames in picoseconds, in place of its own times. Frame 0 is
        then at time 0.
    timestep
        The length of one MD step in femtoseconds, for a file that gives step numbers.
    b, e
        The first and the last time to take, in picoseconds. Frames keep their numbers.
    drop_overlap
        Where a restart repeats part of the run, leaves out the earlier copy. The frames that
        remain are numbered from 0.
    names : str or dict
        New names for species, as "2=CH4,3+4+5=THF" or {2: "CH4"}. A species is given by the name
        that it would have, or by the types of its atoms.
    guest_sites : str or dict
        Atoms that count as guests in place of their molecule, as "TBA:C2,C6"; or groups of atoms,
        as "PVP:C3+C4+C5".

    Examples
    --------
    >>> import cagefind
    >>> late = cagefind.Trajectory("examples/nucleation.lammpstrj.xz", dt=50, b=1800)
    >>> [frame.time for frame in late]
    [1800.0, 1850.0, 1900.0, 1950.0]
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
        dt: float | None = None,
        timestep: float | None = None,
        b: float | None = None,
        e: float | None = None,
        drop_overlap: bool = False,
        names: NewNames = None,
        guest_sites: Any = None,
    ) -> None:
        timing = Timing.checked(dt=dt, timestep=timestep, b=b, e=e, drop_overlap=bool(drop_overlap))
        files = _as_files(source)
        if units is not None and str(units).lower() not in LENGTHS:
            raise CagefindError(f"units must be angstrom, nm, pm or bohr, not {units!r}")
        topology = None if topology is None else as_source(topology)
        named = None if topology is None else read_topology(topology)
        self._source = FrameSource(
            files=files,
            guest_files=None if guest_file is None else _as_files(guest_file),
            words=Words.checked(water, guests, names, guest_sites),
            box=None if box is None else as_box(box),
            unit=None if units is None else LENGTHS[units.lower()],
            repeat=None if repeat is None else _as_counts(repeat),
            topology=topology,
            named=named,
            memory=Memory(),
        )
        for path in files.sources:
            with errors_name_file(path):
                if is_folder(path):
                    if any(
                        x is not None
                        for x in (topology, water, guests, guest_file, box, units, guest_sites)
                    ):
                        raise CagefindError(
                            "a results folder has its molecules and its box, so it takes no "
                            "-s, --water, --guests, --guest-file, --guest-sites, --box or --units"
                        )
                elif isinstance(path, str) and format_of(path) in NAMELESS and topology is None:
                    raise CagefindError(NEEDS_TOPOLOGY)
        if named is not None:
            files.expect(len(named.atoms.label_of), named.box)
        self._source = self._source.timed(timing)

    def __repr__(self) -> str:
        return f"<Trajectory of {', '.join(map(name_of, self._source.files.sources))}>"

    def __len__(self) -> int:
        if self._source.files.is_stream:
            raise TypeError("a trajectory that comes through a pipe has no length")
        return self._source.n_frames()

    def __iter__(self) -> Iterator[Frame]:
        return self._source.frames(checks.thread_count(None))

    @overload
    def __getitem__(self, key: int) -> Frame: ...
    @overload
    def __getitem__(self, key: slice) -> Trajectory: ...
    def __getitem__(self, key: int | slice) -> Frame | Trajectory:
        if isinstance(key, slice):
            part = copy.copy(self)
            part._source = self._source.select(key)
            return part
        number = checks.index(key, "frames")
        one = self._source.select(slice(number, number + 1 or None))
        with closing(one.frames(checks.thread_count(None))) as frames:
            frame = next(frames, None)
        if frame is None:
            raise IndexError(f"there is no frame {number}")
        return frame


def frame_source_of(trajectory: Trajectory) -> FrameSource:
    return trajectory._source


def read(
    source: Any,
    topology: Any = None,
    *,
    water: Names = None,
    guests: Names = None,
    guest_file: Any = None,
    box: ArrayLike | None = None,
    units: str | None = None,
    names: NewNames = None,
    guest_sites: Any = None,
) -> Frame:
    """The first frame of a file, the current one of an MDAnalysis object, or that of ASE Atoms.

    Parameters
    ----------
    source : path, Universe, AtomGroup or Atoms
    topology : path, optional
        A file that names the atoms. xtc, trr, dcd and NetCDF need one.
    water, guests, guest_file, box, units, names, guest_sites
        As for `Trajectory`.

    Returns
    -------
    Frame
        In Å, whatever the file's unit.

    Examples
    --------
    >>> import cagefind
    >>> cagefind.read("examples/methane.gro")
    <Frame: 3487 waters, 550 guests, box 51.48 × 51.48 × 51.48 Å, 0 ps>
    """
    frames = Trajectory(**locals())
    return frames[source.universe.trajectory.ts.frame if _is_loaded(source) else 0]


def _is_loaded(source: Any) -> bool:
    return hasattr(getattr(source, "universe", None), "trajectory")


def _as_files(source: Any) -> Files:
    sources = [as_source(one) for one in (source if isinstance(source, list | tuple) else [source])]
    if not sources:
        raise CagefindError("no file was given")
    sources = [x for one in sources for x in (matching(one) if isinstance(one, str) else [one])]
    for path in sources:
        if isinstance(path, str) and path != "-":
            with errors_name_file(path):
                os.stat(path)
    return Files(arranged(sources))


def _as_counts(repeat: Any) -> tuple[int, int, int]:
    try:
        nx, ny, nz = (checks.whole_number(n, "a repeat count", 1) for n in repeat)
    except (TypeError, ValueError):
        raise CagefindError(f"repeat must be three whole numbers, not {repeat!r}") from None
    return nx, ny, nz
