"""ICO's cups."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Indices, Rows
from cagefind._base.cached import cached_property
from cagefind._base.frame import Frame
from cagefind._search.cage_table import CageTable, Occupants, Selection
from cagefind._search.cages import Cages, selection_of
from cagefind._search.network import Bonds, Rings, core_rings, rings_in, rings_of
from cagefind._search.settings import Search

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Cup(NamedTuple):
    """One cup of `Cups`, as indices into its `rings`.

    Attributes
    ----------
    bottom : int
        The ring in the middle.
    laterals : tuple of int
        The walls. Wall i lies on the edge from water i of the bottom to the next.
    """

    bottom: int
    laterals: tuple[int, ...]


class Cups:
    """The result of `find_cups`: a sequence of `Cup`. `write_cages` writes them as it does cages.

    Attributes
    ----------
    rings : Rings
        Those that the cups' indices point into.
    """

    def __init__(
        self, offsets: Indices, members: Indices, rings: Rings, chords: int, threads: int
    ) -> None:
        self._chords, self._threads = chords, threads
        self._offsets = offsets
        self._members = members
        self.rings = rings

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, index: int) -> Cup:
        cup = range(len(self))[checks.index(index, "cups")]
        bottom, *laterals = self._members[self._offsets[cup] : self._offsets[cup + 1]].tolist()
        return Cup(bottom, tuple(laterals))

    def __iter__(self) -> Iterator[Cup]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Cups: {len(self)}>"


def find_cups(
    source: Frame | Bonds | Rings | ArrayLike,
    rings: tuple[int, int] = (4, 6),
    *,
    cutoff: float = 3.5,
    angle: float | None = 30,
    chords: int = 3,
    threads: int | None = None,
) -> Cups:
    """Every cup: a ring with another on each edge, where neighbouring walls share one edge.

    Parameters
    ----------
    source : Frame, Bonds, Rings or (m, 2) array
        A frame, an earlier stage of the search, or pairs of waters.
    rings : (int, int)
        The smallest and the largest ring.
    cutoff : float
        The longest O-O distance of a bond, in Å.
    angle : float or None
        The widest H-O-O angle of a bond, in degrees. None goes by distance alone.
    chords : int
        How many rings of a cup may have a bond across them.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    Cups

    Examples
    --------
    >>> import cagefind
    >>> cups = cagefind.find_cups(cagefind.read("examples/sI.cif"))
    >>> len(cups), len(cups[0].laterals)
    (108, 5)
    """
    search = Search(cutoff=cutoff, angle=angle, rings=rings, chords=chords)
    count = checks.thread_count(threads)
    found = rings_of(source, search, count)
    return _cups_of(found, search, count)


def _cups_of(rings: Rings, search: Search, threads: int) -> Cups:
    offsets, members = _core.find_cups(core_rings(rings).core, search.chords, threads)
    return Cups(offsets, members, rings, search.chords, threads)


def cups_beside(cages: Cages, search: Search) -> Cups:
    """The cups of the frame that some cages are in."""
    table = selection_of(cages).table
    return _cups_of(rings_in(table.located, search, table.threads), search, table.threads)


class _CupTable(CageTable):
    """Cups as the writers take cages. Their types name all their rings, and they hold nothing."""

    are_cups = True

    @cached_property
    def occupants(self) -> Occupants:
        none = Rows(np.zeros(len(self.type_of) + 1, np.uint32), np.empty(0, np.uint32))
        return Occupants(none, none)


def as_selection(cups: Cups) -> Selection:
    core, prepared, _ = core_rings(cups.rings)
    frame = None if prepared is None else prepared.core
    table = _core.cups_as_cages(core, cups._chords, frame, cups._threads)
    return Selection(_CupTable(table, prepared, cups._threads))
