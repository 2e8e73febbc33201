"""The tables each_cage, each_guest and each_water, which are made from a folder's stored frames."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays
from cagefind._base.errors import CagefindError, DamagedError, warn
from cagefind._base.threads import map_in_order
from cagefind._core import LEAST_NUMBER
from cagefind._measures.measure import Block
from cagefind._run.archives import naming_damage
from cagefind._run.settings import settings_of
from cagefind._run.store import KeptFrames, Store
from cagefind._search.cage_table import Selection
from cagefind._search.cages import Cages, selection_of
from cagefind._search.columns import COLUMNS, OWNERS, Column, Raw, as_raw, columns_of

#: The owner of each table's rows.
EACH_TABLES = {f"each_{owner}": owner for owner in OWNERS}
_OF_FRAMES = {"frame": np.int64, "time": np.float64}
# The columns that come from the names and numbers of the molecules, and not from the core.
_OF_MOLECULES = ("species", "atom", "residue")


def each_blocks(store: Store, table: str, names: Sequence[str]) -> Iterator[Block]:
    """A table's rows, with the named columns or the usual ones. The first block has only types."""
    owner, settings = EACH_TABLES[table], settings_of(store.run)
    known = {column.name: column for column in COLUMNS.values() if column.owner == owner}
    usual = [c for c in (*columns_of("", {}), *settings.columns) if c.owner == owner and c.in_table]
    names = names or [*_OF_FRAMES, *(column.name for column in usual)]
    checks.among(names, [*_OF_FRAMES, *known], f"the table {table} has no column")
    columns = [known[name] for name in names if name in known]
    if lacking := [column for column in columns if column.needs_run and column not in usual]:
        raise CagefindError(f"{lacking[0].name} needs a run with --measure {lacking[0].measure}")
    if store.run["settings"].get("cages") is False:
        raise CagefindError("the run searched no cages, so its folder has no frames")
    # The owner's first column numbers the rows of a frame.
    columns.insert(0, usual[0])
    frames = store.kept_frames(range(len(store)), [column.key for column in columns])
    nulls, n_frames = set() if settings.tracks else {"guest.cage"}, 0
    empty: Block = {name: np.empty(0, kind) for name, kind in _OF_FRAMES.items()}
    yield {n: empty[n] if n in empty else known[n].typed((np.empty(0), ())) for n in names}

    def work(some: KeptFrames) -> tuple[int, list[Block]]:
        with naming_damage(some.name):
            blocks = _blocks_of(some, columns, nulls, store.threads if len(store) == 1 else 1)
            return len(some.places), [{name: block[name] for name in names} for block in blocks]

    for count, blocks in map_in_order(work, frames, store.threads):
        n_frames += count
        yield from blocks
    if n_frames < len(store):
        warn(f"{table} has {n_frames} of the {len(store)} frames, since the others were not kept")


def _blocks_of(
    frames: KeptFrames, columns: list[Column], nulls: set[str], threads: int
) -> Iterator[Block]:
    """A block for each stretch of frames that have the same molecules."""
    stored, nulls = frames.stored, nulls | frames.stored.unknown
    keys = {c.key for c in columns if not (c.compute or c.name in _OF_MOLECULES)} - nulls
    for _, pairs in groupby(enumerate(frames.places), lambda pair: id(stored.molecules(pair[1]))):
        rows, places = map(list, zip(*pairs, strict=True))
        sizes, raw = stored.rows(places, sorted(keys), threads)
        members = raw[columns[0].key][0].astype(np.intp)
        for column in columns:
            if column.key in nulls:
                raw[column.key] = np.full(len(members), np.nan), ()
            elif column.compute:
                each = (stored.restore(frames.places[row], frames.records[row], 1) for row in rows)
                raw[column.key] = as_raw(np.concatenate([_computed(column, one) for one in each]))
            elif column.name in _OF_MOLECULES:
                raw[column.key] = _of_molecules(column, stored.molecules(places[0]), members)
        stamps = {n: frames.records.column(n)[rows].astype(kind) for n, kind in _OF_FRAMES.items()}
        block: dict[str, Any] = {name: values.repeat(sizes) for name, values in stamps.items()}
        yield block | {column.name: column.typed(raw[column.key]) for column in columns}


def _computed(column: Column, cages: Cages) -> Any:
    """A column that Python computes, for the cages or molecules that are in the run's zone."""
    assert column.compute is not None
    table, within = selection_of(cages).table, f"{column.owner}.within"
    values = np.asarray(column.compute(Cages(Selection(table))))
    return values[table.column(within)[0] == 1] if table.has(within) else values


def _of_molecules(column: Column, molecules: Arrays, members: Any) -> Raw:
    if column.name == "species":
        codes, names = as_raw(molecules["guest_names"])
        return codes[members], names
    numbers = molecules.get(f"{column.owner}_numbers")
    if numbers is None:  # the frames came as arrays, or were repeated
        return np.full(len(members), np.nan), ()
    if numbers.ndim != 2 or len(numbers) != 2 or members.max(initial=-1) >= numbers.shape[1]:
        raise DamagedError("the numbers of its molecules do not fit them")
    own = numbers[int(column.name == "residue")]
    return np.where(own < LEAST_NUMBER, np.nan, own)[members], ()
