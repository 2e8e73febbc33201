"""cagen's three files: rings and cages as PDB, and a table of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import IO, Any

import numpy as np

from .._analysis.survey import basic_record
from .._arrays import row_numbers
from .._find import cages_of
from .._frame import Frame
from .._network import Rings, rings_of
from .._search import Search
from .._trajectory import Trajectory
from .._writers.pdb import PdbWriter, pdb_model
from .files import create


def write_files(
    trajectory: Trajectory,
    search: Search,
    threads: int,
    ring_path: str,
    cage_path: str,
    count_path: str,
) -> Iterator[tuple[Frame, dict[str, Any]]]:
    """Yields each frame and its record once it is written."""
    records: list[dict[str, Any]] = []
    files: list[IO[bytes]] = []
    cage_text = PdbWriter(cage_path, ())
    with ExitStack() as stack:
        for frame in stack.enter_context(closing(trajectory._frames(threads))):
            rings = rings_of(frame, search, threads)
            cages = cages_of(rings, search, threads)
            if not files:
                files = [stack.enter_context(create(p)) for p in (ring_path, cage_path, count_path)]
                stack.callback(_finish, files, records)
            cage_text.frames = len(records)
            files[0].write(_ring_model(len(records) + 1, frame, rings, search.ray_offset).encode())
            files[1].write(cage_text.frame_text(cages).encode())
            records.append(basic_record(frame, len(rings.bonds), rings.counts, cages.counts))
            yield frame, records[-1]


def _finish(files: list[IO[bytes]], records: list[dict[str, Any]]) -> None:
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


def _ring_model(number: int, frame: Frame, rings: Rings, offset: float) -> str:
    """Each ring is a residue: its oxygens, a P at its centre, and an H at the end of its normal."""
    offsets = rings._listing[0].astype(np.int64)
    oxygens, centres, normals = rings._handle.geometry(rings._threads)
    ring_of, count = row_numbers(offsets), len(rings)
    following = np.arange(1, len(oxygens) + 1)
    following[offsets[1:] - 1] = offsets[:-1]
    markers = len(oxygens) + np.arange(count)
    edges = np.column_stack(
        [np.append(np.arange(len(oxygens)), markers), np.append(following, markers + count)]
    )
    molecules = np.concatenate([ring_of, np.arange(count), np.arange(count)])
    order = np.argsort(molecules, kind="stable")
    return pdb_model(
        number,
        frame,
        names=np.repeat(["OW", "P", "H"], [len(oxygens), count, count])[order],
        residues=np.char.add("R", rings.sizes.astype(str))[molecules[order]],
        molecules=molecules[order] + 1,
        positions=np.vstack([oxygens, centres, centres + offset * normals])[order],
        b_factors=rings.deviations[molecules[order]],
        edges=np.argsort(order)[edges],
    )
