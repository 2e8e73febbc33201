"""Tables from the records of a run, and their CSV files."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base.text import format_rows, respell
from cagefind._base.threads import map_slices

Table = dict[str, NDArray[Any]]
Record = dict[str, Any]

_CONVERSIONS = {"i": "%d", "u": "%d", "f": "%.10g"}
# The few rows of each frame are formatted together.
_ROWS_AT_ONCE, _BLOCKS_AT_ONCE = 2**15, 100

# What a key that a frame lacks stands for: mostly a count of nothing, but no mean.
_MEANS = re.compile(
    r"^(shape|order)\.|^clusters\.nucleus\.(occupancy|specific_surface|radius|links_per_cage|crystallinity)"
)


def _flatten(value: Record, prefix: str, row: Record) -> None:
    for key, inner in value.items():
        if isinstance(inner, dict):
            _flatten(inner, f"{prefix}{key}.", row)
        else:
            row[prefix + key] = inner


def row_of(name: str, record: Record) -> Record:
    """A frame's row in the table of a measure, or in "counts"."""
    row: Record = {key: record[key] for key in ("frame", "time", "step") if key in record}
    if name == "counts":
        row |= {"waters": record["waters"], "bonds": record["bonds"]}
        row |= {f"rings_{size}": count for size, count in record["rings"].items()}
        return {**row, "total": record["total"], **record.get("kinds", {}), **record["counts"]}
    if name == "shape":
        row["planar_rings"] = record["planar_rings"]
    _flatten(record[name], "", row)
    if name == "clusters":
        row.pop("nucleus", None)
        row.setdefault("nucleus.cages", 0)
    return row


class Columns:
    """The columns of a table with a row a frame, which are known only once all frames are."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._seen: dict[str, None] = {"frame": None, "time": None}
        self._types: Counter[str] = Counter()

    def add(self, record: Record) -> None:
        self._seen.update(dict.fromkeys(row_of(self.name, record)))
        if self.name == "counts":
            self._types.update(record["counts"])

    def absent(self) -> Record:
        """Each column, with its value for a frame that lacks it. Types come commonest first."""
        names = [name for name in self._seen if name not in self._types]
        names += sorted(self._types, key=lambda name: (-self._types[name], name))
        return {
            name: None if name in ("time", "step") or _MEANS.match(f"{self.name}.{name}") else 0
            for name in names
        }


def frame_table(
    name: str, records: Iterable[Record], columns: Iterable[str] | None = None
) -> Table:
    """`records` is iterated twice."""
    found = Columns(name)
    for record in records:
        found.add(record)
    absent = found.absent()
    values: dict[str, list[Any]] = {key: [] for key in columns or absent}
    for record in records:
        row = row_of(name, record)
        for key, column in values.items():
            column.append(row.get(key, absent.get(key)))
    return {
        key: np.array(column, float if None in column else None) for key, column in values.items()
    }


def profile_rows(record: Record) -> Table:
    columns = {name: np.array(values, dtype=float) for name, values in record["profile"].items()}
    bins = len(columns["position"])
    time = np.full(bins, record["time"], dtype=float)
    return {"frame": np.full(bins, record["frame"]), "time": time} | columns


def join(blocks: list[Table]) -> Table:
    return (
        {key: np.concatenate([block[key] for block in blocks]) for key in blocks[0]}
        if blocks
        else {}
    )


def as_text(text: str) -> str:
    """Names come from the input, and no spreadsheet may take one for a formula."""
    plain = re.sub(r"[^\w ^\[\].+-]", "_", text)
    return "'" + plain if plain.lstrip()[:1] in ("+", "-") else plain


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if value != value else f"{value:.10g}"
    return as_text(value) if isinstance(value, str) else value


def _as_lines(columns: list[NDArray[Any]]) -> str:
    conversions = [_CONVERSIONS.get(column.dtype.kind, "%s") for column in columns]
    cells = [
        respell(column, as_text) if conversion == "%s" else column
        for column, conversion in zip(columns, conversions, strict=True)
    ]
    return str(format_rows(",".join(conversions) + "\n", *cells), "utf-8")


class CsvWriter:
    def __init__(self, file: IO[str], threads: int = 1) -> None:
        self._file, self._threads = file, threads
        self._writer = csv.writer(file, lineterminator="\n")
        self._started = False
        self._blocks: list[Table] = []
        self._n_rows = 0

    def write_row(self, row: Record) -> None:
        self._start(row)
        self._writer.writerow(map(_cell, row.values()))

    def write_block(self, block: Table) -> None:
        """Of numbers and names, which `as_text` leaves with nothing to quote. Needs `flush`."""
        self._start(block)
        self._blocks.append(block)
        self._n_rows += len(next(iter(block.values())))
        if self._n_rows >= _ROWS_AT_ONCE or len(self._blocks) >= _BLOCKS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        blocks, count = self._blocks, self._n_rows
        self._blocks, self._n_rows = [], 0
        columns = list((blocks[0] if len(blocks) == 1 else join(blocks)).values())

        def lines(rows: slice) -> str:
            return _as_lines([column[rows] for column in columns])

        if count:
            self._file.writelines(map_slices(lines, count, self._threads))

    def _start(self, names: Iterable[str]) -> None:
        if not self._started:
            self._writer.writerow(map(as_text, names))
            self._started = True
