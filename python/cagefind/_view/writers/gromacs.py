"""Coordinates, index groups and graphs for GROMACS's tools."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cagefind._base.arrays import Floats, Indices, Integers, Rows, offsets_of, slices
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, atom_numbers, nearest_hydrogens
from cagefind._base.text import Text, format_rows
from cagefind._base.threads import SMALL_FRAME
from cagefind._search.cage_table import Selection
from cagefind._view.drawing import draw, draw_guests
from cagefind._view.writers.base import ExportOptions, Writer, plain_names, vertex_names
from cagefind._view.writers.orientation import Upright, solid_box

_NUMBERS_PER_LINE = 15


def gro_atoms(
    before: int, molecules: Integers, residues: ArrayLike, names: ArrayLike, positions: Floats
) -> Text:
    """The atoms after `before` others. `molecules` count from 1; `positions` are in ångström."""
    serials = np.arange(before + 1, before + len(positions) + 1) % 100_000
    line = "%5d%-5s%5s%5d%8.3f%8.3f%8.3f\n"
    return format_rows(line, molecules % 100_000, residues, names, serials, positions / 10)


def gro_frame(
    title: str, frame: Frame, box: Floats | None, n_atoms: int, atoms: Iterable[Text]
) -> Iterator[Text]:
    time = "" if frame.time is None else f" t= {frame.time:.10g}"
    yield f"{title}{time}\n{n_atoms}\n".encode()
    yield from atoms
    rows = np.zeros((3, 3)) if box is None else box / 10
    values = rows.ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]]
    box_line = "".join(f" {value:9.5f}" for value in (values if values[3:].any() else values[:3]))
    yield f"{box_line}\n".encode()


class GroWriter(Writer):
    """Each guest is one atom, at its centre."""

    def frame_text(self, cages: Selection) -> Iterator[Text]:
        frame, drawing = cages.frame, draw(cages)
        guests, guest_positions = draw_guests(cages)
        n_waters = int(np.searchsorted(drawing.waters, np.uint32(len(frame))))
        upright = Upright(solid_box(frame))
        n_sites = 1 if frame.hydrogens is None else 3

        def waters(rows: slice) -> Text:
            chosen, sites = drawing.waters[rows], drawing.positions[rows, None]
            if frame.hydrogens is not None:
                arms = nearest_hydrogens(frame, chosen) - frame.oxygens[chosen, None]
                sites = np.concatenate([sites, sites + arms], axis=1)
            molecules = np.arange(rows.start, rows.stop).repeat(n_sites) + 1
            names = np.tile([b"OW", b"HW1", b"HW2"][:n_sites], len(chosen))
            return gro_atoms(
                n_sites * rows.start, molecules, "SOL", names, upright(sites.reshape(-1, 3))
            )

        def single_atoms(before: int, residues: Any, positions: Floats) -> Text:
            """`before` counts molecules."""
            molecules = before + 1 + np.arange(len(positions))
            return gro_atoms(
                before + n_waters * (n_sites - 1), molecules, residues, "C", upright(positions)
            )

        def additives(rows: slice) -> Text:
            names = vertex_names(cages, drawing.waters[n_waters:][rows], 5)
            return single_atoms(n_waters + rows.start, names, drawing.positions[n_waters:][rows])

        def guest_atoms(rows: slice) -> Text:
            names = plain_names(frame.guest_names[guests[rows]], 5)
            return single_atoms(len(drawing.waters) + rows.start, names, guest_positions[rows])

        n_additives = len(drawing.waters) - n_waters
        atoms = chain(
            map(waters, slices(n_waters)),
            map(additives, slices(n_additives)),
            map(guest_atoms, slices(len(guests))),
        )
        n_atoms = n_sites * n_waters + n_additives + len(guests)
        yield from gro_frame(
            f"Cages of frame {frame.index}", frame, upright.for_gromacs(), n_atoms, atoms
        )


class IndexWriter(Writer):
    """An index file: in each frame, a group for each type, for all cages, and for their guests."""

    def frame_text(self, cages: Selection) -> Iterator[Text]:
        table, frame = cages.table, cages.frame
        numbers = atom_numbers(frame)
        if "water_atoms" not in numbers:
            raise CagefindError("an index file needs frames as they are in a file, not repeated")
        molecules = None
        if "guest_atoms" in numbers:
            molecules = Rows(offsets_of(numbers["guest_sizes"]), numbers["guest_atoms"])

        def guest_atoms(guests: Any) -> Indices:
            return np.empty(0, np.uint32) if molecules is None else molecules.of(np.unique(guests))

        def wall_atoms(some: Selection) -> Any:
            # Counting passes over every water of the frame, which a rare type is not worth.
            is_rare = len(frame) > max(SMALL_FRAME, 1000 * len(some))
            vertices = (
                np.unique(draw(some).waters) if is_rare else np.flatnonzero(some.memberships())
            )
            n_waters = vertices.searchsorted(len(frame))
            waters, extra = vertices[:n_waters], vertices[n_waters:]
            atoms = numbers["water_atoms"].take(waters, axis=0).ravel()
            if table.additives is None:
                return atoms
            return np.append(atoms, guest_atoms(table.additives.guests[extra - len(frame)]))

        def group(name: str, atoms: Any) -> Iterator[Text]:
            if len(atoms):
                yield f"[ frame{frame.index}_{name.translate(_GROUP_NAME)} ]\n".encode()
                yield from _wrapped(atoms.astype(np.int64))

        for name, some in [*cages.by_type().items(), ("cages", cages)]:
            yield from group(name, wall_atoms(some))
        yield from group("guests", guest_atoms(table.occupants.guests.of(cages.numbers)))


_GROUP_NAME = str.maketrans(" ", "_", "[]")


def _wrapped(atoms: Integers) -> Iterator[Text]:
    """Ascending, and counted from 1."""
    atoms = np.sort(atoms, kind="stable")  # which is quick for a few ascending runs
    whole = len(atoms) - len(atoms) % _NUMBERS_PER_LINE
    table, rest = atoms[:whole].reshape(-1, _NUMBERS_PER_LINE), atoms[whole:]
    line = " ".join(["%d"] * _NUMBERS_PER_LINE) + "\n"
    if len(table):
        yield from (format_rows(line, table[rows] + 1) for rows in slices(len(table)))
    if len(rest):
        yield (" ".join(map(str, (rest + 1).tolist())) + "\n").encode()


class XvgWriter(Writer):
    """Written at the end, when all the types are known."""

    def __init__(self, path: str, options: ExportOptions, threads: int = 1) -> None:
        super().__init__(path, options)  # a frame has no text for threads to format
        self._rows: list[tuple[int, float | None, dict[str, int]]] = []

    def frame_text(self, cages: Selection) -> list[Text]:
        frame = cages.frame
        self._rows.append((frame.index, frame.time, cages.counts()))
        return []

    def add_counts(self, frame: int, time: float | None, counts: dict[str, int]) -> None:
        """Adds a frame whose cages are not at hand."""
        self._rows.append(
            (frame, time, {n: c for n, c in counts.items() if not self.types or n in self.types})
        )
        self._write([])

    def closing_text(self) -> bytes:
        totals: Counter[str] = Counter()
        for *_, counts in self._rows:
            totals.update(counts)
        names = list(self.types) or sorted(totals, key=lambda name: (-totals[name], name))
        timed = all(time is not None for _, time, _ in self._rows)
        header = [
            '@    title "Cages"',
            f'@    xaxis  label "{"Time (ps)" if timed else "Frame"}"',
            '@    yaxis  label "Number of cages"',
            "@TYPE xy",
            "@ legend on",
            *(f'@ s{i} legend "{name}"' for i, name in enumerate(["total", *names])),
        ]
        rows = []
        for frame, time, counts in self._rows:
            row = [
                time if timed else frame,
                sum(counts.values()),
                *(counts.get(n, 0) for n in names),
            ]
            rows.append(" ".join(map(str, row)))
        return "\n".join([*header, *rows, ""]).encode()
