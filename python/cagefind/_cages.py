"""The cages of one frame."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ._arrays import Floats, Integers, Strings
from ._census import KINDS, Census
from ._errors import CagefindError
from ._frame import Frame
from ._type_names import type_name

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class _TypeNames(np.ndarray[Any, np.dtype[np.str_]]):
    """An array of type names that equals any spelling of them."""

    def __eq__(self, other: object) -> Any:
        return np.asarray(self) == (type_name(other) if isinstance(other, str) else other)

    def __ne__(self, other: object) -> Any:
        return ~(self == other)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class Cage:
    """One cage of a `Cages`."""

    def __init__(self, census: Census, number: int) -> None:
        self._census = census
        self._number = number

    def __repr__(self) -> str:
        return f"<Cage {self.type} of {len(self.waters)} waters>"

    @property
    def type(self) -> str:
        """As in "5^12 6^2"."""
        return self._census.type_names[self._census.type_of[self._number]]

    @property
    def kind(self) -> str:
        """ "sec", "non-sec" or "fsic"."""
        return KINDS[self._census.kinds[self._number]]

    @property
    def waters(self) -> Integers:
        """Indices into `frame.oxygens`, ascending. In a tiny box, one can occur twice."""
        listing = self._census.listing
        return listing.waters[listing.vertices(self._number)].astype(np.int64)

    @property
    def faces(self) -> list[tuple[int, ...]]:
        """The waters of each face, anticlockwise as seen from outside."""
        waters = self.waters
        return [tuple(waters[face].tolist()) for face in self._census.listing.faces(self._number)]

    @property
    def positions(self) -> Floats:
        """Of `waters`, with the cage whole and its first water where the frame has it."""
        return self._census.positions[self._census.listing.vertices(self._number)]


class Cages:
    """The result of `find_cages`: a sequence of `Cage`, in ascending order of their first waters.

    A mask, a slice, an array of indices or a type name selects some of them, as another Cages.
    """

    def __init__(self, census: Census, chosen: Integers | None = None) -> None:
        self._census = census
        self._chosen = np.arange(len(census.type_of)) if chosen is None else chosen

    def __len__(self) -> int:
        return len(self._chosen)

    def __iter__(self) -> Iterator[Cage]:
        return (Cage(self._census, number) for number in self._chosen.tolist())

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Cage: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: slice | ArrayLike) -> Cages: ...
    def __getitem__(self, key: Any) -> Cage | Cages:
        if isinstance(key, int | np.integer):
            return Cage(self._census, int(self._chosen[operator.index(key)]))
        chosen = self._chosen[self.types == key if isinstance(key, str) else key]
        if chosen.ndim != 1:
            raise CagefindError("cages are selected by a mask, a slice, indices or a type name")
        return Cages(self._census, chosen)

    def __repr__(self) -> str:
        counts = [f"{count} × {name}" for name, count in self.counts.items()]
        more = [f"{len(counts) - 6} more types"] if len(counts) > 6 else []
        return f"<Cages: {', '.join([f'{len(self)} in all', *counts[:6], *more])}>"

    @property
    def frame(self) -> Frame | None:
        """None for the cages of a network that was given without one."""
        return self._census.frame

    @property
    def counts(self) -> dict[str, int]:
        """The number of each type, commonest first."""
        names = self._census.type_names
        counts = np.bincount(self._census.type_of[self._chosen], minlength=len(names)).tolist()
        ranked = sorted(zip(counts, names, strict=True), key=lambda pair: (-pair[0], pair[1]))
        return {name: count for count, name in ranked if count}

    @cached_property
    def types(self) -> Strings:
        """The type of each cage. `cages.types == "51262"` accepts any spelling."""
        names = np.array(self._census.type_names, dtype=str)
        return names[self._census.type_of[self._chosen]].view(_TypeNames)

    @property
    def kinds(self) -> Strings:
        """ "sec", "non-sec" or "fsic" for each cage."""
        return np.array(KINDS)[self._census.kinds[self._chosen]]
