"""AMBER's restart as text: a count and a time, positions, perhaps velocities, perhaps the box."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats, as_box
from cagefind._base.errors import CagefindError
from cagefind._input.formats.text import TextReader, to_numbers
from cagefind._input.snapshot import CutOffError, Snapshot, Stamp

_WIDTH = 12


class RestartReader(TextReader):
    def next_frame(self, parse: bool) -> Snapshot | bool:
        if self.position > 0 or self.lines.line() is None:
            return False
        first, *time = self.lines.header().split() or [""]
        count = self.atom_count(first)
        self.stamp = Stamp(stated[0] if (stated := to_numbers(time[:1])) else None)
        values = self._values()
        if len(values) < 3 * count:
            raise CutOffError
        rest = len(values) - 3 * count
        # For one or two atoms, a box could pass for velocities.
        n_box = rest - 3 * count if rest >= 3 * count and rest != 6 else rest
        if n_box not in (0, 3, 6):
            raise CagefindError(
                f"after the positions of its {count} atoms come {rest} numbers, which are neither "
                "velocities nor a box; it is cut off, or its atom count is wrong"
            )
        cell = values[len(values) - n_box :]
        box = as_box(cell) if cell[:3].any() else None
        return Snapshot(values[: 3 * count].reshape(-1, 3).copy(), None, box) if parse else True

    def _values(self) -> Floats:
        """All the numbers that are left. Wide ones touch, so they go by their columns."""
        values: list[float] = []
        while (line := self.lines.content()) is not None:
            line = line.rstrip()
            fields = (line[i : i + _WIDTH] for i in range(0, len(line), _WIDTH))
            some = to_numbers(line.split()) or to_numbers(fields)
            if some is None:
                self.fail(f"numbers that are {_WIDTH} columns wide", line)
            values += some
        return np.array(values)
