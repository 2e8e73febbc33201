"""The tables of a run, as arrays and as CSV and Parquet files."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import IO, Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Coded, spelled
from cagefind._base.errors import CagefindError, collecting_warnings
from cagefind._base.extras import need
from cagefind._base.light_types import NDArray
from cagefind._base.threads import map_in_order
from cagefind._measures.charts import Series
from cagefind._measures.measure import Block, Tabulator
from cagefind._measures.table import measures_of, table_names, tabulators_of
from cagefind._run.csv_files import CsvWriter, as_csv, write_frame_tables
from cagefind._run.each_tables import EACH_TABLES, each_blocks
from cagefind._run.frame_table import FrameTable
from cagefind._run.long_table import LongTable
from cagefind._run.old_formats import warn_of_nulls
from cagefind._run.store import Store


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
        deque(write_frame_tables(store, {source: file}), maxlen=0)
    else:
        writer, blocks = CsvWriter(file), table_blocks(store, name, long, columns)
        for text in map_in_order(as_csv, blocks, min(store.threads, 8)):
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
            return LongTable([measure]) if long else FrameTable(measure), False
    for kind, measure in tabulators_of(settings, on_request=True).items():
        if kind.name == name:
            return kind(measures), measure.tracks
    names = ", ".join([*table_names(settings), "means", *(EACH_TABLES if store.folder else ())])
    raise CagefindError(f"these results have no table {name!r}, only {names}")


def _blocks(
    source: FrameTable | Tabulator, store: Store, needs_events: bool
) -> Iterator[Block | None]:
    if isinstance(source, FrameTable):
        yield source.as_arrays(batch.records for batch in store.batches(False))
    else:
        source.expect(len(store))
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
