"""PDB with CONECT records, a model a frame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from cagefind._base.arrays import Floats, Indices, Integers, slices
from cagefind._base.errors import warn
from cagefind._base.frame import Frame
from cagefind._base.text import Text, format_rows
from cagefind._search.cage_table import Selection
from cagefind._view.drawing import distinct_edges, draw, draw_guests
from cagefind._view.writers.base import ExportOptions, Writer, plain_names, vertex_names
from cagefind._view.writers.orientation import Upright, solid_box

_MOST_ATOMS = 99_999


def pdb_atoms(
    before: int,
    names: ArrayLike,
    residues: ArrayLike,
    molecules: Indices | Integers,
    positions: Floats,
    b_factors: ArrayLike,
) -> Text:
    """The atoms after `before` others. Elements are the first letters of the names."""
    return format_rows(
        "HETATM%5d  %-3s %-4s %4d    %8.3f%8.3f%8.3f  1.00%6.2f          %2s\n",
        np.arange(before + 1, before + len(positions) + 1) % (_MOST_ATOMS + 1),
        names,
        residues,
        molecules % 10_000,
        positions,
        np.minimum(b_factors, 999),
        np.asarray(names).astype("S1"),
    )


def pdb_model(
    number: int,
    frame: Frame,
    n_atoms: int,
    atoms: Iterable[Text],
    edges: Indices | Integers,
    threads: int,
    remarks: str = "",
) -> Iterator[Text]:
    """`edges` index the atoms, which must have been turned upright."""
    time = "" if frame.time is None else f" t= {frame.time:.10g}"
    text = f"TITLE     Frame {frame.index}{time}\n"
    box = Upright(solid_box(frame)).box
    if box is not None and all(lengths := np.linalg.norm(box, axis=1)):
        a, b, c = box / lengths[:, None]
        angles = np.degrees(np.arccos([b @ c, a @ c, a @ b]))
        text += "CRYST1{:9.3f}{:9.3f}{:9.3f}{:7.2f}{:7.2f}{:7.2f} P 1           1\n".format(
            *lengths, *angles
        )
    if n_atoms > _MOST_ATOMS:
        warn(f"PDB numbers only {_MOST_ATOMS:,} atoms, so bonds beyond those have no CONECT record")

    def numbered(rows: slice) -> Indices:
        kept = edges[rows].compress(np.maximum(*edges[rows].T) < _MOST_ATOMS, axis=0)
        return kept.astype(np.uint32)

    bonds = distinct_edges(np.concatenate([*map(numbered, slices(len(edges)))]), threads)
    yield f"{text}{remarks}MODEL {number:8d}\n".encode()
    yield from atoms
    yield format_rows("CONECT%5d%5d\n", bonds + 1)
    yield b"ENDMDL\n"


class PdbWriter(Writer):
    """Oxygens, and guests as one atom each. An oxygen's B-factor numbers its cage's type."""

    def __init__(self, path: str, options: ExportOptions, threads: int = 1) -> None:
        super().__init__(path, options, threads)
        self._numbers: dict[str, int] = {}

    def frame_text(self, cages: Selection) -> Iterator[Text]:
        for name in [*self.types, *cages.counts()]:
            self._numbers.setdefault(name, len(self._numbers) + 1)
        return self._model(self.frames + 1, cages, dict(self._numbers))

    @staticmethod
    def _model(number: int, cages: Selection, numbers: dict[str, int]) -> Iterator[Text]:
        table, frame, drawing = cages.table, cages.frame, draw(cages)
        guests, guest_positions = draw_guests(cages)
        upright = Upright(solid_box(frame))
        type_numbers = np.array([numbers.get(name, 0) for name in table.type_names], dtype=int)

        def vertices(rows: slice) -> Text:
            waters, points = drawing.waters[rows], upright(drawing.positions[rows])
            types = type_numbers[table.type_of[drawing.cage_of[rows]]]
            return pdb_atoms(
                rows.start, "OW", vertex_names(cages, waters, 4), waters + 1, points, types
            )

        def guest_atoms(rows: slice) -> Text:
            names, numbers = (
                plain_names(frame.guest_names[guests[rows]], 4),
                guests[rows] + (len(frame) + 1),
            )
            before = len(drawing.waters) + rows.start
            return pdb_atoms(before, "C", names, numbers, upright(guest_positions[rows]), 0)

        atoms = chain(
            map(vertices, slices(len(drawing.waters))),
            map(guest_atoms, slices(len(guests))),
        )
        n_atoms = len(drawing.waters) + len(guests)
        remarks = "".join(
            f"REMARK   1 B-FACTOR {numbers[name]} IS {name}\n" for name in cages.counts()
        )
        yield from pdb_model(number, frame, n_atoms, atoms, drawing.edges, table.threads, remarks)

    def closing_text(self) -> bytes:
        return b"END\n"
