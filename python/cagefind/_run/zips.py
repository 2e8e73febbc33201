"""Members of ZIP files, as in PKWARE's APPNOTE.

zipfile holds the GIL for so long with each member that it would limit a run on a whole node.
"""

from __future__ import annotations

import struct
import zipfile
import zlib
from collections.abc import Sequence
from typing import IO

# The local and the central header share these: the version needed (ZIP64), the flags, the method,
# the time and date, the CRC, both sizes, and the lengths of the name and the extra field.
_SHARED = struct.Struct("<5H3I2H")
_LOCAL_SIZE = 4 + _SHARED.size
_VERSION, _FIRST_DATE, _IN_EXTRA = 45, 1 << 5 | 1, 0xFFFFFFFF
# A member of more bytes is left to zipfile, which inflates no more than the archive declares.
_MOST_INFLATED_AT_ONCE = 1 << 18


class ZipWriter:
    """It always writes ZIP64, so that no size is too large. The file must be empty."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._size = file, 0
        self._directory: list[bytes] = []

    def add(self, name: str, parts: Sequence[bytes | memoryview], deflates: bool) -> None:
        size, crc = sum(map(len, parts)), 0
        for part in parts:
            crc = zlib.crc32(part, crc)
        if deflates:
            deflater = zlib.compressobj(1, wbits=-15)
            parts = [*map(deflater.compress, parts), deflater.flush()]
        stored, word = sum(map(len, parts)), name.encode("ascii")
        method = zipfile.ZIP_DEFLATED if deflates else zipfile.ZIP_STORED
        fields = _VERSION, 0, method, 0, _FIRST_DATE, crc, _IN_EXTRA, _IN_EXTRA, len(word)
        extra = struct.pack("<2H2Q", 1, 16, size, stored)
        local = b"PK\3\4" + _SHARED.pack(*fields, len(extra)) + word + extra
        self._file.writelines([local, *parts])
        extra = struct.pack("<2H3Q", 1, 24, size, stored, self._size)
        middle = _SHARED.pack(*fields, len(extra)) + struct.pack("<10xI", _IN_EXTRA)
        self._directory.append(struct.pack("<4sH", b"PK\1\2", _VERSION) + middle + word + extra)
        self._size += len(local) + stored

    def finish(self) -> None:
        directory, count = b"".join(self._directory), len(self._directory)
        place = count, count, len(directory), self._size
        self._file.write(
            directory
            + struct.pack("<4sQ2H8x4Q", b"PK\6\6", 44, _VERSION, _VERSION, *place)
            + struct.pack("<4s4xQI", b"PK\6\7", self._size + len(directory), 1)
            + struct.pack("<4s4x2H2I2x", b"PK\5\6", 0xFFFF, 0xFFFF, _IN_EXTRA, _IN_EXTRA)
        )


def read_member(file: IO[bytes], archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """`archive` has opened the `file`, and deals with any member that is not plainly sound."""
    is_deflated = member.compress_type == zipfile.ZIP_DEFLATED
    if member.compress_size <= _MOST_INFLATED_AT_ONCE * (1 if is_deflated else 64):
        file.seek(member.header_offset + _LOCAL_SIZE - 4)
        file.seek(sum(struct.unpack("<2H", file.read(4))), 1)
        data = file.read(member.compress_size)
        if is_deflated:
            data = zlib.decompress(data, -15, min(member.file_size, 1 << 24))
        if len(data) == member.file_size and zlib.crc32(data) == member.CRC:
            return data
    return archive.read(member)
