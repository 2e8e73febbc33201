"""PDB: one structure, or frames that end at ENDMDL or END, each with the latest CRYST1 box."""

from __future__ import annotations

import io
import re
from itertools import pairwise
from typing import Any, NamedTuple

from cagefind._base.arrays import box_from_cell
from cagefind._base.errors import warn
from cagefind._input.formats.comments import stamp_in, stamp_roles, units_in
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import TextReader, clean, to_numbers
from cagefind._input.snapshot import CutOffError, Label, Snapshot, in_unit

_ATOM = re.compile(rb"^(?:ATOM|HETATM)", re.MULTILINE)
_CP2K_STEP = b"REMARK    Step "


class _Headers(NamedTuple):
    cell: tuple[float, ...] = ()
    space_group: str = ""
    in_model: bool = False


class PdbReader(TextReader):
    """Reads PDB files. A CRYST1 record holds until the next."""

    def label(self, text: bytes) -> Label:
        return Label(residue=clean(text[4:9]), name=clean(text[:4]), element=clean(text[9:]))

    def next_frame(self, parse: bool) -> Snapshot | bool:
        lines, title, has_atoms = self.lines, "", False
        headers: _Headers = self.carried or _Headers()
        while True:
            for text, first in lines.until(b"END", b"MODEL", b"CRYST1", b"TITLE", _CP2K_STEP):
                has_atoms = has_atoms or bool(_ATOM.search(text))
                if lines.unterminated and lines.exhausted and has_atoms and self.position > 0:
                    raise CutOffError
                self.scan([(text, first)], "pdb" if parse else None, 0)
            # Without END records, a frame ends where the next one's headers begin.
            if has_atoms and lines.peek(5) in (b"MODEL", b"TITLE"):
                break
            line = lines.line()
            if line is None and not has_atoms:
                if title or headers.in_model:
                    raise CutOffError
                return False
            if line is None:
                self._check_ending(headers)
                break
            if line.startswith("END"):
                headers = headers._replace(in_model=False)
                if has_atoms:
                    break
            elif lines.unterminated and lines.exhausted:
                raise CutOffError
            elif line.startswith("CRYST1"):
                group = "" if "\t" in line else line[55:66].strip()
                headers = headers._replace(cell=self._cell(line), space_group=group)
            elif line.startswith("MODEL"):
                headers = headers._replace(in_model=True)
            else:
                title += line
        self.carried, self.stamp = headers, stamp_in(title)
        return self._snapshot(headers, title) if parse else True

    def rows_among(self, text: bytes) -> range:
        lines = io.BytesIO(text)
        places = [i for i, line in enumerate(lines) if line.startswith((b"ATOM", b"HETATM"))]
        return range(places[0], places[-1] + 1)

    def variable_parts(self, head: bytes) -> tuple[list[Role], dict[str, Any]]:
        roles, members = stamp_roles(head)
        roles += [(r"(?m)^CRYST1(.{27})", "b"), (r"(?m)^(?:TITLE|MODEL|REMARK)(.*)", "n")]
        angles = self.carried.cell[3:] or (90, 90, 90)
        return roles, members | {
            "box_places": (0, 0, 0, 1, 1, 1, 2, 2, 2),
            "box_factors": box_from_cell(1, 1, 1, *angles).ravel().tolist(),
            "box_unit": units_in(head.decode("latin-1")).box,
        }

    def _check_ending(self, headers: _Headers) -> None:
        if self.position > 0 or self.lines.broke_off:
            raise CutOffError
        if headers.in_model:
            warn(f"{self.source} has no ENDMDL after its only model; check that it is whole")

    def _cell(self, line: str) -> tuple[float, ...]:
        edges = (6, 15, 24, 33, 40, 47, 54)
        values = to_numbers(line[a:b] for a, b in pairwise(edges))
        if values is None or "\t" in line:
            values = self.numbers(
                " ".join(line.split()[1:7]), (6,), "three lengths and three angles"
            )
        # A cube of 1 Å is how PDB says that there is no box.
        return () if max(values[:3]) <= 1 else tuple(values)

    def _snapshot(self, headers: _Headers, title: str) -> Snapshot:
        box = box_from_cell(*headers.cell) if headers.cell else None
        snapshot = in_unit(Snapshot(*self.take_atoms(), box), *units_in(title))
        if box is None or headers.space_group.replace(" ", "") in ("", "P1"):
            return snapshot
        from cagefind._input.formats.symmetry import expand_by_name

        return expand_by_name(snapshot, headers.space_group, self.source)
