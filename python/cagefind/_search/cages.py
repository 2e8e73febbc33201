"""The cages of one frame."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Flags, Floats, Integers, Strings
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, DamagedError
from cagefind._base.frame import Frame
from cagefind._base.type_names import type_name, typeset
from cagefind._core import GUEST_CLASSES, KINDS, LINK_KINDS, STRUCTURES
from cagefind._search.cage_table import CageTable, Selection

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

    def __init__(self, table: CageTable, number: int) -> None:
        self._table = table
        self._number = number

    def __repr__(self) -> str:
        return f"<Cage {self.type} of {len(self.waters)} waters>"

    @property
    def type(self) -> str:
        """As in "5^12 6^2"."""
        return self._table.type_names[int(self._table.type_of[self._number])]

    @property
    def kind(self) -> str:
        """ "sec", "non-sec" or "fsic"."""
        return KINDS[int(self._table.kinds[self._number])]

    @property
    def waters(self) -> Integers:
        """Indices into `frame.oxygens`, ascending. In a tiny box, one can occur twice."""
        listing = self._table.listing
        return listing.waters[listing.vertices(self._number)].astype(np.int64)

    @property
    def faces(self) -> list[tuple[int, ...]]:
        """The waters of each face, anticlockwise as seen from outside."""
        waters = self.waters
        return [tuple(waters[face].tolist()) for face in self._table.listing.faces(self._number)]

    def layers(self, face: int = 0) -> list[list[int]]:
        """The cage as ICO builds it, in layers of faces round a first one.

        Parameters
        ----------
        face
            The first, as an index into `faces`.

        Returns
        -------
        list of lists of int
            Indices into `faces`. Layer 0 is that face alone, and each later layer has the new faces
            that share an edge with the layer before.

        Examples
        --------
        >>> import cagefind
        >>> cage = cagefind.find_cages(cagefind.read("examples/sI.cif"))["5^12"][0]
        >>> [len(layer) for layer in cage.layers(0)]
        [1, 5, 5, 1]
        """
        faces = [each.tolist() for each in self._table.listing.faces(self._number)]
        edges = [{*map(frozenset, pairwise([each[-1], *each]))} for each in faces]
        count = len(faces)
        layers = [[checks.whole_number(face, "face", -count, count - 1) % count]]
        left = set(range(count)) - {*layers[0]}
        while left:
            rim = set().union(*(edges[i] for i in layers[-1]))
            layers.append(sorted(i for i in left if edges[i] & rim))
            left -= {*layers[-1]}
            if not layers[-1]:
                raise DamagedError("the faces of this cage are not all joined")
        return layers

    @property
    def positions(self) -> Floats:
        """Of `waters`, with the cage whole and its first water where the frame has it."""
        return self._table.positions[self._table.listing.vertices(self._number)]

    @property
    def centre(self) -> Floats:
        """The mean of `positions`."""
        return np.array(self._table.shapes["centre"][self._number])

    @property
    def guests(self) -> Integers:
        """Indices into `frame.guests`, of those whose centres are inside."""
        return self._table.occupants.guests.row(self._number)

    @property
    def enclosed_waters(self) -> Integers:
        """Indices into `frame.oxygens`, of those inside."""
        return self._table.occupants.waters.row(self._number)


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

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._table, self._chosen = selection.table, selection.chosen

    def __reduce__(self) -> tuple[Any, ...]:
        return Cages, (self._selection,)

    def __len__(self) -> int:
        return len(self._chosen)

    def __iter__(self) -> Iterator[Cage]:
        return (Cage(self._table, number) for number in self._chosen.tolist())

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> Cage: ...
    @overload
    def __getitem__(self, key: slice | ArrayLike) -> Cages: ...
    def __getitem__(self, key: Any) -> Cage | Cages:
        if isinstance(key, int | np.integer):
            return Cage(self._table, int(self._chosen[operator.index(key)]))
        selection = self._selection[self.types == key if isinstance(key, str) else key]
        if selection.chosen.ndim != 1:
            raise CagefindError("cages are selected by a mask, a slice, indices or a type name")
        return Cages(selection)

    def __repr__(self) -> str:
        counts = [f"{count} × {name}" for name, count in self.counts.items()]
        more = [f"{len(counts) - 6} more types"] if len(counts) > 6 else []
        return f"<Cages: {', '.join([f'{len(self)} in all', *counts[:6], *more])}>"

    @property
    def frame(self) -> Frame | None:
        """None for the cages of a network that was given without one."""
        return None if self._table.prepared is None else self._table.prepared.frame

    @property
    def counts(self) -> dict[str, int]:
        """The number of each type, commonest first."""
        return self._selection.counts()

    @cached_property
    def types(self) -> Strings:
        """The type of each cage. `cages.types == "51262"` accepts any spelling."""
        names = np.array(self._table.type_names, dtype=str)
        return names[self._table.type_of[self._chosen]].view(_TypeNames)

    @property
    def kinds(self) -> Strings:
        """ "sec", "non-sec" or "fsic" for each cage."""
        return np.array(KINDS)[self._table.kinds[self._chosen]]

    def _shape(self, name: str) -> Floats:
        values: Floats = self._table.shapes[name][self._chosen]
        return values

    @property
    def centres(self) -> Floats:
        """(n, 3): the mean of each cage's oxygens."""
        return self._shape("centre")

    @property
    def areas(self) -> Floats:
        """The surface area of each cage, in Å²."""
        return self._shape("area")

    @property
    def volumes(self) -> Floats:
        """The volume of each cage, in Å³."""
        return self._shape("volume")

    @property
    def vertex_radii(self) -> Floats:
        """The mean distance from the centre to the vertices."""
        return self._shape("vertex_radius")

    @property
    def face_radii(self) -> Floats:
        """The mean distance from the centre to the centres of the faces."""
        return self._shape("face_radius")

    @property
    def convexities(self) -> Floats:
        """Over all faces, the least share of the other vertices on one side of the face's plane."""
        return self._shape("convexity")

    @property
    def convex(self) -> Flags:
        """FSICA's criterion: a convexity above 0.8."""
        return self.convexities > _core.CONVEX_ABOVE

    @property
    def zeta_v(self) -> Floats:
        """The share of vertices with three or more edges."""
        return self._shape("zeta_v")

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
        return self._table.isomers.codes[self._table.isomers.isomer_of[self._chosen]]

    @property
    def isomers(self) -> Strings:
        """ "standard" for the five cages of sI, sII and sH, else a short digest of the code."""
        return self._table.isomers.names[self._table.isomers.isomer_of[self._chosen]]

    @property
    def occupancies(self) -> Integers:
        """The number of guests in each cage."""
        return self._table.occupants.guests.sizes(self._chosen)

    @property
    def guest_classes(self) -> Strings:
        """For each of `frame.guests`, the first that holds of these.

        "additive"; "guest", inside one of these cages; "ion"; "adsorbed" on one;
        "aqueous", with 16 or
        more waters within 5.4 Å; "gaseous".
        """
        codes = self._table.core.guest_classes(self._selection.numbers, self._table.threads)
        return np.array(GUEST_CLASSES)[codes]

    @property
    def waters(self) -> Integers:
        """The waters that are in any of these cages, ascending."""
        return np.flatnonzero(self._selection.memberships())

    @cached_property
    def links(self) -> Links:
        """The pairs of these cages that share a face."""
        pairs, face_sizes, _, structures, _ = self._selection.links()
        names = np.array(STRUCTURES)[structures]
        return Links(pairs.astype(np.int64), face_sizes.astype(np.int64), names)

    @property
    def link_kinds(self) -> Strings:
        """For each of `links`, its kind in the crystals, such as "D-5-T", or else "other".

        The letters are D for 5^12, T for 5^12 6^2, H for 5^12 6^4, S for 4^3 5^6 6^3 and L for
        5^12 6^8; the number is the size of the shared face.

        Examples
        --------
        >>> import cagefind
        >>> cages = cagefind.find_cages(cagefind.read("examples/sI.cif"))
        >>> sorted(set(cages.link_kinds.tolist()))
        ['D-5-T', 'T-5-T', 'T-6-T']
        """
        return np.array(LINK_KINDS)[self._selection.links().kinds]

    @property
    def crystallinity(self) -> dict[str, float]:
        """The share of the links that are those of sI, sII and sH, and their total."""
        structures = self._selection.links().structures
        counts = {n: int((structures == STRUCTURES.index(n)).sum()) for n in ("sI", "sII", "sH")}
        counts = {"total": sum(counts.values()), **counts}
        return {name: count / max(len(structures), 1) for name, count in counts.items()}

    @property
    def structures(self) -> Strings:
        """From each cage's links: "sI", "sII", "sH", "boundary" if several, else "amorphous"."""
        return np.array(STRUCTURES)[self._table.links.cage_structures[self._chosen]]

    @property
    def clusters(self) -> Integers:
        """For each cage, the number of its set of linked cages among these."""
        first, second = np.ascontiguousarray(self._selection.links().pairs.T)
        return _core.find_components(len(self), first, second, self._table.threads).astype(np.int64)

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with one row per cage."""
        from cagefind._view.notebook import cages_dataframe

        return cages_dataframe(self)

    def plot(self) -> Any:
        """A plotly figure of the cages in 3D, coloured by type."""
        from cagefind._view.notebook import plot_cages

        return plot_cages(self._selection)

    def _repr_html_(self) -> str:
        from cagefind._view.notebook import html_table

        rows = [(typeset(name), count) for name, count in self.counts.items()]
        return html_table(f"{len(self)} cages", ("type", "count"), rows)


def selection_of(cages: Cages) -> Selection:
    return cages._selection
