"""The tables of a run, as arrays and as CSV and Parquet files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Coded, slices, spelled
from cagefind._base.errors import CagefindError, collecting_warnings
from cagefind._base.extras import need
from cagefind._base.text import Text, format_rows, respell
from cagefind._base.threads import map_in_order
from cagefind._measures.charts import Series
from cagefind._measures.measure import Block, Tabulator
from cagefind._measures.table import measures_of, table_names, tabulators_of
from cagefind._run import series
from cagefind._run.each_tables import EACH_TABLES, each_blocks
from cagefind._run.frame_table import FrameTable
from cagefind._run.long_table import LongTable
from cagefind._run.old_formats import warn_of_nulls
from cagefind._run.store import Store

_REAL = "%.10g"
_CONVERSIONS = {"b": "%d", "i": "%d", "u": "%d", "f": _REAL, "S": "%s"}


def table_blocks(store: Store, name: str, long: bool, columns: Sequence[str]) -> Iterator[Block]:
    """A table's rows, some at a time, with the chosen columns or else the usual ones."""
    if name in EACH_TABLES:
        yield from each_blocks(store, name, columns)
        return
    source, needs_events = _find_table(store, name, long)
    warn_of_nulls(store.run, name)
    for block in filter(None, _blocks(source, store, needs_events)):
        checks.among(columns, block, f"the table {name} has no column")
        yield {column: block[column] for column in columns} if columns else block


def read_table(store: Store, name: str, long: bool = False, columns: Sequence[str] = ()) -> Arrays:
    blocks = [dict(block) for block in table_blocks(store, name, long, columns)]
    names = list(blocks[0]) if blocks else []
    return {name: np.concatenate([spelled(block.pop(name)) for block in blocks]) for name in names}


def write_table(
    store: Store, name: str, long: bool, columns: Sequence[str], file: IO[bytes]
) -> None:
    source = None if name in EACH_TABLES or columns else _find_table(store, name, long)[0]
    if isinstance(source, FrameTable):  # in two passes, so that memory stays flat
        for batch in store.batches(False):
            source.learn(batch.records)
        _write_rows(store, {source: file})
    else:
        writer, blocks = _CsvWriter(file), table_blocks(store, name, long, columns)
        for text in map_in_order(_as_csv, blocks, min(store.threads, 8)):
            writer.write(text)


def write_parquet(blocks: Iterator[Block], path: str) -> None:
    """The first block gives the columns their types. NaN and "" become null."""
    arrow, parquet = need("pyarrow", "tables"), need("pyarrow.parquet", "tables")

    def as_column(column: NDArray[Any] | Coded) -> Any:
        if not isinstance(column, Coded):
            return arrow.array(column, from_pandas=True)
        names = arrow.array([name or None for name in column.names], "string")
        return names.take(column.codes % max(len(names), 1))  # the code -1 is the last name

    tables = (arrow.table({name: as_column(each) for name, each in b.items()}) for b in blocks)
    first = next(tables, arrow.table({}))
    words = [field.name for field in first.schema if field.type == "string"]
    with parquet.ParquetWriter(path, first.schema, use_dictionary=words) as writer:
        for table in filter(len, chain([first], tables)):
            writer.write_table(table.cast(first.schema))


def _find_table(store: Store, name: str, long: bool) -> tuple[FrameTable | Tabulator, bool]:
    """A table, and whether it needs the tracker's events. Only a measure's own has two forms."""
    settings = store.run["settings"]
    measures = measures_of(settings)
    for measure in measures:
        if measure.name == name:
            return LongTable(len(store), [measure]) if long else FrameTable(measure), False
    for kind, measure in tabulators_of(settings, on_request=True).items():
        if kind.name == name:
            return kind(len(store), measures), measure.tracks
    names = ", ".join([*table_names(settings), "means", *(EACH_TABLES if store.folder else ())])
    raise CagefindError(f"these results have no table {name!r}, only {names}")


def _blocks(
    source: FrameTable | Tabulator, store: Store, needs_events: bool
) -> Iterator[Block | None]:
    if isinstance(source, FrameTable):
        yield source.as_arrays(batch.records for batch in store.batches(False))
    else:
        yield from (source.add(*batch) for batch in store.batches(needs_events))
        yield source.finish()


def series_of(store: Store, against: str | None = None, types: Sequence[str] = ()) -> Series:
    found = Series(store.each_records(), len(store), partial(_quiet_table, store), against, types)
    found.has_events = store.tracks
    return found


def _quiet_table(store: Store, name: str) -> Arrays:
    """For a figure, which leaves out what an old folder lacks."""
    with collecting_warnings():
        return read_table(store, name)


def write_tables(store: Store, open_file: Callable[[str], IO[bytes]]) -> None:
    """Chunk by chunk, so that only the summaries of a run take memory as it grows."""
    settings = store.run["settings"]
    tables = {
        FrameTable(measure): open_file(f"{measure.name}.csv") for measure in measures_of(settings)
    }
    others = {
        kind(len(store), measures_of(settings)): _CsvWriter(open_file(f"{kind.name}.csv"))
        for kind in tabulators_of(settings)
    }
    columns = series.SeriesWriter(settings)

    def blocks() -> Iterator[list[Block | None]]:
        for batch in store.batches(store.tracks):
            columns.add(batch.records)
            for table in tables:
                table.learn(batch.records)
            yield [tabulator.add(*batch) for tabulator in others]
        yield [tabulator.finish() for tabulator in others]

    for texts in map_in_order(lambda some: [*map(_as_csv, some)], blocks(), store.table_threads):
        for writer, text in zip(others.values(), texts, strict=True):
            writer.write(text)
    _write_rows(store, tables)
    columns.write(open_file(series.FILE))


def _write_rows(store: Store, tables: dict[FrameTable, IO[bytes]]) -> None:
    """Writes tables that have learnt their columns."""
    for table, file in tables.items():
        file.write(_header(table.settle()))
    for texts in store.map_records(lambda records: [table.lines(records) for table in tables]):
        for file, text in zip(tables.values(), texts, strict=True):
            file.write(text)


@lru_cache(maxsize=1 << 12)
def _as_text(text: str) -> str:
    """A cell with nothing to quote. Names come from the input, and none may pass for a formula."""
    plain = re.sub(r"[^\w ^\[\].+-]", "_", text)
    return "'" + plain if plain.lstrip()[:1] in ("+", "-") else plain


def _header(names: Iterable[str]) -> bytes:
    return (",".join(map(_as_text, names)) + "\n").encode()


def _as_cells(column: NDArray[Any] | Coded) -> NDArray[Any]:
    if isinstance(column, Coded):
        return np.array([_as_text(name).encode() for name in column.names], "S").take(column.codes)
    return respell(column, _as_text) if column.dtype.kind == "U" else column


class _Csv(NamedTuple):
    """Some rows of a table."""

    names: list[str]
    lines: list[Text]


def _as_csv(block: Block | None) -> _Csv | None:
    if block is None:
        return None
    columns = [*map(_as_cells, block.values())]
    line = ",".join(_CONVERSIONS[column.dtype.kind] for column in columns) + "\n"
    parts = ([each[rows] for each in columns] for rows in slices(len(columns[0])))
    return _Csv([*block], [format_rows(line, *part) for part in parts])


class _CsvWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._has_header = file, False

    def write(self, rows: _Csv | None) -> None:
        if rows is not None:
            self._file.writelines(
                rows.lines if self._has_header else [_header(rows.names), *rows.lines]
            )
            self._has_header = True
