"""GROMACS .gro: a title, an atom count, the atoms in fixed columns, and the box, in nm."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.errors import warn
from cagefind._input.formats.comments import stamp_in, stamp_roles
from cagefind._input.formats.lines import decimals, decode, is_filler
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import TextReader, clean, is_count
from cagefind._input.snapshot import CutOffError, Label, Snapshot


class GroReader(TextReader):
    """Reads GROMACS .gro files."""

    def label(self, text: bytes) -> Label:
        return Label(residue=clean(text[:5]), name=clean(text[5:]))

    def next_frame(self, parse: bool) -> Snapshot | bool:
        # A title may itself be blank or start with '#', so only the count after it tells.
        title, line = self.lines.raw_line(), self.lines.raw_line()
        while title is not None and is_filler(decode(title)) and not is_count(decode(line or b"")):
            title, line = line, self.lines.raw_line()
        if title is None:
            return False
        if line is None or (self.lines.unterminated and self.lines.exhausted):
            raise CutOffError
        self.raw_title = title
        count = self.atom_count(decode(line))
        self.read_atoms(count, parse)
        box = self._box(count)
        self.stamp = stamp_in(decode(title))
        return self.snapshot(box) if parse else True

    def variable_parts(self, head: bytes) -> tuple[list[Role], dict[str, Any]]:
        roles, members = stamp_roles(head)
        roles += [(r"\0([^#]*)", "b"), (r"(.*)\n.*\n\0", "n")]
        return roles, members | {"box_places": (0, 3, 4, 5, 1, 6, 7, 8, 2), "box_unit": 10}

    def read_atoms(self, count: int, parse: bool) -> None:
        self.scan(self.lines.rows(count, ends_frame=False), "gro" if parse else None, count)

    def snapshot(self, box: Floats | None) -> Snapshot:
        return Snapshot(*self.take_atoms(), box, unit=10)

    def _box(self, count: int) -> Floats | None:
        raw = self.lines.raw_line()
        if raw is None:
            raise CutOffError
        self.raw_box, line = raw, decode(raw)
        words = line.partition("#")[0].split()
        if any(word.count(".") > 1 for word in words):  # from 1000 nm on, "%10.5f" fields touch
            words = re.findall(r"-?\d+\.\d{5}", line)
        places = decimals(words[-1]) if words else -1
        if self.lines.unterminated and self.lines.exhausted:
            self._check_whole(words, places)
        self.carried = (len(words), places)  # by which the next frame's box is judged to be whole
        expected = f"the box (3 or 9 numbers) after the {count} atoms that the header announces"
        values = [*self.numbers(" ".join(words) or line, (3, 9), expected), 0, 0, 0, 0, 0, 0]
        ax, by, cz, ay, az, bx, bz, cx, cy = values[:9]
        return 10 * np.array([[ax, ay, az], [bx, by, bz], [cx, cy, cz]]) if any(values) else None

    def _check_whole(self, words: list[str], places: int) -> None:
        """A box line with no newline may have lost its end."""
        if len(words) not in (3, 9) or self.lines.broke_off:
            raise CutOffError
        if self.carried and (len(words), places) < self.carried:
            raise CutOffError
        if not self.carried and places < decimals(words[-2]):
            warn(
                f"{self.source} ends in '{words[-1]}' with no newline; check that its box is whole"
            )
