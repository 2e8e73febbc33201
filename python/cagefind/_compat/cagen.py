"""cagen's three files: rings and cages as PDB, and a table of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import IO

import numpy as np

from cagefind import _core
from cagefind._base.arrays import row_numbers, slices
from cagefind._base.frame import Frame
from cagefind._base.records import Record, Records
from cagefind._base.text import Text
from cagefind._compat.files import create
from cagefind._input.frame_source import FrameSource
from cagefind._run.analyser import Analyser, Job
from cagefind._run.settings import Settings
from cagefind._search.cages import selection_of
from cagefind._search.network import core_rings, rings_of
from cagefind._view.writers.base import ExportOptions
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
    cage_text = PdbWriter(cage_path, ExportOptions())
    analyser, search = Analyser(Job(settings, keeps_cages=True)), settings.search
    with ExitStack() as stack:
        for frame in stack.enter_context(closing(source.frames(threads))):
            rings = core_rings(rings_of(frame, search, threads)).core
            analysed = analyser.analyse(analyser.get_ready(frame, 0), rings, threads)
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

    sizes = np.diff(offsets)
    ring_of = np.arange(len(sizes)).repeat(sizes + 2)
    # Among the atoms, the places of the oxygens and of each P.
    corners = np.arange(offsets[-1]) + 2 * row_numbers(offsets)
    markers = offsets[1:] + 2 * np.arange(len(sizes))
    names, positions = np.full(len(ring_of), b"OW"), np.empty((len(ring_of), 3))
    positions[corners] = oxygens
    names[markers], positions[markers] = b"P", centres
    names[markers + 1], positions[markers + 1] = b"H", centres + offset * normals
    following = corners + 1
    following[offsets[1:] - 1] -= sizes
    edges = np.column_stack([np.append(corners, markers), np.append(following, markers + 1)])

    def atoms(rows: slice) -> Text:
        own = ring_of[rows]
        return pdb_atoms(
            rows.start, names[rows], residues[sizes[own]], own + 1, positions[rows], deviations[own]
        )

    return pdb_model(number, frame, len(ring_of), map(atoms, slices(len(ring_of))), edges, threads)
