"""Files that ASE or MDAnalysis reads for us, and what must be mended in what they give."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._core import shortest_decimal
from cagefind._input.formats.compression import scratch_folder, unpacked
from cagefind._input.formats.foreign_names import Foreign, foreign_formats
from cagefind._input.formats.libraries import check_counts, library_errors
from cagefind._input.formats.objects import ase_snapshot, mdanalysis_atoms, mdanalysis_snapshot
from cagefind._input.snapshot import (
    Atoms,
    CutOffError,
    FileIndex,
    Label,
    Reader,
    Snapshot,
    atoms_from_labels,
    report_cut,
)


def open_foreign(path: str, index: FileIndex, threads: int) -> Reader:
    """The reader of the first library that can read the first frame."""
    failures = []
    for found in foreign_formats(path):
        kind = _MENDED.get(found.name, AseFile if found.library == "ASE" else MDAnalysisFile)
        try:
            return kind(path, index, threads, found)
        except CutOffError:
            raise
        except CagefindError as error:
            failures.append(str(error))
            index.count = None
    raise CagefindError("; ".join(failures))


class _ForeignFile(Reader):
    def __init__(self, source: str, index: FileIndex, threads: int, found: Foreign) -> None:
        super().__init__(source, index, threads)
        self.format, self._library, self._files = found.name, found.library, ExitStack()
        try:
            need(found.module, "formats")
            self.path = unpacked(source, self._files)
            check_counts(self.path, self.format)
            with library_errors(self._library):
                self.open()
                #: Until it is asked for.
                self._first = self.frame(0) if index.count != 0 else None
        except BaseException:
            self.close()
            raise

    def open(self) -> None:
        raise NotImplementedError

    def frame(self, number: int) -> Snapshot | None:
        raise NotImplementedError

    def read(self, frame: int) -> Snapshot | None:
        if self.index.count is not None and frame >= self.index.count:
            return None
        first, self._first = self._first, None
        with library_errors(self._library):
            return first if first and frame == 0 else self.frame(frame)

    def close(self) -> None:
        self._files.close()


class AseFile(_ForeignFile):
    """ASE reads a file from its start, so going back starts again."""

    def open(self) -> None:
        self._frames, self._position = self.frames(), 0

    def frames(self) -> Iterator[Snapshot]:
        read = import_module("ase.io").iread
        return map(ase_snapshot, read(self.path, ":", self.format, do_not_split_by_at_sign=True))

    def frame(self, number: int) -> Snapshot | None:
        if number < self._position:
            self.open()
        for snapshot in self._frames:
            self._position += 1
            if self._position > number:
                return snapshot
        self.index.count = self._position
        return None


class Gromos96File(AseFile):
    """ASE joins all frames into one, drops residues, and refuses a name that is no element's."""

    def frames(self) -> Iterator[Snapshot]:
        read = import_module("ase.io.gromos").read_gromos
        text = Path(self.path).read_text("latin-1")
        starts = [found.start() for found in re.finditer(r"^POSITION(RED)?\b", text, re.MULTILINE)]
        for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=False)):
            block, has_end, rest = text[start:end].partition("\nEND")
            box = re.search(r"^BOX\b.*?^END", rest, re.MULTILINE | re.DOTALL)
            if not has_end or (box is None and "\nBOX" in rest):
                report_cut(self.source, number)
                return
            rows = [row for row in block.splitlines()[1:] if row.strip() and row[0] != "#"]
            atoms = None if block.startswith("POSITIONRED") else _gromos_atoms(rows)
            points = (" ".join(row[0 if atoms is None else 24 :].split()[-3:]) for row in rows)
            plain = "".join(f"1 X H 1 {point}\n" for point in points)
            snapshot = ase_snapshot(
                read(io.StringIO(f"POSITION\n{plain}END\n{box[0] if box else ''}"))
            )
            snapshot.atoms, snapshot.unit = atoms, 10
            before = text[starts[number - 1] if number else 0 : start]
            if stamp := re.search(r"^TIMESTEP\s+(\d+)\s+(\S+)", before, re.MULTILINE):
                snapshot.step, snapshot.time = int(stamp[1]), float(stamp[2])
            yield snapshot


def _gromos_atoms(rows: list[str]) -> Atoms:
    words = [row.split() for row in rows]
    labels = [Label(residue=each[1], name=each[2]) for each in words]
    residues = [int(each[0]) for each in words]
    return atoms_from_labels(labels, residues, residues, [int(each[3]) for each in words])


