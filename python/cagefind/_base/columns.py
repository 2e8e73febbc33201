"""What NumPy does to long arrays on one thread, done a slice at a time on several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cagefind import _core
from cagefind._base.threads import SLICE, map_slices

# A plain copy or comparison is so quick that shorter slices cost more than they save.
_LONG_SLICE = 2**18


def in_slices(rows: Callable[[slice], NDArray[Any]], count: int, threads: int) -> NDArray[Any]:
    """The rows up to `count`, joined. Each slice must give the same type."""
    if count <= SLICE:
        return np.ascontiguousarray(rows(slice(0, count)))
    first = rows(slice(0, 1))
    whole = np.empty((count, *first.shape[1:]), first.dtype)
    for _ in map_slices(lambda part: np.copyto(whole[part], rows(part)), count, threads):
        pass
    return whole


def convert(values: NDArray[Any], dtype: DTypeLike, threads: int) -> NDArray[Any]:
    """In C order, and with no copy if the values are so already."""
    if threads == 1 or values.dtype == dtype:
        return np.ascontiguousarray(values, dtype)
    given, whole = values.ravel(), np.empty(values.size, dtype)

    def copy(part: slice) -> None:
        whole[part] = given[part]

    for _ in map_slices(copy, len(given), threads, _LONG_SLICE):
        pass
    return whole.reshape(values.shape)


def narrow(values: NDArray[Any], threads: int) -> NDArray[Any]:
    """Whole numbers in the smallest type that holds them."""
    flat = values.ravel()

    def extent(part: slice) -> tuple[int, int]:
        return int(flat[part].min(initial=0)), int(flat[part].max(initial=0))

    lows, highs = zip(*map_slices(extent, len(flat), threads, _LONG_SLICE), strict=True)
    low, high = min(lows), max(highs)
    return convert(values, np.min_scalar_type(high if low >= 0 else min(low, -high - 1)), threads)


def tally(*columns: NDArray[Any], threads: int) -> Counter[tuple[Any, ...]]:
    """How often each row occurs, for columns with few different rows."""

    def tally_part(part: slice) -> dict[tuple[Any, ...], int]:
        parts = [np.ascontiguousarray(column[part]) for column in columns]
        rows = np.hstack([values.reshape(-1, 1).view(np.uint8) for values in parts])
        counts = dict(_core.tally_rows(rows))
        keys = zip(*(values[list(counts)].tolist() for values in parts), strict=True)
        return dict(zip(keys, counts.values(), strict=True))

    totals: Counter[tuple[Any, ...]] = Counter()
    for counts in map_slices(tally_part, len(columns[0]), threads) if len(columns[0]) else ():
        totals.update(counts)
    return totals
