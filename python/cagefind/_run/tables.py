"""The tables of a run, as arrays and as CSV files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base.arrays import Arrays, slices
from cagefind._base.errors import CagefindError
from cagefind._base.text import format_rows, respell
from cagefind._measures.charts import Series
from cagefind._measures.measure import Block, Coded, Tabulator
from cagefind._measures.table import measures_of, table_names, tabulators_of
from cagefind._run import series
from cagefind._run.frame_table import FrameTable
from cagefind._run.long_table import LongTable
from cagefind._run.store import Store

_REAL = "%.10g"
_CONVERSIONS = {"i": "%d", "u": "%d", "f": _REAL, "S": "%s"}


def read_table(store: Store, name: str, long: bool = False) -> Arrays:
    source, needs_events = _find_table(store, name, long)
    if isinstance(source, FrameTable):
        return source.as_arrays(batch.records for batch in store.batches(False))
    return _joined([block for block in _blocks(source, store, needs_events) if block])


def write_table(store: Store, name: str, long: bool, file: IO[bytes]) -> None:
    source, needs_events = _find_table(store, name, long)
    if isinstance(source, FrameTable):
        for batch in store.batches(False):
            source.learn(batch.records)
        _write_rows(store, {source: file})
    else:
        writer = _BlockWriter(file)
        for block in _blocks(source, store, needs_events):
            writer.write(block)


def _find_table(store: Store, name: str, long: bool) -> tuple[FrameTable | Tabulator, bool]:
    """With whether it needs the tracker's events. Only a measure's own table has two forms."""
    settings = store.run["settings"]
    for measure in measures_of(settings):
        if measure.name == name:
            return LongTable(measure) if long else FrameTable(measure), False
    for kind, measure in tabulators_of(settings).items():
        if kind.name == name:
            return kind(len(store)), measure.tracks
    names = ", ".join(table_names(settings))
    raise CagefindError(f"these results have no table {name!r}, only {names}")


def _blocks(tabulator: Tabulator, store: Store, needs_events: bool) -> Iterator[Block | None]:
    for batch in store.batches(needs_events):
        yield tabulator.add(*batch)
    yield tabulator.finish()


def series_of(store: Store) -> Series:
    return Series(store.each_records(), len(store), partial(read_table, store))


def _joined(blocks: list[Block]) -> Arrays:
    def spelled(column: NDArray[Any] | Coded) -> NDArray[Any]:
        return np.array(column.names, str)[column.codes] if isinstance(column, Coded) else column

    names = blocks[0] if blocks else ()
    return {name: np.concatenate([spelled(block[name]) for block in blocks]) for name in names}


def write_tables(store: Store, open_file: Callable[[str], IO[bytes]]) -> None:
    """Chunk by chunk, so that only the summaries of a run take memory as it grows."""
    settings = store.run["settings"]
    tables = {
        FrameTable(measure): open_file(f"{measure.name}.csv") for measure in measures_of(settings)
    }
    others = {
        kind(len(store)): _BlockWriter(open_file(f"{kind.name}.csv"))
        for kind in tabulators_of(settings)
    }
    columns = series.SeriesWriter(settings)
    for batch in store.batches(store.tracks):
        columns.add(batch.records)
        for table in tables:
            table.learn(batch.records)
        for tabulator, writer in others.items():
            writer.write(tabulator.add(*batch))
    for tabulator, writer in others.items():
        writer.write(tabulator.finish())
    _write_rows(store, tables)
    columns.write(open_file(series.FILE))


def _write_rows(store: Store, tables: dict[FrameTable, IO[bytes]]) -> None:
    """Of tables that have learnt their columns."""
    lines = {}
    for table, file in tables.items():
        file.write(_header(table.names))
        lines[table] = ",".join(_REAL if real else "%i" for real in table.are_fractional) + "\n"
    for records in store.each_records():
        for table, file in tables.items():
            file.write(format_rows(lines[table], table.fill(table.pick(records))))


@lru_cache(maxsize=1 << 12)
def _as_text(text: str) -> str:
    """With nothing to quote. Names come from the input, and none may pass for a formula."""
    plain = re.sub(r"[^\w ^\[\].+-]", "_", text)
    return "'" + plain if plain.lstrip()[:1] in ("+", "-") else plain


def _header(names: Iterable[str]) -> bytes:
    return (",".join(map(_as_text, names)) + "\n").encode()


def _as_cells(column: NDArray[Any] | Coded) -> NDArray[Any]:
    if isinstance(column, Coded):
        return np.array([_as_text(name).encode() for name in column.names], "S")[column.codes]
    return respell(column, _as_text) if column.dtype.kind == "U" else column


class _BlockWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._has_header = file, False

    def write(self, block: Block | None) -> None:
        if block is None:
            return
        if not self._has_header:
            self._file.write(_header(block))
            self._has_header = True
        columns = [*map(_as_cells, block.values())]
        line = ",".join(_CONVERSIONS[column.dtype.kind] for column in columns) + "\n"
        for rows in slices(len(columns[0])):
            self._file.write(format_rows(line, *(column[rows] for column in columns)))
