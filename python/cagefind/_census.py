"""All the cages that one search found, which every selection of them shares."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Floats, Indices, frozen
from ._errors import CagefindError
from ._frame import Frame

KINDS = ("sec", "non-sec", "fsic")


class Listing(NamedTuple):
    """The core's CageList."""

    offsets: Indices
    waters: Indices
    displacements: Floats
    face_offsets: Indices
    corner_offsets: Indices
    corners: NDArray[np.uint16]

    def vertices(self, cage: int) -> slice:
        return slice(self.offsets[cage], self.offsets[cage + 1])

    def faces(self, cage: int) -> list[NDArray[np.uint16]]:
        """Each as places among the cage's vertices."""
        starts = self.corner_offsets[self.face_offsets[cage] : self.face_offsets[cage + 1] + 1]
        return np.split(self.corners[starts[0] : starts[-1]], starts[1:-1] - starts[0])


class Census:
    def __init__(self, handle: _core.Cages, frame: Frame | None, threads: int) -> None:
        self.handle, self.frame, self.threads = handle, frame, threads
        self.type_names, self.type_of, self.kinds = handle.types()

    @property
    def located(self) -> Frame:
        if self.frame is None:
            raise CagefindError("these cages have no positions: their bonds came without a frame")
        return self.frame

    @cached_property
    def listing(self) -> Listing:
        return Listing(*self.handle.listing())

    @cached_property
    def positions(self) -> Floats:
        """Of every vertex in the listing."""
        listing = self.listing
        anchors = self.located.oxygens[listing.waters[listing.offsets[:-1]]]
        return frozen(np.repeat(anchors, np.diff(listing.offsets), axis=0) + listing.displacements)
