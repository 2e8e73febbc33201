"""What the readers of all text formats share: finding a frame, and scanning its atoms."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from cagefind import _core
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError, warn
from cagefind._input.formats.lines import Lines, decode
from cagefind._input.formats.templates import Role, template_of
from cagefind._input.snapshot import (
    Atoms,
    CutOffError,
    FileIndex,
    Label,
    Mark,
    Reader,
    Sink,
    Snapshot,
    Stamp,
    threads_for,
)
from cagefind._input.stretches import StreamStretches, Stretches

MAX_ATOMS = 4_000_000_000
_FRAMES_PER_MARK = 16
# A frame with more lines has all the threads to itself, and so is no model for workers.
_MOST_MODEL_LINES = 300_000
_USUAL_LAYOUT = {"time_factor": 1, "time_divisor": 1, "box_unit": 1, "is_scaled": False} | {
    "box_places": range(9),
    "box_factors": [1] * 9,
}


class TextReader(Reader):
    """The base of the text formats, which need only say how to take the next frame from `lines`."""

    #: What one frame passes on to the next. It is replaced, never changed in place.
    carried: Any = None
    #: Of the frame that `next_frame` took last, whether or not it was parsed.
    stamp = Stamp()
    #: Whether `take_atoms` leaves the atoms' ids, in the file's order, in `ids`.
    keeps_ids = False

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        self.lines = Lines(source)
        self.position = 0  # the number of the next frame
        self._scanner = _core.AtomScanner()
        self._labels: list[Label] = []
        self._sink: Sink | None = None
        #: Of the latest frame: its first line's number, its atoms' layout, and what it states.
        self._first_line, self._layout_of_rows, self._stated = 1, "", dict[str, Any]()
        #: The numbers of the lines that `scan` has had of that frame.
        self._rows = range(0)

    def next_frame(self, parse: bool) -> Snapshot | bool:
        """False at the end of the file; otherwise the frame if `parse`, else True."""
        raise NotImplementedError

    def label(self, text: bytes) -> Label:
        """The Label for the scanner's text."""
        raise NotImplementedError

    def close(self) -> None:
        self.lines.close()

    def read(self, frame: int) -> Snapshot | None:
        if self.index.count is not None and frame >= self.index.count:
            return None
        self._go_near(frame)
        while found := self._advance(parse=self.position == frame):
            if isinstance(found, Snapshot):
                if fraction := self.lines.fraction_taken():
                    self.index.estimate = round(self.position / fraction)
                found.time, found.step = self.stamp
                self._stated = {n: getattr(found, n) for n in ("box", "origin", "transform")}
                return found
        self.index.count = self.position
        return None

    def stamps(self) -> Iterator[Stamp]:
        self._go_near(0)
        while self.position != self.index.count and self._advance(parse=False):
            yield self.stamp
        self.index.count = self.position

    def variable_parts(self, head: bytes) -> tuple[list[Role], dict[str, Any]] | None:
        """The numbers that may change in a frame like the latest, and members of its TextLayout."""
        return None

    def rows_among(self, text: bytes) -> range:
        """Which of the latest frame's lines are between its head and its foot."""
        return range(self._rows.start - self._first_line, self._rows.stop - self._first_line)

    def stretches(self) -> Stretches | None:
        lines = self.lines
        text, lines.copy = bytes(lines.copy or b""), None
        if not text or lines.exhausted:
            return None
        rows, size = self.rows_among(text), text.count(b"\n")
        start, stop = (_core.count_lines(text, n, 1)[1] for n in (rows.start, rows.stop))
        head, foot = text[:start], text[stop:]
        if (parts := self.variable_parts(head)) is None:
            return None
        has_box = self._stated["box"] is not None
        roles = [(pattern, "" if x == "b" and not has_box else x) for pattern, x in parts[0]]
        if (template := template_of(head, foot, roles)) is None:
            return None
        stated = {n: () if x is None else x.ravel().tolist() for n, x in self._stated.items()}
        layout = _USUAL_LAYOUT | stated | template | parts[1]
        try:
            kind = _core.TextFormat(
                layout | {"n_rows": len(rows), "rows": self._layout_of_rows.encode()}, text
            )
        except CagefindError:
            return None
        model, number = _core.Stretch(kind, size, text=text), lines.number

        def go_to(n_frames: int, place: Any) -> None:
            self.position += n_frames
            (lines.seek if lines.seekable else lines.put_back)(place, number + n_frames * size)

        if lines.seekable:
            lines.free_buffer()
            return Stretches(kind, model, lines.fileno(), lines.offset, go_to)
        return StreamStretches(kind, model, size, lines.take_lines, go_to)

    def _go_near(self, frame: int) -> None:
        marks = self.index.marks
        nearest = min(frame // _FRAMES_PER_MARK, len(marks) - 1)
        if marks and not nearest * _FRAMES_PER_MARK <= self.position <= frame:
            self.lines.seek(marks[nearest].offset, marks[nearest].line)
            self.position, self.carried = nearest * _FRAMES_PER_MARK, marks[nearest].carried
        elif frame < self.position:
            self.lines.close()
            self.lines, self.position, self.carried = Lines(self.source), 0, None

    def _advance(self, parse: bool) -> Snapshot | bool:
        lines, marks = self.lines, self.index.marks
        if lines.seekable and self.position == len(marks) * _FRAMES_PER_MARK:
            marks.append(Mark(lines.offset, lines.number, self.carried))
        lines.copy = bytearray() if parse and self.keeps_model else None
        self._first_line = lines.number
        try:
            found = self.next_frame(parse)
            if not found and lines.broke_off:
                raise CutOffError
        except CutOffError:
            if self.position == 0:
                raise CutOffError(
                    f"the file ends inside its first frame, after line {lines.number - 1}; "
                    "it is cut off, or its atom count is wrong"
                ) from None
            warn(
                f"{self.source} is cut off in frame {self.position}; the frames before it are used"
            )
            return False
        self.position += bool(found)
        return found

    def scan(
        self, pieces: Iterable[tuple[memoryview, int]], layout: str | None, count: int
    ) -> None:
        """Scans atom lines for `take_atoms`, or with no layout just passes over them."""
        threads = self.lines.threads = threads_for(count, self.threads)
        self._sink = self.overflow(count) if self.overflow and layout else self._sink
        self._layout_of_rows = layout or ""
        self._rows = range(self.lines.number, self.lines.number + count)
        for text, first_line in pieces:
            if max(count, first_line - self._first_line) > _MOST_MODEL_LINES:
                self.lines.copy = None
            if layout:
                self._scanner.scan(
                    text, layout.encode(), first_line, 0 if self._sink else count, threads
                )
                if self._sink:
                    self._sink(*self._scanner.take(threads)[:4])

    @property
    def has_overflowed(self) -> bool:
        """Whether the atoms that were scanned went to `overflow`."""
        return self._sink is not None

    def take_atoms(self) -> tuple[Floats, Atoms]:
        """The atoms scanned, in the order of their ids if they have them. None that overflowed."""
        threads = self.lines.threads
        positions, label_of, molecules, ids, residues, serials = self._scanner.take(threads)
        self._labels += map(self.label, self._scanner.labels(len(self._labels)))
        self._sink = None
        self.ids = ids if self.keeps_ids else None
        order, repeated = _core.order_by(ids, threads)
        if repeated is not None:
            warn(
                f"{self.source}, frame {self.position}: atom id {repeated} is used twice; "
                "every row is kept, but waters may be numbered differently in this frame"
            )
        if order is not None:
            positions, label_of = positions.take(order, axis=0), label_of.take(order)
            molecules = molecules.take(order) if len(molecules) else molecules
        serials = _core.serial_starts(ids, order) if len(ids) else serials
        atoms = Atoms(self._labels, label_of, serials=serials if len(serials) else None)
        if len(molecules):
            residues = residues if len(residues) else molecules.view("i4")
            atoms = atoms._replace(molecules=molecules, residues=residues)
        return positions, atoms

    def forget_labels(self) -> None:
        """Empties the cache, when the scanner's labels come to mean something else."""
        self._scanner, self._labels = _core.AtomScanner(), []

    def fail(self, expected: str, line: str) -> NoReturn:
        """Reports the line just taken."""
        shown = "".join(c if c.isprintable() else "?" for c in line.strip()[:70].expandtabs(1))
        raise CagefindError(f"line {self.lines.number - 1}: expected {expected}, found '{shown}'")

    def atom_count(self, line: str) -> int:
        words = line.split()
        if not is_count(line):
            self.fail("the number of atoms", line)
        if len(words[0]) > 18 or int(words[0]) > MAX_ATOMS:
            self.fail(f"at most {MAX_ATOMS:,} atoms", line)
        return int(words[0])

    def numbers(self, line: str, counts: tuple[int, ...], expected: str) -> list[float]:
        """The line as one of these counts of finite numbers, before any comment."""
        values = to_numbers(line.partition("#")[0].split())
        if values is None or len(values) not in counts:
            self.fail(expected, line)
        return values


def is_count(line: str) -> bool:
    words = line.partition("#")[0].split()
    return (
        len(words) == 1
        and words[0].isascii()
        and words[0].isdecimal()
        and "#" not in line.split()[0]
    )


def to_numbers(words: Iterable[str]) -> list[float] | None:
    try:
        values = [float(word.replace(",", ".").lower().replace("d", "e")) for word in words]
    except ValueError:
        return None
    return values if all(map(math.isfinite, values)) else None


def clean(text: bytes) -> str:
    return sys.intern(decode(text).strip())
