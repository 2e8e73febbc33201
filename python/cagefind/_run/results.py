"""The results of a run."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, overload

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats, Integers, Rows, offsets_of
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, WrongKindError
from cagefind._base.extras import need
from cagefind._base.type_names import ByType, typeset
from cagefind._measures.counts import COUNTS
from cagefind._measures.table import table_names
from cagefind._run.frame_table import FrameTable
from cagefind._run.part import PartOfStore
from cagefind._run.review import notes_on
from cagefind._run.store import FolderStore, Store
from cagefind._run.tables import read_table, series_of
from cagefind._search.cages import Cages


class Results:
    """The result of `analyze` and of `load`: a sequence with a record for each of n frames.

    A record is the dictionary that `cagefind find --json` prints. A slice, as in `results[10:]`, is
    Results too, with all but the tables of lives and stays.

    Examples
    --------
    >>> import cagefind
    >>> results = cagefind.analyze("examples/growth.lammpstrj.xz", dt=40)
    >>> results[0]["total"], results[10:].times[:2].tolist()
    (52, [400.0, 440.0])
    """

    def __init__(self, store: Store) -> None:
        if not isinstance(store, Store):
            raise WrongKindError(
                "Results come from cagefind.analyze, or from cagefind.load(folder)"
            )
        self._store = store

    def __len__(self) -> int:
        return len(self._store)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return chain.from_iterable(self._store.each_records())

    @overload
    def __getitem__(self, place: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, place: slice) -> Results: ...
    def __getitem__(self, place: int | slice) -> dict[str, Any] | Results:
        if isinstance(place, slice):
            return Results(PartOfStore(self._store, place))
        return self._store.record(range(len(self))[checks.index(place, "frames")])

    def __repr__(self) -> str:
        method = self.settings["method"]
        return f"<Results: {len(self)} frames by {method}, tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        from cagefind._view.notebook import html_table

        rows = [(typeset(name), n[0], n[-1], f"{n.mean():.2f}") for name, n in self.counts.items()]
        return html_table(f"{len(self)} frames", ("type", "first", "last", "mean"), rows)

    @property
    def settings(self) -> dict[str, Any]:
        """The options that the run was made with, by their keywords."""
        return dict(self._store.run["settings"])

    @property
    def complete(self) -> bool:
        """False for a folder whose run was stopped, or is still going."""
        return bool(self._store.run["complete"])

    @cached_property
    def _counted(self) -> tuple[Arrays, list[str]]:
        """The table "counts", and which of its columns are types."""
        table = FrameTable(COUNTS)
        return table.as_arrays(batch.records for batch in self._store.batches(False)), table.types

    @property
    def frames(self) -> Integers:
        """(n,): the number of each frame in its trajectory."""
        return self._counted[0]["frame"]

    @property
    def times(self) -> Floats:
        """(n,), in ps; NaN where the file gives none."""
        return self._counted[0]["time"]

    @property
    def total(self) -> Integers:
        """(n,): the number of cages in each frame."""
        return self._counted[0].get("total", np.empty(0, dtype=np.int64))

    @property
    def counts(self) -> dict[str, Integers]:
        """For each type, commonest first and in any spelling: (n,), its number in each frame."""
        counts = ByType((name, self._counted[0][name]) for name in self._counted[1])
        counts.absent = np.zeros(len(self), np.int64)
        return counts

    @property
    def tables(self) -> list[str]:
        """The names of the run's own tables. `table` also takes "means", and "each_" ones."""
        return table_names(self._store.run["settings"], self._store.tracks)

    def table(
        self,
        name: str = "counts",
        columns: str | Iterable[str] | None = None,
        *,
        long: bool = False,
    ) -> dict[str, Any]:
        """The columns of a table, as arrays. An empty cell is NaN, or "" among names.

        Parameters
        ----------
        name
            One of `tables`, or "means" for the mean and interval of every number of the records.
            For results in a folder also "each_cage", "each_guest" or
            "each_water", which have a row for each of those in each frame.
        columns : str or list of str, optional
            The columns to give, in place of the usual ones.
        long
            Gives a measure's table a row for each number that a frame has, with the columns
            `frame`, `time` (ps), `type` (of cage, or ""), `quantity` and `value`. Other tables
            stay as they are.

        Returns
        -------
        dict of str to array
            In Å and ps.

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/sI.cif", "guests")
        >>> results.table("summary")["vertices"].tolist()
        [24, 20]
        >>> results.table(long=True)["type"][-2:].tolist()
        ['5^12 6^2', '5^12']
        >>> results = cagefind.analyze("examples/methane.gro", "guests", "one", overwrite=True)
        >>> int((results.table("each_guest", ["class"])["class"] == "guest").sum())
        167
        """
        return read_table(self._store, str(name), long, checks.names(columns, "columns"))

    def cages(self, place: int) -> Cages:
        """The cages of one frame. Only results in a folder have them.

        Parameters
        ----------
        place : int
            Among these results; -1 is the last.

        Returns
        -------
        Cages
            With their frame, whose coordinates are the folder's, to 0.01 Å.

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/sII.cif", output="sII", overwrite=True)
        >>> results.cages(-1).counts
        {'5^12': 16, '5^12 6^4': 8}
        """
        return self._store.cages(range(len(self))[checks.index(place, "frames")])

    @property
    def notes(self) -> list[str]:
        """What a reader should know of the run, such as that its cages flicker, in a sentence each.

        Examples
        --------
        >>> import cagefind
        >>> frames = cagefind.Trajectory("examples/methane.xtc", "examples/methane.gro")
        >>> "--gap" in cagefind.analyze(frames, "lifetimes").notes[0]
        True
        """
        return notes_on(self._store)

    def waters_of(self, identity: int) -> Integers:
        """The waters of a cage, as ascending indices into `frame.oxygens`.

        Parameters
        ----------
        identity
            From the column of that name in the table "cage_lives".

        Returns
        -------
        (v,) array

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/methane.gro", "lifetimes")
        >>> lives = results.table("cage_lives")
        >>> len(results.waters_of(lives["identity"][lives["type"] == "5^12"][0]))
        20
        """
        offsets, waters = self._identities
        number = checks.whole_number(identity, "identity", 0, len(offsets) - 2)
        return waters[offsets[number] : offsets[number + 1]].astype(np.int64)

    @cached_property
    def _identities(self) -> Rows:
        if not self._store.tracks:
            raise CagefindError(
                "cages have identities only in a whole run with the measure lifetimes"
            )
        parts = [events.identities for _, events in self._store.batches(True) if events]
        sizes = np.concatenate([np.diff(offsets) for offsets, _ in parts])
        return Rows(offsets_of(sizes), np.concatenate([waters for _, waters in parts]))

    def to_dataframe(
        self,
        name: str = "counts",
        columns: str | Iterable[str] | None = None,
        *,
        long: bool = False,
    ) -> Any:
        """What `table` gives, for pandas. It needs the extra `tables`.

        Parameters
        ----------
        name, columns, long
            As for `table`.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/sI.cif", "order")
        >>> int(results.to_dataframe("order")["mcg"][0])
        8
        """
        return need("pandas", "tables").DataFrame(self.table(name, columns, long=long))

    @property
    def figures(self) -> dict[str, str]:
        """The names that `plot` takes, each with its caption."""
        from cagefind._view.notebook import captions_of

        return captions_of(self._store)

    def plot(
        self,
        name: str | Iterable[str] | None = None,
        output: str | os.PathLike[str] | None = None,
        *,
        others: Iterable[Results | str | os.PathLike[str]] = (),
        overwrite: bool = False,
        types: str | Iterable[str] | None = None,
        against: str | None = None,
        running: int = 1,
        mean: bool = False,
    ) -> Any:
        """One of the report's figures, a journal's column (8.5 cm) wide.

        Parameters
        ----------
        name : str or list of str, optional
            One of `figures`, or several for a panel each.
        output : path, optional
            A .png, .svg or .pdf file to write it to.
        others : list of Results or folders
            More runs to overlay.
        overwrite : bool
            Replaces `output` also if it is not a figure of cagefind's.
        types : str or list of str, optional
            The types of cage to show. By default the few commonest, with the rest summed.
        against : str, optional
            A key of the records, or "strain", to take the place of time.
        running : int
            Draws the running mean of so many frames.
        mean : bool
            Draws the mean of this run and the `others`, with its 95% band.

        Returns
        -------
        matplotlib.figure.Figure
            It needs the extra `figures`. With no argument at all, it is an interactive plotly
            figure of the counts instead, which needs the extra `report`.

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/growth.lammpstrj.xz", "guests", dt=40)
        >>> figure = results.plot("occupancy", "occupancy.pdf")
        >>> figure.axes[0].get_xlabel()
        'Time (ps)'
        """
        from cagefind._view.notebook import plot_counts, plot_for_paper

        is_one = isinstance(others, Results | str) or not isinstance(others, Iterable)
        stores = [self._store, *map(as_store, [others] if is_one else others)]
        how = against, types, running, mean
        if name is None and output is None and len(stores) == 1 and how == (None, None, 1, False):
            return plot_counts(series_of(self._store))
        path = None if output is None else checks.path(output, "output")
        return plot_for_paper(
            stores, checks.names(name, "name") or ["counts"], path, overwrite, *how
        )


def store_of(results: Results) -> Store:
    return results._store


def as_store(run: Any) -> Store:
    """The store of Results, or of a folder."""
    if not isinstance(run, Results | str | bytes | os.PathLike):
        raise WrongKindError(f"expected Results or a results folder, not {checks.spell(run)}")
    return store_of(run if isinstance(run, Results) else load(run))  # type: ignore[arg-type]


def load(folder: str | os.PathLike[str]) -> Results:
    """The results in a folder, also of a run that was stopped. Nothing in it is executed.

    Parameters
    ----------
    folder : path
        From `analyze`, a `Monitor` or `cagefind find -o`.

    Returns
    -------
    Results

    Examples
    --------
    >>> import cagefind
    >>> _ = cagefind.analyze("examples/sH.cif", output="sH", overwrite=True)
    >>> cagefind.load("sH").total.tolist()
    [6]
    """
    return Results(FolderStore(checks.path(folder, "folder"), checks.thread_count(None)))
