"""The stages before the cages: bonds and rings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Flags, Floats, Indices, Integers, core_box, frozen
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame
from cagefind._search.additives import AdditiveFinder
from cagefind._search.guest_roles import GuestRoles
from cagefind._search.prepared import PreparedFrame, as_frame, prepare
from cagefind._search.settings import Search

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike, NDArray


class Bonds:
    """A network of bonds between waters: the result of `find_bonds`, or one of your own.

    Parameters
    ----------
    pairs : (m, 2)
        Indices of waters, in any order; a bond listed twice counts once.
    frame : Frame, optional
        Each bond then goes to the nearest periodic image. Without a frame the network is a plain
        graph: a cycle round a small box counts as a ring, and repeated cages are not dropped.

    Attributes
    ----------
    frame : Frame or None
        The one that they are in.

    Examples
    --------
    >>> import cagefind
    >>> square = cagefind.Bonds([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> cagefind.find_rings(square).counts
    {4: 1, 5: 0, 6: 0}
    """

    frame: Frame | None
    _prepared: PreparedFrame | None = None
    #: The settings that they were found with, unless they are the caller's own.
    _search: Search | None = None
    _threads = 1

    def __init__(self, pairs: ArrayLike, frame: Frame | None = None) -> None:
        ends = _as_pairs(pairs)
        self.frame = None if frame is None else as_frame(frame)
        if self.frame is None:
            count = int(ends.max(initial=-1)) + 1
            if count > 1_000_000 + 100 * len(ends):
                raise CagefindError(f"{len(ends)} bonds name water {count - 1}; number them from 0")
            self._handle = _core.bonds_from_pairs(ends, max(count, 0), None, _core.Box())
        else:
            oxygens, box = self.frame.oxygens, core_box(self.frame.box, self.frame.periodic)
            self._handle = _core.bonds_from_pairs(ends, len(oxygens), oxygens, box)
            self._prepared = prepare(self.frame)

    def __len__(self) -> int:
        return len(self._handle)

    def __repr__(self) -> str:
        return f"<Bonds: {len(self)}>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.pairs, dtype=dtype)

    @cached_property
    def _listing(self) -> tuple[Indices, Floats]:
        return self._handle.listing(True, self._threads)

    @cached_property
    def pairs(self) -> Integers:
        """(m, 2): each bond once, lower water first. In a tiny box a pair can have several."""
        return frozen(self._listing[0].astype(np.int64))

    @property
    def vectors(self) -> Floats:
        """(m, 3), in Å: from the first oxygen of each pair to the bonded image of the second."""
        if self.frame is None:
            raise CagefindError("bonds given without a frame have no vectors")
        return frozen(self._listing[1])


class Rings:
    """The result of `find_rings`. `rings[i]` is the waters of one ring, in order round it.

    Attributes
    ----------
    bonds : Bonds
        Those that they are made of.
    """

    def __init__(self, handle: _core.Rings, bonds: Bonds, search: Search, threads: int) -> None:
        self._handle = handle
        self._threads = threads
        self._search = search
        self.bonds = bonds

    def __len__(self) -> int:
        return len(self._handle)

    def __getitem__(self, index: int) -> Integers:
        offsets, waters, _ = self._listing
        ring = range(len(self))[checks.index(index, "rings")]
        return waters[offsets[ring] : offsets[ring + 1]].astype(np.int64)

    def __iter__(self) -> Iterator[Integers]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Rings: {len(self)}, chordless by size {self.counts}>"

    @cached_property
    def _listing(self) -> tuple[Indices, Indices, Flags]:
        return self._handle.listing(self._threads)

    @property
    def counts(self) -> dict[int, int]:
        """The number of rings of each size searched, without those that have a chord."""
        counts = self._handle.counts(self._threads)
        return {
            size: counts[size] for size in range(self._search.sizes[0], self._search.sizes[1] + 1)
        }

    @property
    def sizes(self) -> Integers:
        """(n,): the number of waters in each ring."""
        return np.diff(self._listing[0]).astype(np.int64)

    @property
    def has_chord(self) -> Flags:
        """(n,): whether each ring has a bond across it."""
        return frozen(self._listing[2])

    @cached_property
    def deviations(self) -> Floats:
        """(n,), in Å: the furthest that a water of each ring lies from its plane."""
        return frozen(self._handle.deviations(self._threads))

    @property
    def planar_fraction(self) -> float | None:
        """The share of the chordless 4- to 6-rings that are flat to 0.35 Å; None without any."""
        fraction = self._handle.planar_fraction(self._threads)
        return None if np.isnan(fraction) else fraction


def find_bonds(
    frame: Frame, cutoff: float = 3.5, angle: float | None = 30, *, threads: int | None = None
) -> Bonds:
    """The hydrogen bonds of a frame.

    Two waters are bonded if their oxygens are close enough, and an O-H of either points along the
    line between them. Without hydrogens, distance alone decides.

    Parameters
    ----------
    frame : Frame
    cutoff : float
        The longest O-O distance of a bond, in Å.
    angle : float or None
        The widest H-O-O angle of a bond, in degrees. None goes by distance alone.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    Bonds

    Examples
    --------
    >>> import cagefind
    >>> frame = cagefind.read("examples/methane.gro")
    >>> cagefind.find_bonds(frame).pairs.shape
    (6858, 2)
    """
    search = Search(cutoff=cutoff, angle=angle)
    return bonds_of(as_frame(frame), search, checks.thread_count(threads))


def find_rings(
    source: Frame | Bonds | ArrayLike,
    rings: tuple[int, int] = (4, 6),
    *,
    cutoff: float = 3.5,
    angle: float | None = 30,
    chords: int = 3,
    threads: int | None = None,
) -> Rings:
    """The rings of bonded waters.

    Parameters
    ----------
    source : Frame, Bonds or (m, 2) array
        A frame, its bonds, or pairs of waters.
    rings : (int, int)
        The smallest and the largest size, from 3 to 12.
    cutoff : float
        The longest O-O distance of a bond, in Å.
    angle : float or None
        The widest H-O-O angle of a bond, in degrees. None goes by distance alone.
    chords : int
        Unless it is 0, rings with one bond across them are included, since cages may have them.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    Rings

    Examples
    --------
    >>> import cagefind
    >>> cagefind.find_rings(cagefind.read("examples/sI.cif")).counts
    {4: 0, 5: 48, 6: 6}
    """
    search = Search(cutoff=cutoff, angle=angle, rings=rings, chords=chords)
    return rings_of(source, search, checks.thread_count(threads))


def bonds_of(source: Any, search: Search, threads: int) -> Bonds:
    """The bonds of a frame, or those that the caller brought."""
    if isinstance(source, Bonds):
        return source
    if isinstance(source, np.ndarray | list | tuple | set):
        return Bonds(list(source) if isinstance(source, set) else source)
    frame = as_frame(source)
    return _bonds_in(
        prepare(frame, search.cutoff, AdditiveFinder(search)(frame), GuestRoles(search.ions)),
        search,
        threads,
    )


def _bonds_in(prepared: PreparedFrame, search: Search, threads: int) -> Bonds:
    options = search.network_options(search.cutoff)
    bonds = Bonds.__new__(Bonds)
    bonds.frame, bonds._prepared, bonds._threads = prepared.frame, prepared, threads
    bonds._search = search
    bonds._handle = _core.find_bonds(prepared.core, prepared.additive_atoms, options, threads)
    return bonds


def rings_of(source: Any, search: Search, threads: int) -> Rings:
    """The rings of an earlier stage, or those that the caller brought, less any filtered out."""
    bonds = source.bonds if isinstance(source, Rings) else bonds_of(source, search, threads)
    _warn_of_settled(search, bonds, source if isinstance(source, Rings) else None)
    cutoff = Search.cutoff if bonds._prepared is None else bonds._prepared.cutoff
    if not isinstance(source, Rings):
        handle = _core.find_rings(bonds._handle, search.network_options(cutoff), threads)
        return Rings(handle, bonds, search, threads)
    if not search.filters_rings:
        return source
    handle = _core.filter_rings(source._handle, search.ring_filter(cutoff), threads)
    return Rings(handle, bonds, source._search, threads)


def rings_in(prepared: PreparedFrame, search: Search, threads: int) -> Rings:
    if search.additives and prepared.additive_atoms is None:
        raise CagefindError("a folder keeps no atoms of additives; use 'cagefind find --cups'")
    return rings_of(_bonds_in(prepared, search, threads), search, threads)


def _warn_of_settled(search: Search, bonds: Bonds, rings: Rings | None) -> None:
    """Warns of settings that were asked for, but concern a stage that was passed in ready made."""
    usual = Search(search.method)
    stages: list[tuple[str, Search | None, tuple[str, ...]]] = [
        ("bonds", bonds._search, ("cutoff", "angle", "additives", "donors", "acceptors", "ions"))
    ]
    if rings is not None:
        stages.append(("rings", rings._search, ("rings",)))
        if search.needs_chords and search.chords != usual.chords and not rings._search.needs_chords:
            warn("chords has no effect, since the rings that were given have none")
    for stage, made_with, names in stages:
        for name in names:
            if getattr(search, name) not in (
                getattr(usual, name),
                getattr(made_with or usual, name),
            ):
                warn(f"{name} has no effect, since the {stage} were given; pass the frame instead")


class CoreRings(NamedTuple):
    """What a `Rings` is to the rest of the package."""

    core: _core.Rings
    prepared: PreparedFrame | None
    #: The settings that they were found with.
    search: Search


def core_rings(rings: Rings) -> CoreRings:
    return CoreRings(rings._handle, rings.bonds._prepared, rings._search)


def _as_pairs(pairs: Any) -> Integers:
    try:
        given = np.asarray(pairs)
    except ValueError:
        raise CagefindError("bonds must be pairs of water indices") from None
    if given.size == 0:
        return np.empty((0, 2), dtype=np.int64)
    if given.ndim != 2 or given.shape[1] != 2 or given.dtype.kind not in "iu":
        raise CagefindError(
            f"bonds must be whole numbers of shape (m, 2), not {given.dtype} of shape "
            f"{given.shape}; for coordinates, make a cagefind.Frame"
        )
    return np.array(given, dtype=np.int64, order="C")
