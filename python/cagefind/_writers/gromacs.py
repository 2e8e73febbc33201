"""Coordinates, index groups and graphs for GROMACS's tools."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._analysis.stored import atom_numbers
from .._arrays import Floats, Integers
from .._cages import Cages
from .._errors import CagefindError
from .._frame import Frame
from .base import Writer, draw, lines, plain_names, vertex_names


def gro_frame(
    title: str, frame: Frame, molecules: Integers, residues: Any, names: Any, positions: Floats
) -> str:
    """`molecules` numbers each atom's molecule from 1; `positions` are in ångström."""
    numbers = np.arange(1, len(positions) + 1) % 100_000
    atoms = lines(
        "%5d%-5s%5s%5d%8.3f%8.3f%8.3f",
        molecules % 100_000,
        residues,
        names,
        numbers,
        positions / 10,
    )
    box = (np.zeros((3, 3)) if frame.box is None else frame.box / 10).ravel()[
        [0, 4, 8, 1, 2, 3, 5, 6, 7]
    ]
    box_line = "".join(f" {value:9.5f}" for value in (box if box[3:].any() else box[:3]))
    time = "" if frame.time is None else f" t= {frame.time:.10g}"
    return f"{title}{time}\n{len(positions)}\n{atoms}{box_line}\n"


class GroWriter(Writer):
    """Each guest is one atom, at its centre."""

    def frame_text(self, cages: Cages) -> str:
        frame, drawing = cages._census.located, draw(cages)
        is_water = drawing.waters < len(frame)
        waters, sites = drawing.waters[is_water], drawing.positions[is_water, None]
        if frame.hydrogens is not None:
            oxygens = frame.oxygens[waters, None]
            arms = frame._next_to(oxygens, frame.hydrogens[waters]) - oxygens
            sites = np.concatenate([sites, sites + arms], axis=1)
        others = np.append(
            vertex_names(cages, drawing.waters[~is_water], 5),
            plain_names(frame.guest_names[drawing.guests], 5),
        )
        n_sites = sites.shape[1]
        sizes = np.repeat([n_sites, 1], [len(waters), len(others)])
        return gro_frame(
            f"Cages of frame {frame.index}",
            frame,
            np.repeat(np.arange(1, len(sizes) + 1), sizes),
            np.append(np.full(n_sites * len(waters), "SOL"), others),
            np.append(
                np.tile(["OW", "HW1", "HW2"][:n_sites], len(waters)), np.full(len(others), "C")
            ),
            np.vstack(
                [sites.reshape(-1, 3), drawing.positions[~is_water], drawing.guest_positions]
            ),
        )


class IndexWriter(Writer):
    """For each frame, a group for each type, for all cages, and for their guests."""

    def frame_text(self, cages: Cages) -> str:
        census, frame = cages._census, cages._census.located
        numbers = atom_numbers(frame)
        if "water_atoms" not in numbers:
            raise CagefindError("an index file needs frames as they are in a file, not repeated")

        def guest_atoms(guests: Any) -> Any:
            chosen = np.isin(np.arange(len(frame.guests)), guests)
            known = "guest_atoms" in numbers
            return (
                numbers["guest_atoms"][np.repeat(chosen, numbers["guest_sizes"])] if known else []
            )

        def wall_atoms(vertices: Integers) -> Any:
            extra = vertices[vertices >= len(frame)] - len(frame)
            additives: Any = [] if census.additives is None else census.additives.guests[extra]
            return np.append(
                numbers["water_atoms"][vertices[vertices < len(frame)]], guest_atoms(additives)
            )

        groups = {name: wall_atoms(cages[name].waters) for name in cages.counts}
        groups["cages"] = wall_atoms(cages.waters)
        groups["guests"] = guest_atoms(census.occupants.guests.of(cages._mask))
        return "".join(
            f"[ frame{frame.index}_{name.translate(_GROUP_NAME)} ]\n{_wrapped(atoms)}"
            for name, atoms in groups.items()
            if len(atoms)
        )


_GROUP_NAME = str.maketrans(" ", "_", "[]")


def _wrapped(atoms: Any) -> str:
    numbers = np.sort(np.asarray(atoms, dtype=np.int64)) + 1
    whole = len(numbers) // 15 * 15
    rest = " ".join(map(str, numbers[whole:].tolist()))
    return lines(" ".join(["%d"] * 15), numbers[:whole].reshape(-1, 15)) + rest + "\n" * bool(rest)


class XvgWriter(Writer):
    """Written at the end, when all the types are known."""

    def __init__(self, path: str, types: Sequence[str]) -> None:
        super().__init__(path, types)
        self._rows: list[tuple[int, float | None, dict[str, int]]] = []

    def frame_text(self, cages: Cages) -> str:
        frame = cages._census.located
        self._rows.append((frame.index, frame.time, cages.counts))
        return ""

    def add_counts(self, frame: int, time: float | None, counts: dict[str, int]) -> None:
        """For a frame whose cages are not at hand."""
        self._rows.append(
            (frame, time, {n: c for n, c in counts.items() if not self.types or n in self.types})
        )
        self._write("")

    def closing_text(self) -> str:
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
        rows = [
            " ".join(
                map(
                    str,
                    [
                        time if timed else frame,
                        sum(counts.values()),
                        *(counts.get(n, 0) for n in names),
                    ],
                )
            )
            for frame, time, counts in self._rows
        ]
        return "\n".join([*header, *rows, ""])
