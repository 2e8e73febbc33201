"""GROMACS xtc. The core decodes it, since decoding would otherwise cost more than the search."""

from __future__ import annotations

import struct

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats
from cagefind._input.formats.xdr import Header, XdrReader, shortest
from cagefind._input.snapshot import Snapshot

# By the magic number: the precision, the limits, the width of a step, and the bytes that follow.
# GROMACS 2023 counts those in 64 bits, for frames of over 300 million atoms.
_PACKINGS = {1995: struct.Struct(">f6iii"), 2023: struct.Struct(">f6iiq")}


class XtcReader(XdrReader):
    format = "XTC"

    def _header(self, data: bytes) -> Header:
        magic, atoms, step, time = struct.unpack_from(">iiif", data)
        if magic not in _PACKINGS:
            raise ValueError(f"it starts with the number {magic}, not 1995 or 2023")
        if atoms <= 0 or struct.unpack_from(">i", data, 52)[0] != atoms:
            raise ValueError("its two atom counts disagree")
        if atoms < 10:  # stored without compression
            return Header(56 + 12 * atoms, atoms, step, shortest(time))
        precision, *limits, small, size = _PACKINGS[magic].unpack_from(data, 56)
        ranges = [high - low for low, high in zip(limits[:3], limits[3:], strict=True)]
        if not (precision > 0 and 0 <= min(ranges) <= max(ranges) < 2**31 - 1 and 9 <= small < 73):
            raise ValueError("its compression settings are impossible")
        if not atoms // 4 <= size <= 13 * atoms + 128:
            raise ValueError(f"{atoms} atoms cannot take {size} bytes")
        return Header(56 + _PACKINGS[magic].size + -(-size // 4) * 4, atoms, step, shortest(time))

    def _unpack(self, frame: bytes, header: Header) -> Snapshot:
        box = _in_angstrom(frame, 16, 3) if any(struct.unpack_from(">9f", frame, 16)) else None
        if header.atoms < 10:
            positions = _in_angstrom(frame, 56, header.atoms)
        else:
            packing = _PACKINGS[int.from_bytes(frame[:4])]
            precision, *limits, small_bits, size = packing.unpack_from(frame, 56)
            bits = memoryview(frame)[56 + packing.size :][:size]
            positions = _core.decode_xtc(bits, header.atoms, precision, limits, small_bits)
        return Snapshot(positions, None, box, unit=10)


def _in_angstrom(frame: bytes, start: int, rows: int) -> Floats:
    in_nm = struct.unpack_from(f">{3 * rows}f", frame, start)
    return np.array([10 * length for length in in_nm]).reshape(rows, 3)
