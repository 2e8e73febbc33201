"""Checks on the headers of DCD and NetCDF files, which can crash chemfiles if they lie."""

from __future__ import annotations

import math
import os
import struct
from collections.abc import Iterator

from cagefind._base.errors import CagefindError
from cagefind._input.snapshot import CutOffError

_NETCDF_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8}


def _head(path: str) -> tuple[bytes, int]:
    with open(path, "rb") as file:
        return file.read(1 << 20), os.fstat(file.fileno()).st_size


def check_dcd(path: str) -> None:
    head, size = _head(path)
    if head[4:8] != b"CORD" or len(head) < 120:
        return
    order = "<" if head[0] else ">"
    fixed, title_bytes, title_lines = struct.unpack_from(f"{order}i48xii", head, 40)
    if not 0 <= title_bytes <= len(head) - 108 or 80 * title_lines > title_bytes:
        raise CagefindError("the title in its header is damaged")
    (atoms,) = struct.unpack_from(f"{order}i", head, 104 + title_bytes)
    if not 0 <= fixed < atoms <= size // 12:
        raise CutOffError(f"its header announces {atoms} atoms, of which it has no whole frame")


def check_netcdf(path: str) -> None:
    """Walks the lists of dimensions, attributes and variables of the 64-bit offset format."""
    head, size = _head(path)
    if head[:4] != b"CDF\x02":
        raise CagefindError("it is no NetCDF 3 file with 64-bit offsets, as AMBER trajectories are")
    words: Iterator[int] = (
        word for (word,) in struct.iter_unpack(">I", head[8 : len(head) // 4 * 4])
    )

    def skip(length: int) -> None:
        for _ in range(-(-length // 4)):
            next(words)

    def entries() -> range:
        next(words)  # the list's tag
        return range(next(words))

    def attributes() -> None:
        for _ in entries():
            skip(next(words))
            skip(_NETCDF_TYPE_SIZES[next(words)] * next(words))

    try:
        lengths = []
        for _ in entries():
            skip(next(words))
            lengths.append(next(words))
        attributes()
        for _ in entries():
            skip(next(words))
            shape = [lengths[next(words)] or 1 for _ in range(next(words))]
            attributes()
            if _NETCDF_TYPE_SIZES[next(words)] * math.prod(shape) > size:
                raise CutOffError("its header announces more than the file holds of one frame")
            skip(12)  # the variable's size and place
    except (StopIteration, LookupError):
        raise CagefindError("its NetCDF header is damaged") from None
