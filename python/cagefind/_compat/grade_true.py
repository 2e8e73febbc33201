"""GRADE's quantities, computed correctly."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress

import numpy as np

from cagefind import _core
from cagefind._base.arrays import row_numbers, slices
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame, atom_numbers, source_of
from cagefind._base.threads import map_in_order
from cagefind._compat.grade_options import Options
from cagefind._compat.grade_output import TYPES, Row
from cagefind._measures.order_parameters import measure_order
from cagefind._search.cages import Cages
from cagefind._search.find import cages_of
from cagefind._search.network import Rings, core_rings, rings_of
from cagefind._search.settings import Search


def _search(options: Options) -> Search:
    d1, d2 = (None if nm is None else 10 * nm for nm in (options.d1, options.d2))
    return Search(cutoff=10 * options.cutoff, angle=None, d1=d1, d2=d2, theta=options.theta)


def _standard_cages(rings: Rings, search: Search) -> list[Cages]:
    cages = cages_of(rings, search, 1)
    return [cages[(cages.types == name) & (cages.isomers == "standard")] for name in TYPES]


def _f4(frame: Frame, search: Search) -> str:
    f4 = measure_order(frame, search.cutoff, threads=1).f4
    if f4 is None:
        return "nan"
    return f" {f4:g}" if f4 > 0 else f"{f4:g}"


def rows(options: Options, threads: int) -> Generator[Row, None, None]:
    from cagefind._input.trajectory import Trajectory, frame_source_of

    search, step, dt = _search(options), abs(options.fr or 1), abs(options.dt or 1)

    def analyse(frame: Frame) -> Row:
        number = frame.index + 1
        rings = rings_of(frame, search, 1)
        kinds = _standard_cages(rings, search)
        # With -fr, the first frame at or after each multiple of -dt.
        due = number // dt > max(number - step, 0) // dt
        time = "" if frame.time is None else f"{frame.time:.10g}"
        if options.f4 and frame.hydrogens is None:
            warn("the water has no hydrogens, so F4 is undefined")
        solutes = _solutes(frame, options) if number == 1 else ""
        filled = [int((cages.occupancies > 0).sum()) for cages in kinds]
        counts = (rings.counts[5], rings.counts[6]), _count_cups(rings), [*map(len, kinds)], filled
        f4 = _f4(frame, search) if options.f4 else ""
        files = [_cage_file(c) if len(c) and (due or k == 2) else b"" for k, c in enumerate(kinds)]
        return Row(number, time and f"t= {time}", time, solutes, *counts, f4, files)

    source = frame_source_of(Trajectory(options.input, options.topology)[::step])
    with closing(source.frames(threads, keep_atoms=True)) as frames:
        yield from map_in_order(analyse, frames, threads)


def _count_cups(rings: Rings) -> list[int]:
    """The cups of chordless rings: five pentagons on a pentagon, and six on a hexagon."""
    offsets, members = _core.find_cups(core_rings(rings).core, 0, 1)
    is_pentagon = rings.sizes[members] == 5
    pentagons = np.bincount(row_numbers(offsets), is_pentagon, len(offsets) - 1)
    on_pentagon = is_pentagon[offsets[:-1]]
    return [int(((pentagons == 6) & (on_pentagon == wanted)).sum()) for wanted in (True, False)]


def _solutes(frame: Frame, options: Options) -> str:
    source = source_of(frame)
    assert source is not None
    atoms = Counter(np.repeat(frame.guest_names, np.diff(source.solutes.offsets)).tolist())
    renamed = {1: options.s1, 2: options.s2}
    parts = [
        f"solute{i}: {renamed.get(i) or name} {n} atoms"
        for i, (name, n) in enumerate(atoms.items(), 1)
    ]
    return (", ".join(parts) or "no solutes") + "\n"


def _cage_file(cages: Cages) -> bytes:
    """The cages' waters and the guests inside them, with the input's names and coordinates."""
    from cagefind._base.text import Text
    from cagefind._view.writers.base import plain_names
    from cagefind._view.writers.gromacs import gro_atoms, gro_frame

    frame = cages.frame
    assert frame is not None
    source, numbers = source_of(frame), atom_numbers(frame)
    assert source is not None
    assert source.layout is not None
    assert source.positions is not None
    names, positions = source.layout.atoms, source.positions
    waters = numbers["water_atoms"][cages.waters]
    inside, guest_sizes = cages.guest_classes == "guest", numbers["guest_sizes"]
    atoms = np.append(waters, numbers["guest_atoms"][np.repeat(inside, guest_sizes)])
    sizes = np.append(np.full(len(waters), waters.shape[1]), guest_sizes[inside])

    label_of = names.label_of[atoms]
    residues = np.array(names.residues)[label_of]
    guessed = np.repeat(np.append(np.full(len(waters), "SOL"), frame.guest_names[inside]), sizes)
    molecules = np.repeat(np.arange(1, len(sizes) + 1), sizes)
    words = plain_names(names.names, 5)

    def lines(rows: slice) -> Text:
        given = np.where(residues[rows] == "", guessed[rows], residues[rows])
        labels = plain_names(given, 5), words[label_of[rows]]
        return gro_atoms(rows.start, molecules[rows], *labels, positions[atoms[rows]])

    pieces = map(lines, slices(len(atoms)))
    return b"".join(gro_frame("Generated by cagefind :", frame, frame.box, len(atoms), pieces))


class TrueNumbers:
    """Finds the first frame in which GRADE's counts are wrong, and the first in which its F4 is."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._found: dict[str, tuple[int, str]] = {}
        self._lock = threading.Lock()

    def _is_open(self, what: str, row: Row) -> bool:
        return row.frame < self._found.get(what, (2**62, ""))[0] and (
            what == "counts" or bool(row.f4)
        )

    def is_wanted(self, row: Row) -> bool:
        return self._is_open("counts", row) or self._is_open("f4", row)

    def compare(self, row: Row, make_frame: Callable[[], Frame]) -> None:
        # GRADE accepts settings, such as -r 0, for which there is no true answer.
        with suppress(CagefindError):
            frame, search = make_frame(), _search(self._options)
            if self._is_open("f4", row):
                self._note("f4", row, "F4", row.f4.strip(), _f4(frame, search).strip())
            if self._is_open("counts", row):
                true = [len(cages) for cages in _standard_cages(rings_of(frame, search, 1), search)]
                spelled = ("/".join(map(str, counts)) for counts in (row.cages, true))
                self._note("counts", row, "5¹²/6²5¹²/6⁴5¹² cages", *spelled)

    def _note(self, what: str, row: Row, name: str, theirs: str, true: str) -> None:
        with self._lock:
            if theirs != true and true != "nan" and self._is_open(what, row):
                self._found[what] = (
                    row.frame,
                    f"{name} in frame {row.frame}: GRADE {theirs}, true {true}",
                )

    def notice(self) -> str:
        if not self._found:
            return ""
        differences = "; ".join(self._found[what][1] for what in sorted(self._found))
        return (
            f"these are GRADE's numbers, and the true ones differ ({differences}). "
            f"For the true ones run: {self._options.command()}"
        )