class MDAnalysisFile(_ForeignFile):
    def open(self) -> None:
        mdanalysis = import_module("MDAnalysis")
        self.atoms: Atoms | None = None
        if self.format in mdanalysis._PARSERS:
            universe = mdanalysis.Universe(
                self.path, format=self.format, topology_format=self.format
            )
            self.atoms, self.trajectory = mdanalysis_atoms(universe.atoms), universe.trajectory
        else:
            reader = mdanalysis.coordinates.core.get_reader_for(self.path, self.format)
            self.trajectory = reader(self.path, n_atoms=self.index.topology_size)
        self._files.callback(self.trajectory.close)
        self.index.count = len(self.trajectory)

    def frame(self, number: int) -> Snapshot | None:
        step = self.trajectory[number]
        return mdanalysis_snapshot(self.trajectory, step.positions, self.atoms)


class TngFile(_ForeignFile):
    """Through chemfiles, since MDAnalysis cannot open the TNG files of `gmx trjconv`."""

    def open(self) -> None:
        with _advising_trjconv():
            file = import_module("chemfiles").Trajectory(self.path, "r", "TNG")
        self._file = self._files.enter_context(file)
        self.index.count = self._file.nsteps

    def frame(self, number: int) -> Snapshot | None:
        with _advising_trjconv():
            frame = self._file.read_step(number)
        box = np.ascontiguousarray(frame.cell.matrix.T)
        time = shortest_decimal(frame["time"]) if "time" in frame.list_properties() else None
        positions = np.array(frame.positions).reshape(-1, 3)
        return Snapshot(positions, None, box if box.any() else None, time=time, unit=10)


def _advising_trjconv() -> Any:
    """The TNG library fails on double precision, and on frames that are few steps apart."""
    return library_errors("chemfiles", "; convert it with gmx trjconv -f FILE.tng -o FILE.xtc")


class AmberFile(MDAnalysisFile):
    """AMBER's text trajectory has only the box's lengths, so the angles are the topology's."""

    def frame(self, number: int) -> Snapshot | None:
        snapshot, given = super().frame(number), self.index.topology_box
        if snapshot and snapshot.box is not None and given is not None:
            lengths = snapshot.box.diagonal() / np.linalg.norm(given, axis=1)
            snapshot.box = given * lengths[:, None]
        return snapshot


class DlPolyFile(MDAnalysisFile):
    """MDAnalysis keeps the names, which ASE refuses, but turns the box without the atoms."""

    def open(self) -> None:
        if self.format == "CONFIG":  # MDAnalysis refuses blank lines at the end
            copy = scratch_folder(self._files) / "CONFIG"
            copy.write_bytes(Path(self.path).read_bytes().rstrip() + b"\n")
            self.path = str(copy)
        super().open()
        #: For each frame, the words of the line before its cell, and the cell.
        self._headers: list[tuple[list[str], Floats | None]] = []
        with open(self.path, encoding="latin-1") as lines:
            next(lines)
            if self.format == "CONFIG":
                words = next(lines).split()
                self._headers.append((words, _cell(lines) if words[1] != "0" else None))
                return
            for line in lines:
                if line.startswith("timestep"):
                    words = line.split()
                    self._headers.append((words, _cell(lines) if words[4] != "0" else None))

    def frame(self, number: int) -> Snapshot | None:
        words, box = self._headers[number]
        boundary = words[1 if self.format == "CONFIG" else 4]
        if boundary not in ("0", "1", "2", "3", "6"):
            raise CagefindError(f"its boundary, imcon {boundary}, is no parallelepiped")
        positions = self.trajectory[number].positions.astype(np.float64)
        snapshot = Snapshot(positions, self.atoms, box, (True, True, boundary != "6"))
        snapshot.states_periodic = True
        if self.format == "HISTORY":
            snapshot.step = int(words[1])
            snapshot.time = float(words[6]) if len(words) > 6 else snapshot.step * float(words[5])
        return snapshot


def _cell(lines: Iterator[str]) -> Floats:
    return np.array([next(lines).split()[:3] for _ in range(3)], dtype=np.float64)


_MENDED: dict[str, type[_ForeignFile]] = {
    "gromos": Gromos96File,
    "TNG": TngFile,
    **dict.fromkeys(("TRJ", "MDCRD", "CRDBOX"), AmberFile),
    "CONFIG": DlPolyFile,
    "HISTORY": DlPolyFile,
}
