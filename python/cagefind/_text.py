"""Columns of numbers and names as text, formatted by the core."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Text = bytes | memoryview
Words = NDArray[np.bytes_]

_CONVERSION = re.compile(r"([^%]*)%(-?\d+)?(?:\.(\d+))?([dfgs])")
_DTYPES = {"d": "i8", "f": "f8", "g": "f8", "s": "S"}


def format_rows(template: str, *columns: ArrayLike) -> Text:
    """The template, filled in for each row. Python's lock is free meanwhile.

    It takes %d, %f, %g and %s, with widths and precisions; %g leaves NaN blank. A 2-D array is
    several columns, and a single value stands for a column of it.
    """
    arrays = [np.asarray(column) for column in columns]
    flat = [part for array in arrays for part in (array.T if array.ndim == 2 else [array])]
    (count,) = np.broadcast_shapes(*(column.shape for column in flat))
    conversions = list(_CONVERSION.finditer(template))
    fields = []
    for conversion, column in zip(conversions, flat, strict=True):
        before, width, precision, kind = conversion.groups()
        values = np.asarray(column, _DTYPES[kind]).reshape(-1, 1).view(np.uint8)
        if len(values) != count:
            values = np.broadcast_to(values, (count, values.shape[1]))
        fields.append((before.encode(), ord(kind), int(width or 0), int(precision or 6), values))
    return _core.format_rows(fields, template[conversions[-1].end() :].encode(), count)


def respell(names: Any, spell: Callable[[str], str]) -> Words:
    """As UTF-8, for many names of which few differ."""
    kinds, inverse = np.unique(np.asarray(names, dtype=str), return_inverse=True)
    return np.array([spell(kind).encode() for kind in kinds.tolist()], dtype="S")[inverse]
