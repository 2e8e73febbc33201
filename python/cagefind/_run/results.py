"""The results of a run."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import cached_property
from typing import IO, Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats, Integers
from cagefind._base.errors import CagefindError
from cagefind._base.threads import SMALL_FRAME, map_in_order, threads_within
from cagefind._base.type_names import typeset
from cagefind._measures.nuclei import find_stages
from cagefind._run.analyser import Survey
from cagefind._run.chunks import reading
from cagefind._run.lifetimes import EVENT_TABLES, SUMMARY_TABLES
from cagefind._run.store import FolderStore, Store, table_names
from cagefind._run.stored import restore_cages
from cagefind._run.tables import Columns, CsvWriter, Table, frame_table, join, profile_rows, row_of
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
        return iter(self._store)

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
    def _counts(self) -> Table:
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

    def table(self, name: str = "counts") -> dict[str, Any]:
        """The columns of one of the CSV files, as arrays. An empty cell is NaN."""
        if name not in self.tables:
            raise CagefindError(
                f"these results have no table {name!r}, only {', '.join(self.tables)}"
            )
        if name in SUMMARY_TABLES:
            return self._lifetime_summaries[name]
        if name in EVENT_TABLES:
            blocks: list[Table] = []
            self._store.lifetimes(
                lambda kind, block: blocks.append(block) if kind == name else None
            )
            return join(blocks)
        if name == "profiles":
            return join([profile_rows(record) for record in self])
        if name == "nucleation":
            return self._nucleation()
        return frame_table(name, self._store)

    @cached_property
    def _lifetime_summaries(self) -> dict[str, Table]:
        return self._store.lifetimes(None)

    def _nucleation(self) -> Table:
        rows = [(r["frame"], (r["clusters"]["nucleus"] or {}).get("cages", 0)) for r in self]
        frames, sizes = np.array(rows, dtype=np.int64).reshape(-1, 2).T
        return {
            key: np.array(
                [frames[n] if n is not None and key.endswith("frame") else n], dtype=float
            )
            for key, n in find_stages(sizes).items()
        }

    def cages(self, place: int) -> Cages:
        """The cages of one frame, with that frame, from the folder and in single precision."""
        return self._restore(self._store.survey(range(len(self))[operator.index(place)]))

    def _restore(self, survey: Survey) -> Cages:
        record, arrays, _ = survey
        if "oxygens" not in arrays:
            raise CagefindError(
                f"the cages of frame {record['frame']} were not kept, only their counts"
            )
        with reading(f"frame {record['frame']} of the results folder"):
            return restore_cages(
                arrays, record, threads_within(record["waters"], self._store.threads)
            )

    def _each_cages(self, places: Iterable[int]) -> Generator[Cages, None, None]:
        """Small frames are restored side by side."""
        surveys = map(self._store.survey, places)
        for first in surveys:
            yield self._restore(first)
            if first.record["waters"] <= SMALL_FRAME:
                yield from map_in_order(self._restore, surveys, self._store.threads)

    def _kept(self) -> range:
        """The places of the frames whose cages `cages` can give."""
        has_cages = isinstance(self._store, FolderStore) and len(self) > 0
        if not has_cages or "oxygens" not in self._store.survey(0).arrays:
            return range(0)
        return range(0, len(self), self.settings["keep_every"])

    def to_dataframe(self, name: str = "counts") -> Any:
        """One of the tables as a pandas DataFrame."""
        from cagefind._view.notebook import dataframe

        return dataframe(self.table(name))

    def plot(self) -> Any:
        """A plotly figure of the number of cages of each type over time."""
        from cagefind._view.notebook import plot_counts

        return plot_counts(self)

    def _write_tables(self, open_table: Callable[[str], IO[str]]) -> None:
        """Streams every table, so that memory does not grow with the run."""
        writers = {name: CsvWriter(open_table(name), self._store.threads) for name in self.tables}
        per_frame = [Columns(name) for name in ["counts", *self.settings["measures"]]]
        for record in self:
            for columns in per_frame:
                columns.add(record)
        blanks = {columns.name: columns.absent() for columns in per_frame}
        for record in self:
            for name, blank in blanks.items():
                writers[name].write_row(blank | row_of(name, record))
            if "profiles" in writers:
                writers["profiles"].write_block(profile_rows(record))
        if "nucleation" in writers:
            writers["nucleation"].write_block(self._nucleation())
        if "lifetimes" in writers:
            summaries = self._store.lifetimes(lambda name, block: writers[name].write_block(block))
            for name, table in summaries.items():
                writers[name].write_block(table)
        for writer in writers.values():
            writer.flush()


def load(folder: str | os.PathLike[str]) -> Results:
    """The results in a folder, also of a run that was stopped. Nothing in it is executed."""
    return Results(FolderStore(os.fsdecode(folder), checks.thread_count(None)))
