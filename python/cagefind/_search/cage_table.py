"""All the cages that one search found, which every selection of them shares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Bytes, Flags, Floats, Indices, Integers, Strings, frozen
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._search.additives import Additives

KINDS = ("sec", "non-sec", "fsic")
STRUCTURES = ("amorphous", "sI", "sII", "sH", "boundary")
GUEST_CLASSES = ("guest", "adsorbed", "aqueous", "gaseous", "additive")
_HYDRATION_RADIUS = 5.4  # ångström, as in FSICA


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


class Rows(NamedTuple):
    """Row i is values[offsets[i]:offsets[i + 1]]."""

    offsets: Indices
    values: Indices

    def row(self, i: int) -> Integers:
        return self.values[self.offsets[i] : self.offsets[i + 1]].astype(np.int64)

    def sizes(self, chosen: Indices) -> Integers:
        return self.offsets[1:][chosen].astype(np.int64) - self.offsets[chosen]

    def of(self, chosen: Indices) -> Indices:
        """The values of some rows, which ascend."""
        if len(chosen) == len(self.offsets) - 1:
            return self.values
        sizes = self.sizes(chosen)
        leaps = np.repeat(self.offsets[chosen] - (np.cumsum(sizes) - sizes), sizes)
        values: Indices = self.values[leaps + np.arange(len(leaps))]
        return values


class Occupants(NamedTuple):
    guests: Rows
    waters: Rows
    adsorbed: Rows


class Shapes(NamedTuple):
    centres: Floats
    areas: Floats
    volumes: Floats
    vertex_radii: Floats
    face_radii: Floats
    convexities: Floats
    zeta_v: Floats


class Isomers(NamedTuple):
    codes: Strings
    names: Strings
    standard: Flags
    #: For each cage, an index into the others.
    isomer_of: Indices


class LinkTable(NamedTuple):
    pairs: Indices
    face_sizes: Bytes
    structures: Bytes
    cage_structures: Bytes


class Census:
    """Each measure is computed for all the cages when it is first needed."""

    def __init__(
        self, handle: _core.Cages, frame: Frame | None, additives: Additives | None, threads: int
    ) -> None:
        self.handle, self.frame, self.additives, self.threads = handle, frame, additives, threads
        self.type_names, self.type_of, self.kinds = handle.types()

    @property
    def located(self) -> Frame:
        if self.frame is None:
            raise CagefindError("these cages have no positions: their bonds came without a frame")
        return self.frame

    @cached_property
    def vertices(self) -> Floats:
        """The positions that cages' waters index: the oxygens, then any additives."""
        oxygens = self.located.oxygens
        return oxygens if self.additives is None else np.vstack([oxygens, self.additives.positions])

    @cached_property
    def free_guests(self) -> Indices:
        """The frame's guests that are no additives."""
        every = np.arange(len(self.located.guests), dtype=np.uint32)
        return every if self.additives is None else np.delete(every, self.additives.guests)

    @cached_property
    def listing(self) -> Listing:
        return Listing(*self.handle.listing(self.threads))

    @cached_property
    def _anchors(self) -> Floats:
        return self.vertices[self.listing.waters[self.listing.offsets[:-1]]]

    @cached_property
    def positions(self) -> Floats:
        """Of every vertex in the listing."""
        sizes = np.diff(self.listing.offsets)
        return frozen(np.repeat(self._anchors, sizes, axis=0) + self.listing.displacements)

    @cached_property
    def shapes(self) -> Shapes:
        table = _core.measure_shapes(self.handle, self.threads)
        return Shapes(frozen(self._anchors + table[:, :3]), *table[:, 3:].T)

    @cached_property
    def occupants(self) -> Occupants:
        free = self.free_guests
        inside, waters, adsorbed = _core.find_occupants(
            self.handle, self.located.guests[free], self.threads
        )
        return Occupants(
            Rows(inside[0], free[inside[1]]), Rows(*waters), Rows(adsorbed[0], free[adsorbed[1]])
        )

    @cached_property
    def hydration_numbers(self) -> Indices:
        frame = self.located
        box = frame._core_box()
        return _core.count_near(frame.guests, frame.oxygens, box, _HYDRATION_RADIUS, self.threads)

    @cached_property
    def _core_isomers(self) -> _core.Isomers:
        return _core.Isomers(self.handle, self.threads)

    @cached_property
    def isomers(self) -> Isomers:
        from hashlib import sha256

        codes, standards, isomer_of = self._core_isomers.listing()
        digests = np.array([sha256(code.encode()).hexdigest()[:10] for code in codes], dtype=str)
        names = np.where(standards > 0, "standard", np.char.add("x", digests))
        return Isomers(np.array(codes, dtype=str), names, standards > 0, isomer_of)

    @cached_property
    def _core_links(self) -> _core.Links:
        return _core.Links(self.handle, self._core_isomers, self.threads)

    @cached_property
    def links(self) -> LinkTable:
        return LinkTable(*self._core_links.listing())

    @cached_property
    def clusters(self) -> tuple[Indices, Floats]:
        """Each cage's cluster, and each cluster's waters, open surface and radius."""
        return _core.find_clusters(self.handle, self._core_links, self.threads)
