"""PDB with CONECT records, a model a frame."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Floats, Integers
from .._cages import Cages
from .._errors import warn
from .._frame import Frame
from .base import Writer, distinct_edges, draw, lines, plain_names, vertex_names

_MOST_ATOMS = 99_999


def pdb_model(
    number: int,
    frame: Frame,
    *,
    names: Any,
    residues: Any,
    molecules: Integers,
    positions: Floats,
    b_factors: Any,
    edges: Integers,
    remarks: str = "",
) -> str:
    """Elements are the first letters of the names. `edges` index the atoms."""
    time = "" if frame.time is None else f" t= {frame.time:.10g}"
    text = f"TITLE     Frame {frame.index}{time}\n"
    if frame.box is not None and all(lengths := np.linalg.norm(frame.box, axis=1)):
        a, b, c = frame.box / lengths[:, None]
        angles = np.degrees(np.arccos([b @ c, a @ c, a @ b]))
        text += "CRYST1{:9.3f}{:9.3f}{:9.3f}{:7.2f}{:7.2f}{:7.2f} P 1           1\n".format(
            *lengths, *angles
        )
    names = np.asarray(names, dtype=str)
    atoms = lines(
        "HETATM%5d  %-3s %-4s %4d    %8.3f%8.3f%8.3f  1.00%6.2f          %2s",
        np.arange(1, len(names) + 1) % (_MOST_ATOMS + 1),
        names,
        residues,
        molecules % 10_000,
        positions,
        np.minimum(b_factors, 999),
        names.astype("U1"),
    )
    if len(names) > _MOST_ATOMS:
        warn(f"PDB numbers only {_MOST_ATOMS:,} atoms, so bonds beyond those have no CONECT record")
    edges = distinct_edges(edges)
    bonds = lines("CONECT%5d%5d", edges[edges[:, 1] < _MOST_ATOMS] + 1)
    return f"{text}{remarks}MODEL {number:8d}\n{atoms}{bonds}ENDMDL\n"


class PdbWriter(Writer):
    """Oxygens, and guests as one atom each. An oxygen's B-factor numbers its cage's type."""

    def frame_text(self, cages: Cages) -> str:
        frame, drawing = cages._census.located, draw(cages)
        self._numbers: dict[str, int] = getattr(self, "_numbers", {})
        for name in [*self.types, *cages.counts]:
            self._numbers.setdefault(name, len(self._numbers) + 1)
        type_numbers = np.array(
            [self._numbers.get(name, 0) for name in cages._census.type_names], dtype=int
        )
        type_of = cages._census.type_of[cages._chosen]
        sizes = [len(drawing.waters), len(drawing.guests)]
        return pdb_model(
            self.frames + 1,
            frame,
            names=np.repeat(["OW", "C"], sizes),
            residues=np.append(
                vertex_names(cages, drawing.waters, 4),
                plain_names(frame.guest_names[drawing.guests], 4),
            ),
            molecules=np.append(drawing.waters, drawing.guests + len(frame)) + 1,
            positions=np.vstack([drawing.positions, drawing.guest_positions]),
            b_factors=np.append(type_numbers[type_of[drawing.cage_of]], np.zeros(sizes[1])),
            edges=drawing.edges,
            remarks="".join(
                f"REMARK   1 B-FACTOR {self._numbers[name]} IS {name}\n" for name in cages.counts
            ),
        )

    def closing_text(self) -> str:
        return "END\n"
