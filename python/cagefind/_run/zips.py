"""ZIP files, as in PKWARE's APPNOTE.

zipfile holds the GIL for so long with each member that it would limit a run on a whole node.
"""

from __future__ import annotations

import os
import re
import struct
import zlib
from collections.abc import Iterator, Set
from typing import IO

# The local and the central header share these: the version needed (ZIP64), the flags, the method,
# the time and date, the CRC, both sizes, and the lengths of the name and the extra field.
_SHARED = struct.Struct("<5H3I2H")
_LOCAL_EXTRA = 20  # bytes
_VERSION, _FIRST_DATE, _IN_EXTRA = 45, 1 << 5 | 1, 0xFFFFFFFF
_END = struct.pack("<4s4x2H2I2x", b"PK\5\6", 0xFFFF, 0xFFFF, _IN_EXTRA, _IN_EXTRA)
# A central header of ZipWriter's: its fields from the method on, its name, and its ZIP64 fields.
_ENTRY = re.compile(rb"(?s)PK\x01\x02-\0-\0\0\0(.{20})\x1c\0{11}\xff{4}([\w.]+)\x01\0\x18\0(.{24})")
# In bytes: room for a chunk's directory, and the most of a stored and of a deflated member. The
# latter bounds what a damaged one can inflate to.
_LONGEST_END, _MOST_AT_ONCE = 1 << 13, (1 << 24, 1 << 18)


class ZipWriter:
    """It always writes ZIP64, so that no size is too large. The file must be empty."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._size = file, 0
        self._directory: list[bytes] = []

    def add(self, name: str, header: bytes, body: memoryview, deflates: bool) -> None:
        """A member with the `header` and then the `body`."""
        size, crc = len(header) + len(body), zlib.crc32(body, zlib.crc32(header))
        parts: list[bytes | memoryview] = [header, body]
        if deflates:  # one stream may have blocks of any kind, so the header is one that is stored
            block = struct.pack("<x2H", len(header), len(header) ^ 0xFFFF) + header
            parts = [block, zlib.compress(body, 1, -15)]
        stored, word = sum(map(len, parts)), name.encode("ascii")
        method = zlib.DEFLATED if deflates else 0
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
            + _END
        )


def read_members(
    file: IO[bytes], ending: str, names: Set[str] | None
) -> Iterator[tuple[str, bytes]]:
    """All the members, or the ones among `names`. Their names are given without the `ending`.

    Any that is not as ZipWriter leaves it, or is large or damaged, is left to zipfile.
    """
    directory, left = _own_directory(file), names
    if directory:
        left = set()
        for member, fields in directory.items():
            name = member.removesuffix(ending)
            if names is None or name in names:
                if (data := _read_own(file, member, fields)) is None:
                    left.add(name)
                else:
                    yield name, data
    if left is None or left:
        import zipfile

        try:
            with zipfile.ZipFile(file) as archive:
                for member in archive.namelist():
                    if left is None or member.removesuffix(ending) in left:
                        yield member.removesuffix(ending), archive.read(member)
        except zipfile.BadZipFile as error:
            raise ValueError(str(error)) from None


def _own_directory(file: IO[bytes]) -> dict[str, tuple[bytes, bytes]]:
    """The members of an archive that ZipWriter wrote, each with its two runs of fields; or none."""
    file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_END, 0))
    end = file.read()
    found = _ENTRY.findall(end)
    is_whole = end.endswith(_END) and end[-66:-58] == len(found).to_bytes(8, "little")
    return {name.decode(): (head, extra) for head, name, extra in found} if is_whole else {}


def _read_own(file: IO[bytes], name: str, fields: tuple[bytes, bytes]) -> bytes | None:
    is_deflated, crc = struct.unpack_from("<H4xI", fields[0])
    size, stored, offset = struct.unpack("<3Q", fields[1])
    if stored > _MOST_AT_ONCE[bool(is_deflated)] or offset >> 62:
        return None
    file.seek(offset + 4 + _SHARED.size)
    if file.read(len(name) + _LOCAL_EXTRA)[:-_LOCAL_EXTRA] != name.encode():
        return None
    data = file.read(stored)
    if is_deflated:
        data = zlib.decompress(data, -15, min(size, 1 << 24))
    return data if len(data) == size and zlib.crc32(data) == crc else None
