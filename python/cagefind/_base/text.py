"""Columns of numbers and names as text, formatted by the core."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cagefind import _core

Text = bytes | memoryview
Words = NDArray[np.bytes_]

# A conversion, with the text before it.
_FIELD = re.compile(r"[^%]*%[-.\d]*[dfgis]")
_DTYPES = {"d": "i8", "f": "f8", "g": "f8", "i": "f8", "s": "S"}


def format_rows(template: str, *columns: ArrayLike) -> Text:
    """The template, filled in for each row. The GIL is free meanwhile.

    It takes %d, %f, %g and %s, with widths and precisions, and %i for whole numbers held as
    doubles. %g and %i leave NaN blank. A 2-D array is several columns, and a single value stands
    for a column of it.
    """
    fields, ending = _parse(template)
    tables, n_fields = [], 0
    lengths: set[int] = set()
    for column in columns:
        values = np.asarray(column, _DTYPES[chr(fields[n_fields][1])])
        lengths.update(values.shape[:1])
        table = values if values.ndim == 2 else values.reshape(-1, 1)
        tables.append(table[:, :, None].view(np.uint8))
        n_fields += table.shape[1]
    (count,) = lengths
    return _core.format_rows(fields, tables, ending, count)


@lru_cache
def _parse(template: str) -> tuple[list[tuple[bytes, int, int, int]], bytes]:
    """A template's fields and the text after them. A wide table repeats a few, many times."""
    texts = _FIELD.findall(template)
    fields = {text: _parse_field(text) for text in set(texts)}
    return [*map(fields.__getitem__, texts)], template[sum(map(len, texts)) :].encode()


def _parse_field(text: str) -> tuple[bytes, int, int, int]:
    """The text before the conversion, its letter, width and precision."""
    before, _, sizes = text[:-1].partition("%")
    width, _, precision = sizes.partition(".")
    return before.encode(), ord(text[-1]), int(width or 0), int(precision or 6)


def respell(names: Any, spell: Callable[[str], str]) -> Words:
    """The names respelled and in UTF-8. It suits many names of which few differ."""
    kinds, inverse = np.unique(np.asarray(names, dtype=str), return_inverse=True)
    return np.array([spell(kind).encode() for kind in kinds.tolist()], dtype="S")[inverse]
