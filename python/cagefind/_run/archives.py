"""The files of chunks: plain .npz archives, read without pickle."""

from __future__ import annotations

import errno
import io
import math
import os
import re
import struct
import sys
import zlib
from collections.abc import Iterator, Set
from contextlib import contextmanager
from functools import lru_cache
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from cagefind import _core
from cagefind._base.arrays import Arrays, Integers
from cagefind._base.errors import CagefindError, DamagedError
from cagefind._base.light_types import NDArray
from cagefind._run.zips import ZipWriter, read_members

_NAME = re.compile(r"(\d{9,})\.npz")
# The codes are compressed already. Inflating the values would take a third of a table's time, and
# the corners shrink by only a quarter.
_NOT_DEFLATED = ("coordinates", "kept_codes", "record_values", "face_corners", "open_face_corners")
_LEAST_DEFLATED = 256  # bytes
# What zipfile and NumPy raise for bytes that are no archive of arrays.
_MALFORMED = (zlib.error, struct.error, EOFError, ValueError, RuntimeError, OverflowError)
# A header's length, and in it the number of the array's rows.
_LENGTHS = re.compile(
    rb"(?s)\x93NUMPY\x01\0(..)(.{,2000}?'shape': \()(\d{1,18})(,[ \d]{,9}\), \}) *\n"
)


def chunk_name(first: int) -> str:
    """A chunk's file name, from the place of its first frame in the run."""
    return f"{first:09d}.npz"


def list_chunks(directory: str) -> list[tuple[int, str]]:
    names = os.listdir(directory) if os.path.isdir(directory) else []
    found = [(int(m[1]), os.path.join(directory, m[0])) for m in map(_NAME.fullmatch, names) if m]
    return sorted(found)


def write_archive(file: IO[bytes], arrays: Arrays, compressed: bool = True) -> None:
    """The same arrays give the same bytes, whereas numpy.savez stamps each with the time."""
    archive = ZipWriter(file)
    for name in sorted(arrays):
        dtype, body = _narrowed(arrays[name].ravel())
        deflates = compressed and len(body) >= _LEAST_DEFLATED and name not in _NOT_DEFLATED
        archive.add(f"{name}.npy", _header(dtype, arrays[name].shape), body, deflates)
    archive.finish()


@lru_cache(maxsize=128)
def _header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """Version 1.0 of the .npy format, with the data aligned to 64 bytes."""
    text = f"{{'descr': {_described(dtype)}, 'fortran_order': False, 'shape': {shape}, }}"
    text += " " * (-(len(text) + 11) % 64) + "\n"
    return b"\x93NUMPY\1\0" + len(text).to_bytes(2, "little") + text.encode()


@lru_cache(maxsize=512)
def _described(dtype: np.dtype[Any]) -> str:
    return repr(npy.dtype_to_descr(dtype))


def _narrowed(array: NDArray[Any]) -> tuple[np.dtype[Any], memoryview]:
    """The type and the bytes of a flat array, with each whole number in the smallest that fits."""
    dtype = array.dtype
    if fields := _whole_fields(dtype):
        dtype, kept = _least_type(dtype, _core.bytes_needed(array, fields))
        if dtype.names:  # astype would hold the GIL
            array = array.view(np.uint8).reshape(-1, array.itemsize).take(kept, axis=1).ravel()
        else:
            array = array.astype(dtype, copy=False)
    return dtype, array.view(np.uint8).data


def _members(dtype: np.dtype[Any]) -> list[tuple[str, np.dtype[Any], int, bool]]:
    """Each with its name, type and offset, and whether it can be narrowed."""
    fields = (dtype.fields or {"": (dtype, 0)}).items()
    return [(n, f[0], f[1], f[0].base.kind in "iu" and f[0].base.itemsize > 1) for n, f in fields]


@lru_cache(maxsize=512)
def _whole_fields(dtype: np.dtype[Any]) -> list[tuple[int, int, int, bool]]:
    return [
        (offset, own.itemsize, own.base.itemsize, own.base.kind == "i")
        for _, own, offset, is_whole in _members(dtype)
        if is_whole
    ]


@lru_cache(maxsize=512)
def _least_type(dtype: np.dtype[Any], needed: bytes) -> tuple[np.dtype[Any], Integers]:
    """With the places of the bytes that it keeps of each item."""
    sizes, members = iter(needed), []
    kept: list[int] = []
    for name, own, offset, is_whole in _members(dtype):
        least = own.base
        if is_whole:
            ends = -(256 ** next(sizes) // 2), 256 ** next(sizes) - 1
            fitting = np.promote_types(*map(np.min_scalar_type, ends))
            least = fitting if fitting.itemsize < least.itemsize else least
        members.append((name, least, own.shape))
        skipped = own.base.itemsize - least.itemsize if sys.byteorder == "big" else 0
        for start in range(offset + skipped, offset + own.itemsize, own.base.itemsize):
            kept += range(start, start + least.itemsize)
    return np.dtype(members) if dtype.names else members[0][1], np.array(kept)


def _as_array(data: bytes) -> NDArray[Any]:
    """The array of a .npy file. NumPy's parsing of a header takes longer than most arrays."""
    found = _LENGTHS.match(data)
    if found and found.end() == 10 + int.from_bytes(found[1], "little"):
        row, is_by_column, dtype = _layout_in(b"%b0%b\n" % (found[2], found[4]))
        if dtype.itemsize and not (dtype.hasobject or is_by_column or 0 in row):
            rows = int(found[3])
            flat = np.frombuffer(data, dtype, rows * math.prod(row), found.end())
            return flat.reshape(rows, *row)
    return npy.read_array(io.BytesIO(data), allow_pickle=False)


@lru_cache(maxsize=512)
def _layout_in(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape of a row, whether the order is Fortran's, and the type."""
    text = io.BytesIO(len(header).to_bytes(2, "little") + header)
    shape, is_by_column, dtype = npy.read_array_header_1_0(text)
    return shape[1:], is_by_column, dtype


def read_archive(path: str, names: Set[str] | None = None) -> Arrays:
    """All its arrays, or those among `names`. They may be read-only."""
    try:
        with open(path, "rb") as file:
            members = read_members(file, ".npy", names)
            return {name: _as_array(data) for name, data in members}
    except _MALFORMED as error:
        raise _damage(path, error) from None
    except OSError as error:
        if error.errno in (None, errno.EINVAL):  # such as a seek to before the file's start
            raise _damage(path, error) from None
        raise CagefindError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def naming_damage(path: str) -> Iterator[None]:
    """Says in which file a check has found a fault."""
    try:
        yield
    except DamagedError as error:
        raise _damage(path, error) from None


def _damage(path: str, error: Exception) -> CagefindError:
    found = _NAME.fullmatch(os.path.basename(path))
    return CagefindError(f"{path} is damaged: {error}{remedy(int(found[1])) if found else ''}")


def remedy(n_sound: int) -> str:
    """The end of the message for a chunk that is damaged or missing."""
    if n_sound == 0:
        return "; `cagefind find` with --resume redoes the run from the trajectory"
    return (
        f"; the {n_sound} frames before it can still be read, and `cagefind find` with --resume "
        "redoes the rest from the trajectory"
    )
