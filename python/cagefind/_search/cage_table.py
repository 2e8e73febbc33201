"""All the cages that one search found, and selections of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Bytes, Floats, Indices, Integers, Rows, frozen
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._base.light_types import NamedTuple, NDArray
from cagefind._base.type_names import ByType
from cagefind._search.columns import Raw
from cagefind._search.prepared import PreparedFrame, prepare
from cagefind._search.within import Within

#: The columns that flag the cages and molecules in the zone.
WITHIN = ("cage.within", "guest.within", "water.within")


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


class Occupants(NamedTuple):
    guests: Rows
    waters: Rows


class LinkTable(NamedTuple):
    pairs: Indices
    face_sizes: Bytes
    kinds: Bytes
    structures: Bytes
    cage_structures: Bytes


class CageTable:
    """The core's CageTable as arrays. Each is computed for all the cages when first needed."""

    are_cups = False

    def __init__(self, core: _core.CageTable, prepared: PreparedFrame | None, threads: int) -> None:
        self.core, self.prepared, self.threads = core, prepared, threads
        self.additives = None if prepared is None else prepared.additives
        self.type_names, self.type_of, self.kinds = core.types()
        self._columns: dict[str, Raw] = {}
        #: The columns that it was given, which it could not compute again.
        self._given: dict[str, Raw] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        packed = self.core.packed(self.threads)
        return unpack_table, (packed, self.prepared, self.threads, self._given)

    def column(self, key: str) -> Raw:
        if key not in self._columns:
            self._columns[key] = self.core.column(key, self.threads)
        return self._columns[key]

    def give(self, columns: Mapping[str, Raw]) -> CageTable:
        """Sets columns that a run has stored, or that Python has computed."""
        for key, column in columns.items():
            self.core.set_column(key, column)
            self._columns.pop(key, None)
        self._given |= columns
        return self

    def has(self, key: str) -> bool:
        return key in self._given

    @property
    def located(self) -> PreparedFrame:
        if self.prepared is None:
            raise CagefindError("these cages have no positions: their bonds came without a frame")
        return self.prepared

    @cached_property
    def listing(self) -> Listing:
        return Listing(*self.core.listing(self.threads))

    @cached_property
    def positions(self) -> Floats:
        """The position of every vertex in the listing."""
        listing, vertices = self.listing, self.located.frame.oxygens
        if self.additives is not None:
            vertices = np.vstack([vertices, self.additives.positions])
        anchors = vertices[listing.waters[listing.offsets[:-1]]]
        return frozen(np.repeat(anchors, np.diff(listing.offsets), axis=0) + listing.displacements)

    @cached_property
    def shapes(self) -> NDArray[Any]:
        """Each cage's shape, with the fields of the core's Shape."""
        return self.core.shapes(self.threads)

    @cached_property
    def occupants(self) -> Occupants:
        guests, waters = self.core.occupants(self.threads)
        return Occupants(Rows(*guests), Rows(*waters))

    @cached_property
    def links(self) -> LinkTable:
        return LinkTable(*self.core.links(self.threads))


def unpack_table(
    packed: Arrays, prepared: PreparedFrame | None, threads: int, given: Mapping[str, Raw] = {}
) -> CageTable:
    """A table from the arrays of the core's PackedCages."""
    core = _core.unpack_cages(packed, None if prepared is None else prepared.core, threads)
    return CageTable(core, prepared, threads).give(given)


class Selection:
    """Some cages of a table: what a `Cages` is to the rest of the package."""

    def __init__(
        self, table: CageTable, chosen: Integers | None = None, moves: Floats | None = None
    ) -> None:
        self.table = table
        #: Their numbers in the table, in the user's order.
        self.chosen = np.arange(len(table.type_of)) if chosen is None else chosen
        #: For each cage of the table, the box vectors by which it is moved when it is drawn.
        self.moves = moves

    def __len__(self) -> int:
        return len(self.chosen)

    def __getitem__(self, key: Any) -> Selection:
        return Selection(self.table, self.chosen[key], self.moves)

    @property
    def frame(self) -> Frame:
        return self.table.located.frame

    @property
    def type_of(self) -> Indices:
        return self.table.type_of[self.chosen]

    def centres(self, numbers: Indices | Integers) -> Floats:
        """The centres of some cages of the table, where they are drawn."""
        centres: Floats = self.table.shapes["centre"][numbers]
        return centres if self.moves is None else centres + self.moves[numbers]

    @cached_property
    def numbers(self) -> Indices:
        """`chosen`, each once and ascending."""
        ascending = (self.chosen[1:] > self.chosen[:-1]).all()
        return (self.chosen if ascending else np.unique(self.chosen)).astype(np.uint32)

    def counts(self) -> dict[str, int]:
        """The number of each type, commonest first."""
        names = self.table.type_names
        counts = np.bincount(self.type_of, minlength=len(names)).tolist()
        ranked = sorted(zip(counts, names, strict=True), key=lambda pair: (-pair[0], pair[1]))
        return ByType((name, count) for count, name in ranked if count)

    def by_type(self) -> dict[str, Selection]:
        """Each type's cages, in the order of `counts`. It takes one pass, for hundreds of types."""
        names, type_of = self.table.type_names, self.type_of
        order = np.argsort(type_of.astype(np.min_scalar_type(len(names))), kind="stable")
        ends = np.cumsum(np.bincount(type_of, minlength=len(names)))
        places = dict(zip(names, np.split(order, ends), strict=False))
        return {name: self[places[name]] for name in self.counts()}

    def of_types(self, names: Sequence[str], invert: bool = False) -> Selection:
        wanted = np.isin(np.array(self.table.type_names, dtype=str), names, invert=invert)
        return self[wanted[self.type_of]]

    def column(self, key: str) -> Raw:
        """A column of these cages. Their clusters are the sets that are linked among them."""
        if key == "cage.cluster":
            first, second = np.ascontiguousarray(self.links().pairs.T)
            return _core.find_components(len(self), first, second, self.table.threads), ()
        values, names = self.table.column(key)
        return values[self.chosen], names

    def memberships(self) -> Indices:
        """How often each water and additive is a vertex of these cages."""
        return self.table.core.memberships(self.numbers)

    def links(self) -> LinkTable:
        """The links among these cages, with `pairs` as places in `chosen`."""
        links = self.table.links
        places = np.full(len(self.table.type_of), -1)
        places[self.chosen] = np.arange(len(self))
        pairs = places[links.pairs]
        kept = np.minimum(*pairs.T) >= 0
        return LinkTable(
            pairs[kept].astype(np.uint32),
            links.face_sizes[kept],
            links.kinds[kept],
            links.structures[kept],
            links.cage_structures[self.chosen],
        )


def in_zone(table: CageTable) -> Selection:
    """The cages whose centres are in the zone of the option `within`, or without one, all."""
    if not table.has("cage.within"):
        return Selection(table)
    return Selection(table, np.flatnonzero(table.column("cage.within")[0] == 1))


def mark_within(table: CageTable, zone: Within) -> None:
    frame = prepare(table.located.frame, anchors=zone.anchors(table.located.frame)).core
    _core.mark_within(table.core, frame, zone.for_core(), table.threads)
    keep_zone(table)


def keep_zone(table: CageTable) -> None:
    """Makes the zone that the core has marked a part of the table, which is pickled with it."""
    table.give({key: table.column(key) for key in WITHIN})
