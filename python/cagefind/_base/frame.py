"""One configuration of water and guests."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import (
    Arrays,
    Floats,
    Periodic,
    Strings,
    as_box,
    as_floats,
    as_periodic,
    as_points,
    core_box,
    frozen,
)
from cagefind._base.errors import CagefindError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from cagefind._base.source import Source

# Beyond this the core's 32-bit tables overflow.
MAX_WATERS = 500_000_000
_BYTES_PER_WATER = 300
_ARRAYS = ("oxygens", "hydrogens", "box", "guests", "guest_names")
_FIXED = ("oxygens", "hydrogens", "box", "periodic", "guests", "guest_names")


class Frame:
    """Water molecules, guests and a box. Lengths are in ångström; the arrays are read-only copies.

    Parameters
    ----------
    oxygens : (n, 3)
    hydrogens : (n, 2, 3), optional
        In any periodic image. Without them, bonds go by distance alone.
    box : optional
        Three lengths, three lengths and three angles, or the three box vectors as rows.
    periodic : bool or three of them
        Whether space repeats along each box vector.
    guests : (m, 3), optional
        The centres of the guest molecules.
    guest_names : a name, or one for each guest
    time : float, optional
        In picoseconds.
    origin : (3,), optional
        The corner of the box that its vectors start from, which places profiles and fronts. Without
        it the box starts at zero, or is centred on that if the waters are.

    Attributes
    ----------
    oxygens : (n, 3) array
        In Å.
    hydrogens : (n, 2, 3) array or None
        In Å.
    box : (3, 3) array or None
        The box vectors as rows, in Å.
    periodic : three bools
        One for each box vector.
    guests : (m, 3) array
        Their centres, in Å.
    guest_names : (m,) array of str
        The species of each.
    time : float or None
        In ps.
    origin : (3,) array or None
        In Å.
    step : int or None
        The simulation's step count, where the file gives one.
    index : int
        The frame's number in its trajectory, from 0.

    Examples
    --------
    >>> import cagefind
    >>> cagefind.Frame([[0, 0, 0], [2.8, 0, 0]], box=[20, 20, 20])
    <Frame: 2 waters without hydrogens, box 20 × 20 × 20 Å>
    """

    oxygens: Floats
    hydrogens: Floats | None
    box: Floats | None
    periodic: Periodic
    guests: Floats
    guest_names: Strings
    time: float | None
    origin: Floats | None = None
    step: int | None = None
    index: int = 0
    _source: Source | None = None
    #: What a results folder keeps of the source, and what its run found in the frame.
    _atom_numbers: Arrays | None = None
    _found: Any = None
    _window: Any = None

    def __init__(
        self,
        oxygens: ArrayLike,
        hydrogens: ArrayLike | None = None,
        box: ArrayLike | None = None,
        *,
        periodic: bool | tuple[bool, bool, bool] = True,
        guests: ArrayLike | None = None,
        guest_names: ArrayLike = "guest",
        time: float | None = None,
        origin: ArrayLike | None = None,
    ) -> None:
        points = as_points(oxygens, "oxygens")
        pairs = None if hydrogens is None else as_floats(hydrogens, "hydrogens")
        if pairs is not None and pairs.shape != (len(points), 2, 3):
            raise CagefindError(
                f"hydrogens must have shape ({len(points)}, 2, 3), two for each oxygen, "
                f"not {pairs.shape}"
            )
        centres = as_points([] if guests is None else guests, "guests")
        try:
            names = np.broadcast_to(np.array(guest_names, dtype=str), len(centres))
        except ValueError:
            raise CagefindError(f"guest_names must be one name or {len(centres)}") from None
        repeats = as_periodic(False if box is None else periodic)
        rows = None if box is None else as_box(box, repeats)
        self._adopt(points, pairs, rows, repeats, centres, names)
        self.time = None if time is None else checks.number(time, "time")
        self.origin = None if origin is None else frozen(as_points([origin], "origin")[0])

    def _adopt(self, *arrays: Any) -> None:
        self.__setstate__(dict(zip(_FIXED, arrays, strict=True)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for name in _ARRAYS:
            if state[name] is not None:
                frozen(state[name])

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FIXED:
            raise AttributeError(f"a Frame's {name} cannot be replaced; make a new Frame")
        super().__setattr__(name, value)

    def __len__(self) -> int:
        return len(self.oxygens)

    def __repr__(self) -> str:
        parts = [f"{len(self)} waters" + (" without hydrogens" if self.hydrogens is None else "")]
        parts += [f"{len(self.guests)} guests"] if len(self.guests) else []
        if self.box is None:
            parts.append("no box")
        else:
            lengths = np.linalg.norm(self.box, axis=1)
            parts.append("box " + " × ".join(f"{length:.4g}" for length in lengths) + " Å")
        parts += [] if self.time is None else [f"{self.time:g} ps"]
        return f"<Frame: {', '.join(parts)}>"

    def repeat(self, nx: int, ny: int, nz: int) -> Frame:
        """The frame repeated along its box vectors.

        Parameters
        ----------
        nx, ny, nz : int
            The copies along each vector.

        Returns
        -------
        Frame
            Of n waters, water i of copy k becomes water k·n + i.

        Examples
        --------
        >>> import cagefind
        >>> len(cagefind.read("examples/sI.cif").repeat(2, 2, 2))
        368
        """
        counts = [checks.whole_number(n, "a repeat count", 1) for n in (nx, ny, nz)]
        if self.box is None:
            raise CagefindError("a frame with no box cannot be repeated; give one with --box")
        if any(n > 1 and not repeats for n, repeats in zip(counts, self.periodic, strict=True)):
            raise CagefindError("a frame cannot be repeated along a side that is not periodic")
        copies = math.prod(counts)
        _check_size(copies * max(len(self), len(self.guests), 1))
        moves = np.indices(counts).reshape(3, -1).T @ self.box

        def tiled(points: Floats) -> Floats:
            return (moves[:, None] + points.reshape(-1, 3)).reshape(-1, *points.shape[1:])

        hydrogens = None if self.hydrogens is None else tiled(nearest_hydrogens(self, slice(None)))
        guests, names = tiled(self.guests), np.tile(self.guest_names, copies)
        box, source = (
            self.box * np.array(counts)[:, None],
            self._source and self._source.repeated(copies, tiled),
        )
        frame = adopt_arrays(
            tiled(self.oxygens), hydrogens, box, self.periodic, guests, names, source
        )
        frame.time, frame.step, frame.index = self.time, self.step, self.index
        frame.origin = self.origin
        return frame


def adopt_arrays(
    oxygens: Floats,
    hydrogens: Floats | None,
    box: Floats | None,
    periodic: Periodic,
    guests: Floats,
    guest_names: Strings,
    source: Source | None = None,
) -> Frame:
    """A Frame, from arrays that are already checked and that nothing else will change."""
    frame = Frame.__new__(Frame)
    frame._adopt(oxygens, hydrogens, box, periodic, guests, guest_names)
    frame.time, frame._source = None, source
    return frame


def source_of(frame: Frame) -> Source | None:
    return frame._source


def atom_numbers(frame: Frame) -> Arrays:
    """The file's indices of the atoms of each molecule, so far as they are known.

    "water_atoms" has one row per water. "guest_atoms" lists those of each guest in turn, and
    "guest_sizes" says how many each has. "water_numbers" and "guest_numbers" are the numbers that
    the file gives each molecule's atom and residue. A stored frame may have "ion_names".
    """
    if frame._source is None or frame._source.layout is None:
        return frame._atom_numbers or {}
    return frame._source.layout.atom_numbers


def altered(frame: Frame, **attributes: Any) -> Frame:
    """A copy that shares its other arrays."""
    other = Frame.__new__(Frame)
    other.__setstate__(vars(frame) | attributes)
    return other


def found_in(frame: Frame) -> Any:
    """What an earlier run found in a frame that is read from its folder, or else None."""
    return frame._found


def window_of(frame: Frame) -> Any:
    """The frames that vote on its bonds, if it is smoothed; or else None."""
    return frame._window


def nearest_hydrogens(frame: Frame, waters: Any) -> Floats:
    """The hydrogens of some waters, each in the image next to its oxygen."""
    assert frame.hydrogens is not None
    oxygens, hydrogens = frame.oxygens[waters].repeat(2, axis=0), frame.hydrogens[waters]
    box = core_box(frame.box, frame.periodic)
    return box.next_to(oxygens, hydrogens.reshape(-1, 3)).reshape(-1, 2, 3)


def forget_coordinates(frame: Frame) -> None:
    """Frees the waters' arrays, for a caller that alone holds the frame and only counts."""
    frame.__dict__.update(oxygens=np.empty((len(frame), 0)), hydrogens=None)


def _check_size(waters: int) -> None:
    limit, reason = MAX_WATERS, "the most that one frame can hold"
    if hasattr(os, "sysconf"):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if 0 < memory // _BYTES_PER_WATER < limit:
            limit, reason = memory // _BYTES_PER_WATER, "the most that this machine's memory holds"
    if waters > limit:
        raise CagefindError(f"the repeat makes {waters:,} molecules; {limit:,} is {reason}")
