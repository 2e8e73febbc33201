"""The results of a run."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats, Integers, Rows, offsets_of
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError
from cagefind._base.type_names import typeset
from cagefind._measures.table import table_names
from cagefind._run.review import notes_on
from cagefind._run.store import FolderStore, Store
from cagefind._run.tables import read_table, series_of
from cagefind._search.cages import Cages


class Results:
    """The result of `analyze` and of `load`: a sequence with a record for each frame.

    A record is the dictionary that `cagefind find --json` prints.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def __len__(self) -> int:
        return len(self._store)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return chain.from_iterable(self._store.each_records())

    def __getitem__(self, place: int) -> dict[str, Any]:
        return self._store.record(range(len(self))[operator.index(place)])

    def __repr__(self) -> str:
        method = self.settings["method"]
        return f"<Results: {len(self)} frames by {method}, tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        from cagefind._view.notebook import html_table

        rows = [(typeset(name), n[0], n[-1], f"{n.mean():.2f}") for name, n in self.counts.items()]
        return html_table(f"{len(self)} frames", ("type", "first", "last", "mean"), rows)

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._store.run["settings"])

    @property
    def complete(self) -> bool:
        """False for a folder whose run was stopped, or is still going."""
        return bool(self._store.run["complete"])

    @cached_property
    def _counts(self) -> Arrays:
        return self.table("counts")

    @property
    def frames(self) -> Integers:
        """The number of each frame in its trajectory."""
        return self._counts["frame"]

    @property
    def times(self) -> Floats:
        """In picoseconds; NaN where the file gives none."""
        return self._counts["time"]

    @property
    def total(self) -> Integers:
        """The number of cages in each frame."""
        return self._counts.get("total", np.empty(0, dtype=np.int64))

    @property
    def counts(self) -> dict[str, Integers]:
        """For each type, commonest first, its number in each frame."""
        return {name: column for name, column in self._counts.items() if "^" in name}

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return table_names(self._store.run["settings"])

    def table(self, name: str = "counts", *, long: bool = False) -> dict[str, Any]:
        """The columns of one of the CSV files, as arrays. An empty cell is NaN.

        Parameters
        ----------
        name
            One of `tables`.
        long
            Gives a measure's table a row for each number that a frame has, with the columns
            `frame`, `time` (ps), `type` (of cage, or ""), `quantity` and `value`. Other tables
            stay as they are.

        Examples
        --------
        >>> import cagefind
        >>> results = cagefind.analyze("examples/sI.cif", "guests")
        >>> results.table("summary")["vertices"].tolist()
        [24, 20]
        >>> results.table(long=True)["type"][-2:].tolist()
        ['5^12 6^2', '5^12']
        """
        return read_table(self._store, name, long)

    def cages(self, place: int) -> Cages:
        """The cages of one frame, with that frame. Coordinates are the folder's, to 0.01 Å."""
        return self._store.cages(range(len(self))[operator.index(place)])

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
            raise CagefindError("cages have identities only with the measure lifetimes")
        parts = [events.identities for _, events in self._store.batches(True) if events]
        sizes = np.concatenate([np.diff(offsets) for offsets, _ in parts])
        return Rows(offsets_of(sizes), np.concatenate([waters for _, waters in parts]))

    def to_dataframe(self, name: str = "counts", *, long: bool = False) -> Any:
        """What `table` gives, as a pandas DataFrame."""
        from cagefind._view.notebook import dataframe

        return dataframe(self.table(name, long=long))

    def plot(self) -> Any:
        """A plotly figure of the number of cages of each type over time."""
        from cagefind._view.notebook import plot_counts

        return plot_counts(series_of(self._store))


def store_of(results: Results) -> Store:
    return results._store


def load(folder: str | os.PathLike[str]) -> Results:
    """The results in a folder, also of a run that was stopped. Nothing in it is executed."""
    return Results(FolderStore(os.fsdecode(folder), checks.thread_count(None)))
