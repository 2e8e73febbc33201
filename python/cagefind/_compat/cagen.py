"""cagen's three files: rings and cages as PDB, and a table of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import IO

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Integers, row_numbers, slices
from cagefind._base.frame import Frame
from cagefind._base.records import Record, Records
from cagefind._base.text import Text
from cagefind._compat.files import create
from cagefind._input.frame_source import FrameSource
from cagefind._run.analyser import Analyser, Job
from cagefind._run.settings import Settings
from cagefind._search.cages import selection_of
from cagefind._search.network import core_rings, rings_of
from cagefind._view.writers.base import Wishes
from cagefind._view.writers.orientation import Upright
from cagefind._view.writers.pdb import PdbWriter, pdb_atoms, pdb_model


def write_files(
    source: FrameSource,
    settings: Settings,
    threads: int,
    ring_path: str,
    cage_path: str,
    count_path: str,
) -> Iterator[tuple[Frame, Records]]:
    """Yields each frame and its record once it is written."""
    records: list[Record] = []
    files: list[IO[bytes]] = []
    cage_text = PdbWriter(cage_path, Wishes())
    analyser, search = Analyser(Job(settings, keeps_cages=True)), settings.search
    with ExitStack() as stack:
        for frame in stack.enter_context(closing(source.frames(threads))):
            rings, prepared, _ = core_rings(rings_of(frame, search, threads))
            assert prepared is not None
            analysed = analyser.analyse(analyser.get_ready(prepared), rings, threads)
            assert analysed.cages is not None
            if not files:
                files = [stack.enter_context(create(p)) for p in (ring_path, cage_path, count_path)]
                stack.callback(_finish, files, records)
            cage_text.frames = len(records)
            ring_model = b"".join(
                _ring_model(len(records) + 1, frame, rings, search.ray_offset, threads)
            )
            cage_model = b"".join(cage_text.frame_text(selection_of(analysed.cages)))
            files[0].write(ring_model)
            files[1].write(cage_model)
            records.append(analysed.record())
            yield frame, Records(analysed.result.record())


def _finish(files: list[IO[bytes]], records: list[Record]) -> None:
    totals: Counter[str] = Counter()
    for record in records:
        totals.update(record["counts"])
    names = sorted(totals, key=lambda name: (-totals[name], name))
    rows = [["#frame", "time(ps)", "total", *(name.replace(" ", "-") for name in names)]]
    for r in records:
        time = "nan" if r["time"] is None else r["time"]
        rows.append([r["frame"], time, r["total"], *(r["counts"].get(name, 0) for name in names)])
    table = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    for file, text in zip(files, ("END\n", "END\n", table), strict=True):
        file.write(text.encode())


def _ring_model(
    number: int, frame: Frame, rings: _core.Rings, offset: float, threads: int
) -> Iterator[Text]:
    """Each ring is a residue: its oxygens, a P at its centre, and an H at the end of its normal."""
    offsets = rings.listing(threads)[0].astype(np.int64)
    oxygens, centres, normals = map(Upright(frame.box), rings.geometry(threads))
    deviations = rings.deviations(threads)
    residues = np.array([f"R{size}" for size in range(np.diff(offsets).max(initial=0) + 1)], "S")

    def layout(rows: slice) -> tuple[int, Integers, Integers]:
        """The atoms before some rings, and among theirs the places of each O and each P."""
        starts = offsets[rows.start : rows.stop + 1] - offsets[rows.start]
        before = int(offsets[rows.start]) + 2 * rows.start
        corners = np.arange(starts[-1]) + 2 * row_numbers(starts)
        return before, corners, starts[1:] + 2 * np.arange(len(starts) - 1)

    def atoms(rows: slice) -> Text:
        before, corners, markers = layout(rows)
        sizes = np.diff(offsets[rows.start : rows.stop + 1])
        ring_of = np.arange(rows.start, rows.stop).repeat(sizes + 2)
        names, positions = np.full(len(ring_of), b"OW"), np.empty((len(ring_of), 3))
        positions[corners] = oxygens[offsets[rows.start] : offsets[rows.stop]]
        names[markers], positions[markers] = b"P", centres[rows]
        names[markers + 1], positions[markers + 1] = b"H", centres[rows] + offset * normals[rows]
        return pdb_atoms(
            before,
            names=names,
            residues=residues[sizes].repeat(sizes + 2),
            molecules=ring_of + 1,
            positions=positions,
            b_factors=deviations[ring_of],
        )

    def edges(rows: slice) -> Integers:
        before, corners, markers = layout(rows)
        sizes = np.diff(offsets[rows.start : rows.stop + 1])
        following = corners + 1
        following[np.cumsum(sizes) - 1] -= sizes
        ends = [np.append(corners, markers), np.append(following, markers + 1)]
        return before + np.column_stack(ends)

    return pdb_model(
        number,
        frame,
        len(oxygens) + 2 * len(rings),
        map(atoms, slices(len(rings))),
        np.concatenate([*map(edges, slices(len(rings)))]),
        threads,
    )
