"""The CSV files and the series of a results folder, which are made as its run goes."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any

from cagefind import _core
from cagefind._base.files import PARTIAL
from cagefind._measures.measure import Block, Tabulator
from cagefind._measures.table import measures_of, tabulators_of
from cagefind._run import series
from cagefind._run.chunks import events_in
from cagefind._run.collector import NewChunk
from cagefind._run.csv_files import CsvRows, CsvWriter, as_csv, write_frame_tables
from cagefind._run.frame_table import FrameTable
from cagefind._run.store import Batch, Store

if TYPE_CHECKING:
    from cagefind._base.workers import Task, Workers

_MOST_UNWRITTEN = 16  # chunks
#: Gives some rows of each of some tables.
_Blocks = Callable[[], Mapping[str, Block | None]]


class TableFiles:
    """The files have temporary names until `finish`. After any error, only `close` may follow.

    A table with a row for each frame learns its columns from every chunk, so its rows are left to
    `finish`. Only the summaries of a run take memory as it grows. Any `workers` format the rows.
    """

    def __init__(self, folder: str, settings: Mapping[str, Any]) -> None:
        #: The frames that it has had.
        self.n_frames = 0
        self._folder = folder
        measures = measures_of(settings)
        self._frame_tables = {each.name: FrameTable(each) for each in measures}
        tabulators = [kind(measures) for kind in tabulators_of(settings)]
        self._tabulators = [each for each in tabulators if not each.needs_length]
        self._last_tabulators = [each for each in tabulators if each.needs_length]
        self._series = series.SeriesWriter(settings)
        self._clock = _core.Clock() if any(each.tracks for each in measures) else None
        self._files: dict[str, IO[bytes]] = {}
        self._writers: dict[str, CsvWriter] = {}
        self._unwritten: deque[Task[dict[str, CsvRows]]] = deque()

    def add(self, chunk: NewChunk, workers: Workers | None) -> None:
        """Takes each chunk of the run in turn, from the first on."""
        events = events_in(chunk.arrays, chunk.records, self._clock) if self._clock else None
        self._add(Batch(chunk.records, events), workers)

    def finish(
        self, store: Store, workers: Workers | None, sync: Callable[[IO[bytes]], None]
    ) -> None:
        """It must have had all the store's chunks, or else none, and then it reads them."""
        if self.n_frames == 0:
            for batch in store.batches(store.tracks):
                self._add(batch, workers)
        elif self._clock is not None:
            self._add(store.cut_off(self._clock), workers)
        self._put(lambda: {each.name: each.finish() for each in self._tabulators}, workers)
        self._series.write(self._open(series.FILE))

        for tabulator in self._last_tabulators:
            tabulator.expect(len(store))
        files = {table: self._open(f"{name}.csv") for name, table in self._frame_tables.items()}
        for records in write_frame_tables(store, files):
            self._feed(self._last_tabulators, Batch(records, None), workers)
        self._put(lambda: {each.name: each.finish() for each in self._last_tabulators}, workers)
        self._write_formatted(leaving=0)

        for tabulator in (*self._tabulators, *self._last_tabulators):
            self._writer(tabulator.name)  # so that a table without rows has its file
        for file in self._files.values():
            sync(file)
            file.close()
        for path in [*self._files]:
            os.replace(path + PARTIAL, path)
            del self._files[path]

    def close(self) -> None:
        """Removes any file that is not finished."""
        while self._files:
            path, file = self._files.popitem()
            with suppress(OSError):
                file.close()
            with suppress(OSError):
                os.remove(path + PARTIAL)

    def _add(self, batch: Batch, workers: Workers | None) -> None:
        self._series.add(batch.records)
        for table in self._frame_tables.values():
            table.learn(batch.records)
        self._feed(self._tabulators, batch, workers)
        self.n_frames += len(batch.records)

    def _feed(self, tabulators: list[Tabulator], batch: Batch, workers: Workers | None) -> None:
        blocks = {each.name: each.add(*batch) for each in tabulators}
        if any(blocks.values()):
            self._put(lambda: blocks, workers)

    def _put(self, make: _Blocks, workers: Workers | None) -> None:
        """Writes the next rows of some tables."""
        if workers is None:
            self._write_formatted(leaving=0)
            self._write(_formatted(make))
        else:
            self._unwritten.append(workers.submit(_formatted, make))
            self._write_formatted(leaving=_MOST_UNWRITTEN)

    def _write_formatted(self, leaving: int) -> None:
        """Up to `leaving` blocks that workers are still formatting can wait."""
        while self._unwritten and (len(self._unwritten) > leaving or self._unwritten[0].is_done()):
            self._write(self._unwritten.popleft().result())

    def _write(self, texts: dict[str, CsvRows]) -> None:
        for name, rows in texts.items():
            self._writer(name).write(rows)

    def _writer(self, table: str) -> CsvWriter:
        if table not in self._writers:
            self._writers[table] = CsvWriter(self._open(f"{table}.csv"))
        return self._writers[table]

    def _open(self, name: str) -> IO[bytes]:
        path = os.path.join(self._folder, name)
        self._files[path] = open(path + PARTIAL, "wb")  # noqa: SIM115
        return self._files[path]


def _formatted(make: _Blocks) -> dict[str, CsvRows]:
    return {name: as_csv(block) for name, block in make().items() if block}
