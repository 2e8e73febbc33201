"""The cages of one frame."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Coded, Floats, Integers, Strings, spelled
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, WrongIndexError, WrongKindError
from cagefind._base.extras import need
from cagefind._base.frame import Frame
from cagefind._base.light_types import NamedTuple
from cagefind._base.type_names import type_name, typeset
from cagefind._core import GUEST_CLASSES, KINDS, LINK_KINDS, STRUCTURES
from cagefind._search.cage_table import CageTable, Selection
from cagefind._search.columns import COLUMNS, Column, as_raw

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class _TypeNames(np.ndarray[Any, np.dtype[np.str_]]):
    """An array of type names that equals any spelling of them."""

    def __eq__(self, other: object) -> Any:
        return np.asarray(self) == (type_name(other) if isinstance(other, str) else other)

    def __ne__(self, other: object) -> Any:
        return ~(self == other)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _are_indices(key: Any) -> bool:
    """Whether `key` is a 1-D index array, a mask or an ellipsis."""
    try:
        array = np.asarray(key[0] if isinstance(key, tuple) and len(key) == 1 else key)
    except ValueError:
        return False
    return key is ... or (array.ndim == 1 and (array.dtype.kind in "biu" or array.size == 0))


class Cage:
    """One cage of a `Cages`."""

    def __init__(self, table: CageTable, number: int) -> None:
        self._table = table
        self._number = number

    def __repr__(self) -> str:
        return f"<Cage {self.type} of {len(self.waters)} waters>"

    @property
    def type(self) -> str:
        """Its faces by size, as in "5^12 6^2": twelve pentagons and two hexagons."""
        return self._table.type_names[int(self._table.type_of[self._number])]

    @property
    def kind(self) -> str:
        """One of "sec" (standard), "non-sec" (complete, but not standard) and "fsic" (incomplete).

        Three faces meet at each water of a standard cage. At some water of a non-SEC four or more
        do, and at some water of an incomplete cage only two.
        """
        return KINDS[int(self._table.kinds[self._number])]

    @property
    def waters(self) -> Integers:
        """(v,): indices into `frame.oxygens`, ascending. In a tiny box, one can occur twice."""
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
        count = len(self._table.listing.faces(self._number))
        first = checks.whole_number(face, "face", -count, count - 1) % count
        layer_of = _core.find_layers(self._table.core, self._number, first)
        return [np.flatnonzero(layer_of == layer).tolist() for layer in range(layer_of.max() + 1)]

    @property
    def positions(self) -> Floats:
        """(v, 3), in Å: of `waters`, with the cage whole and its first where the frame has it."""
        return self._table.positions[self._table.listing.vertices(self._number)]

    @property
    def centre(self) -> Floats:
        """(3,), in Å: the mean of `positions`."""
        return np.array(self._table.shapes["centre"][self._number])

    @property
    def guests(self) -> Integers:
        """(g,): indices into `frame.guests`, of those whose centres are inside."""
        return self._table.occupants.guests.row(self._number)

    @property
    def enclosed_waters(self) -> Integers:
        """(w,): indices into `frame.oxygens`, of those inside."""
        return self._table.occupants.waters.row(self._number)


class Links(NamedTuple):
    """Cages that share a face. In a small box, a pair is linked once for each periodic image.

    Attributes
    ----------
    pairs : (m, 2) array
        Indices into the `Cages`.
    face_sizes : (m,) array
        The waters in each shared face.
    structures : (m,) array of str
        The crystal that has such a link: "sI", "sII" or "sH", or else "amorphous".
    """

    pairs: Integers
    face_sizes: Integers
    structures: Strings


class Cages:
    """The result of `find_cages`: a sequence of n `Cage`, in ascending order of their first waters.

    A mask, a slice, an array of indices or a type name selects some of them, as another Cages.
    The measures are arrays with an entry for each cage, computed on first use.

    Examples
    --------
    >>> import cagefind
    >>> cages = cagefind.find_cages(cagefind.read("examples/methane.gro"))
    >>> small = cages["512"]
    >>> len(small), round(float(small.volumes.mean()))
    (86, 163)
    >>> len(cages[cages.occupancies == 0])
    85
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
        if isinstance(key, dict) and hasattr(key, "cages"):  # a Nucleus
            key = self._places_of(key.cages)
        if not isinstance(key, str | slice) and not _are_indices(key):
            raise WrongIndexError(
                "cages are selected by a mask, a slice, indices or a type name, "
                f"not by {checks.spell(key)}"
            )
        return Cages(self._selection[self.types == key if isinstance(key, str) else key])

    def _places_of(self, some: Cages) -> Integers:
        """Where these cages have some of the same search."""
        if not np.array_equal(some._table.type_of, self._table.type_of):
            raise CagefindError("the nucleus is not among these cages: it is of another search")
        places = np.full(len(self._table.type_of), -1)
        places[self._chosen] = np.arange(len(self))
        return places[some._chosen][places[some._chosen] >= 0]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> NDArray[Any]: ...

    def __repr__(self) -> str:
        counts = [f"{count} × {name}" for name, count in self.counts.items()]
        more = [f"{len(counts) - 6} more types"] if len(counts) > 6 else []
        return f"<Cages: {', '.join([f'{len(self)} in all', *counts[:6], *more])}>"

    @property
    def frame(self) -> Frame | None:
        """The Frame that they are in; None for a network that was given without one."""
        return None if self._table.prepared is None else self._table.prepared.frame

    @property
    def counts(self) -> dict[str, int]:
        """The number of each type, commonest first. Any spelling is a key, as `counts["512"]`."""
        return self._selection.counts()

    @cached_property
    def types(self) -> Strings:
        """(n,): the type of each cage. `cages.types == "51262"` accepts any spelling."""
        return spelled(Coded(self._table.type_names, self._selection.type_of)).view(_TypeNames)

    @property
    def centres(self) -> Floats:
        """(n, 3), in Å: the mean of each cage's oxygens."""
        centres: Floats = self._table.shapes["centre"][self._chosen]
        return centres

    @property
    def zeta_e(self) -> Floats:
        """(n,): the share of its edges that have two faces, which is 1 for every closed cage."""
        return np.ones(len(self))

    @property
    def zeta_c(self) -> Floats:
        """(n,): `zeta_v` times `zeta_e`, which is 1 for a complete cage."""
        products: Floats = self.zeta_v * self.zeta_e
        return products

    @property
    def guest_classes(self) -> Strings:
        """(m,): for each of `frame.guests`, the first of these that holds.

        "additive"; "guest", inside one of these cages; "ion"; "adsorbed" on one; "aqueous", with
        16 or more waters within 5.4 Å; "gaseous".
        """
        table, numbers = self._table, self._selection.numbers
        if len(numbers) == len(table.type_of):
            return spelled(COLUMNS["guest.class"].typed(table.column("guest.class")))
        codes = table.core.guest_classes(numbers, table.threads)
        return np.array(GUEST_CLASSES)[codes]

    @property
    def waters(self) -> Integers:
        """(w,): the waters that are in any of these cages, ascending."""
        return np.flatnonzero(self._selection.memberships())

    @cached_property
    def links(self) -> Links:
        """The `Links`: the pairs of these cages that share a face."""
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

    def to_dataframe(self) -> Any:
        """The measures of each cage, as a table. It needs the extra `tables`.

        Returns
        -------
        pandas.DataFrame
            A row for each cage. Lengths are in Å.

        Examples
        --------
        >>> import cagefind
        >>> cages = cagefind.find_cages(cagefind.read("examples/methane.gro"))
        >>> cages.to_dataframe().shape
        (245, 14)
        """
        columns = [each for each in COLUMNS.values() if each.owner == "cage" and each.in_dataframe]
        if self.frame is None:
            columns = [each for each in columns if each.kind is str or each.name == "cluster"]
        return need("pandas", "tables").DataFrame({c.name: values_of(c, self) for c in columns})

    def plot(self, *, faces: bool = False) -> Any:
        """The cages in 3D, to turn in a notebook. For a paper, there is `draw_cages`.

        Parameters
        ----------
        faces : bool
            Draws solid polyhedra, and not only their edges.

        Returns
        -------
        plotly.graph_objects.Figure
            It needs the extra `report`.

        Examples
        --------
        >>> import cagefind
        >>> figure = cagefind.find_cages(cagefind.read("examples/sI.cif")).plot()
        >>> figure.data[0].name
        '5¹²6²'
        """
        from cagefind._view.notebook import plot_cages

        return plot_cages(self._selection, bool(faces))

    def _repr_html_(self) -> str:
        from cagefind._view.notebook import html_table

        rows = [(typeset(name), count) for name, count in self.counts.items()]
        return html_table(f"{len(self)} cages", ("type", "count"), rows)


def values_of(column: Column, cages: Cages) -> NDArray[Any]:
    """A column of some cages, or of all the guests or waters of their frame."""
    selection, table = cages._selection, cages._table
    if column.compute is not None and not table.has(column.key):
        table.give({column.key: as_raw(column.compute(Cages(Selection(table))))})
    raw = (selection if column.owner == "cage" else table).column(column.key)
    return spelled(column.typed(raw))


def add_attribute(column: Column) -> None:
    text = f"(n,){f', in {column.unit}' if column.unit else ''}: for each cage, {column.meaning}."
    setattr(Cages, column.attribute, property(partial(values_of, column), doc=text))


for _column in COLUMNS.values():
    if _column.attribute:
        add_attribute(_column)


def selection_of(cages: Cages) -> Selection:
    if not isinstance(cages, Cages):
        raise WrongKindError(f"expected Cages, as find_cages gives them, not {checks.spell(cages)}")
    return cages._selection
