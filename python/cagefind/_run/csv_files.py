"""Tables as CSV."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import IO, Any

import numpy as np

from cagefind._base.arrays import Coded, slices
from cagefind._base.light_types import NamedTuple, NDArray
from cagefind._base.records import Records
from cagefind._base.text import Text, format_rows, respell
from cagefind._measures.measure import Block
from cagefind._run.frame_table import FrameTable
from cagefind._run.store import Store

_CONVERSIONS = {"b": "%d", "i": "%d", "u": "%d", "f": "%.10g", "S": "%s"}


class CsvRows(NamedTuple):
    names: list[str]
    lines: list[Text]


def as_csv(block: Block) -> CsvRows:
    columns = [*map(_as_cells, block.values())]
    line = ",".join(_CONVERSIONS[column.dtype.kind] for column in columns) + "\n"
    parts = ([each[rows] for each in columns] for rows in slices(len(columns[0])))
    return CsvRows([*block], [format_rows(line, *part) for part in parts])


class CsvWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._has_header = file, False

    def write(self, rows: CsvRows) -> None:
        self._file.writelines(
            rows.lines if self._has_header else [_header(rows.names), *rows.lines]
        )
        self._file.flush()  # or a process that is forked meanwhile might write the rest again
        self._has_header = True


def write_frame_tables(store: Store, files: dict[FrameTable, IO[bytes]]) -> Iterator[Records]:
    """Workers read the chunks and format the rows. Gives each chunk's records once it is written.

    The tables must have learnt their columns.
    """
    for table, file in files.items():
        file.write(_header(table.settle()))

    def work(records: Records) -> tuple[Records, list[memoryview]]:
        return records, [table.lines(records) for table in files]

    for records, texts in store.map_records(work):
        for file, text in zip(files.values(), texts, strict=True):
            file.write(text)
        yield records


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
