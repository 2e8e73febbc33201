"""The cages of one frame."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Bytes, Flags, Floats, Indices, Integers, Strings
from cagefind._base.cached import cached_property
from cagefind._base.columns import in_slices, tally
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._base.type_names import type_name, typeset
from cagefind._search.cage_table import GUEST_CLASSES, KINDS, STRUCTURES, Census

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
        return self._census.type_names[int(self._census.type_of[self._number])]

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

    @property
    def centre(self) -> Floats:
        """The mean of `positions`."""
        return np.array(self._census.shapes.centres[self._number])

    @property
    def guests(self) -> Integers:
        """Indices into `frame.guests`, of those whose centres are inside."""
        return self._census.occupants.guests.row(self._number)

    @property
    def enclosed_waters(self) -> Integers:
        """Indices into `frame.oxygens`, of those inside."""
        return self._census.occupants.waters.row(self._number)


class Links(NamedTuple):
    """Cages that share a face. In a small box, a pair is linked once for each periodic image."""

    #: (m, 2) indices into the `Cages`.
    pairs: Integers
    face_sizes: Integers
    #: "sI", "sII", "sH" or "amorphous".
    structures: Strings


class Cages:
    """The result of `find_cages`: a sequence of `Cage`, in ascending order of their first waters.

    A mask, a slice, an array of indices or a type name selects some of them, as another Cages.
    The measures are arrays with an entry a cage, computed on first use. Lengths are in ångström.
    """

    def __init__(self, census: Census, chosen: Integers | None = None) -> None:
        self._census = census
        self._chosen = np.arange(len(census.type_of)) if chosen is None else chosen

    def __len__(self) -> int:
        return len(self._chosen)

    def __iter__(self) -> Iterator[Cage]:
        return (Cage(self._census, number) for number in self._chosen.tolist())

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Cage: ...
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

    def _by_type(self) -> dict[str, Cages]:
        """In the order of `counts`, and in one pass, since a frame can have hundreds of types."""
        names, type_of = self._census.type_names, self._census.type_of[self._chosen]
        order = np.argsort(type_of.astype(np.min_scalar_type(len(names))), kind="stable")
        ends = np.cumsum(np.bincount(type_of, minlength=len(names)))
        chosen = dict(zip(names, np.split(self._chosen[order], ends), strict=False))
        return {name: Cages(self._census, chosen[name]) for name in self.counts}

    def _of_types(self, names: Sequence[str]) -> Cages:
        wanted = np.isin(np.array(self._census.type_names, dtype=str), names)
        return self[wanted[self._census.type_of[self._chosen]]]

    @cached_property
    def _numbers(self) -> Indices:
        """Of these cages in the census, each once and ascending."""
        ascending = (self._chosen[1:] > self._chosen[:-1]).all()
        return (self._chosen if ascending else np.unique(self._chosen)).astype(np.uint32)

    @cached_property
    def _mask(self) -> Flags:
        mask = np.zeros(len(self._census.type_of), dtype=bool)
        mask[self._chosen] = True
        return mask

    @property
    def centres(self) -> Floats:
        """(n, 3): the mean of each cage's oxygens."""
        return self._census.shapes.centres[self._chosen]

    @property
    def areas(self) -> Floats:
        return self._census.shapes.areas[self._chosen]

    @property
    def volumes(self) -> Floats:
        return self._census.shapes.volumes[self._chosen]

    @property
    def vertex_radii(self) -> Floats:
        """The mean distance from the centre to the vertices."""
        return self._census.shapes.vertex_radii[self._chosen]

    @property
    def face_radii(self) -> Floats:
        """The mean distance from the centre to the centres of the faces."""
        return self._census.shapes.face_radii[self._chosen]

    @property
    def convexities(self) -> Floats:
        """Over all faces, the least share of the other vertices on one side of the face's plane."""
        return self._census.shapes.convexities[self._chosen]

    @property
    def convex(self) -> Flags:
        """FSICA's criterion: a convexity above 0.8."""
        return self.convexities > 0.8

    @property
    def zeta_v(self) -> Floats:
        """The share of vertices with three or more edges."""
        return self._census.shapes.zeta_v[self._chosen]

    @property
    def zeta_e(self) -> Floats:
        """The share of edges with two faces, which is 1 for every closed cage."""
        return np.ones(len(self))

    @property
    def zeta_c(self) -> Floats:
        """The cage-like degree: `zeta_v` times `zeta_e`."""
        return self.zeta_v * self.zeta_e

    @property
    def isomer_codes(self) -> Strings:
        """Equal exactly for cages of the same topology, mirror images alike, in any version."""
        return self._census.isomers.codes[self._census.isomers.isomer_of[self._chosen]]

    @property
    def isomers(self) -> Strings:
        """ "standard" for the five cages of sI, sII and sH, else a short digest of the code."""
        return self._census.isomers.names[self._census.isomers.isomer_of[self._chosen]]

    @property
    def occupancies(self) -> Integers:
        """The number of guests in each cage."""
        return np.diff(self._census.occupants.guests.offsets).astype(np.int64)[self._chosen]

    @property
    def guest_classes(self) -> Strings:
        """For each of `frame.guests`, the first that holds of these.

        "additive"; "guest", inside one of these cages; "adsorbed" on one; "aqueous", with 16 or
        more waters within 5.4 Å; "gaseous".
        """
        return np.array(GUEST_CLASSES)[self._guest_codes]

    @cached_property
    def _guest_codes(self) -> Bytes:
        """Places in GUEST_CLASSES."""
        census, code = self._census, GUEST_CLASSES.index
        codes = np.where(census.hydration_numbers >= 16, code("aqueous"), code("gaseous"))
        codes[census.occupants.adsorbed.of(self._numbers)] = code("adsorbed")
        codes[census.occupants.guests.of(self._numbers)] = code("guest")
        if census.additives is not None:
            codes[census.additives.guests] = code("additive")
        return codes.astype(np.uint8)

    @property
    def waters(self) -> Integers:
        """The waters that are in any of these cages, ascending."""
        return np.flatnonzero(self._memberships())

    def _memberships(self) -> Indices:
        """For each water and additive, how often it is a vertex of these cages."""
        return self._census.handle.memberships(self._numbers, self._census.threads)

    @cached_property
    def links(self) -> Links:
        """Among these cages."""
        table = self._census.links
        place = np.zeros(len(self._mask), dtype=np.int64)
        place[self._chosen] = np.arange(len(self))
        kept = self._has_link
        structures = np.array(STRUCTURES)[table.structures[kept]]
        return Links(place[table.pairs[kept]], table.face_sizes[kept].astype(np.int64), structures)

    @property
    def crystallinity(self) -> dict[str, float]:
        """The share of the links that are those of sI, sII and sH, and their total."""
        found = self._link_counts
        counts = {name: found[name] for name in STRUCTURES[1:4]}
        counts = {"total": sum(counts.values()), **counts}
        return {name: count / max(sum(found.values()), 1) for name, count in counts.items()}

    @cached_property
    def _has_link(self) -> Flags:
        """For each link of the census, whether both its cages are among these."""
        pairs, mask = self._census.links.pairs, self._mask

        def both(rows: slice) -> Flags:
            return mask.take(pairs[rows, 0]) & mask.take(pairs[rows, 1])

        return in_slices(both, len(pairs), self._census.threads)

    @cached_property
    def _link_counts(self) -> dict[str, int]:
        """Of the links among these cages, by structure."""
        found = tally(self._census.links.structures, self._has_link, threads=self._census.threads)
        return {name: found[code, True] for code, name in enumerate(STRUCTURES)}

    @property
    def structures(self) -> Strings:
        """From each cage's links: "sI", "sII", "sH", "boundary" if several, else "amorphous"."""
        return np.array(STRUCTURES)[self._census.links.cage_structures[self._chosen]]

    @property
    def clusters(self) -> Integers:
        """For each cage, the number of its set of linked cages among these."""
        first, second = np.ascontiguousarray(self.links.pairs.T, dtype=np.uint32)
        return _core.find_components(len(self), first, second, self._census.threads).astype(
            np.int64
        )

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row a cage."""
        from cagefind._view.notebook import cages_dataframe

        return cages_dataframe(self)

    def plot(self) -> Any:
        """A plotly figure of the cages in 3D, coloured by type."""
        from cagefind._view.notebook import plot_cages

        return plot_cages(self)

    def _repr_html_(self) -> str:
        from cagefind._view.notebook import html_table

        rows = [(typeset(name), count) for name, count in self.counts.items()]
        return html_table(f"{len(self)} cages", ("type", "count"), rows)
