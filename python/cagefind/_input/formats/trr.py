"""GROMACS trr: each frame is a header, then blocks of numbers in single or double precision."""

from __future__ import annotations

import struct

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._input.formats.xdr import Header, XdrReader, shortest
from cagefind._input.snapshot import Snapshot


class TrrReader(XdrReader):
    format = "TRR"

    def _header(self, data: bytes) -> Header:
        if data[:24] != struct.pack(">iii", 1993, 13, 12) + b"GMX_trn_file":
            raise ValueError("it does not start as a frame does")
        *blocks, atoms, step = struct.unpack_from(">12i", data, 24)
        box, positions, velocities, forces = blocks[2], *blocks[7:]
        width = box // 9 or max(positions, velocities, forces) // max(3 * atoms, 1)
        is_sound = width in (4, 8) and box in (0, 9 * width) and min(blocks) >= 0
        if not is_sound or {*blocks[7:]} - {0, 3 * width * atoms}:
            raise ValueError("the sizes in its header disagree")
        time = (
            shortest(struct.unpack_from(">f", data, 76)[0])
            if width == 4
            else struct.unpack_from(">d", data, 76)[0]
        )
        return Header(76 + 2 * width + sum(blocks), atoms if positions else 0, step, time)

    def _unpack(self, frame: bytes, header: Header) -> Snapshot:
        blocks = struct.unpack_from(">10i", frame, 24)
        width = blocks[7] // (3 * header.atoms)
        start = header.size - sum(blocks)

        def block(which: int) -> Floats:
            offset, count = start + sum(blocks[:which]), blocks[which] // width
            with np.errstate(invalid="ignore", over="ignore"):  # damage is reported later
                in_nm = np.frombuffer(frame, f">f{width}", count, offset).astype(np.float64)
                return 10 * in_nm.reshape(-1, 3)

        box = block(2)
        return Snapshot(block(7), None, box if box.any() else None, unit=10)
