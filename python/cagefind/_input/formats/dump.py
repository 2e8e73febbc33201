"""LAMMPS dump: ITEM blocks, the last of which names the columns of the atoms."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Periodic
from cagefind._base.errors import CagefindError
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import TextReader, clean, to_numbers
from cagefind._input.snapshot import CutOffError, Label, Snapshot, Stamp
from cagefind._input.units import LAMMPS, in_daltons

_LABEL_COLUMNS = ("type", "typelabel", "element", "mass")


class _Bounds(NamedTuple):
    box: Floats
    origin: Floats
    periodic: Periodic


class DumpReader(TextReader):
    """Reads LAMMPS dumps of atoms."""

    _label_columns: tuple[str, ...] = ()

    def label(self, text: bytes) -> Label:
        given = dict(zip(self._label_columns, clean(text).split(" "), strict=False))
        kind = given.get("type", "")
        mass = to_numbers([given.get("mass", "")])
        return Label(
            name=given.get("typelabel", "" if kind.isdecimal() else kind),
            element=given.get("element", ""),
            type=kind,
            mass=in_daltons(mass[0], self.carried) if mass else None,
        )

    def next_frame(self, parse: bool) -> Snapshot | bool:
        lines = self.lines
        line = lines.content()
        if line is None:
            return False
        if lines.unterminated and lines.exhausted:
            raise CutOffError
        step = count = time = bounds = None
        while (words := line.lstrip("\ufeff").split())[:2] != ["ITEM:", "ATOMS"]:
            item = words[1:] if words[:1] == ["ITEM:"] else []
            if item[:1] == ["TIMESTEP"]:
                step = int(self.numbers(lines.header(), (1,), "the time step")[0])
            elif item[:1] == ["TIME"]:
                time = self.numbers(lines.header(), (1,), "the time")[0]
            elif item[:1] == ["UNITS"]:
                self.carried = lines.header().strip()  # only the first frame states it
            elif item[:3] == ["NUMBER", "OF", "ATOMS"]:
                count = self.atom_count(lines.header())
            elif item[:2] == ["BOX", "BOUNDS"]:
                bounds = self._bounds(item[2:])
            else:
                self.fail("an ITEM: line of a dump of atoms (is the last atom count right?)", line)
            line = lines.header()
        if count is None or bounds is None:
            self.fail("NUMBER OF ATOMS and BOX BOUNDS before the atoms", line)

        layout, scaled = self._layout(words[2:])
        self._is_scaled = scaled
        self.scan(lines.rows(count, ends_frame=True), layout if parse else None, count)
        unit, picoseconds = LAMMPS.get(self.carried, (1.0, None))
        self.stamp = Stamp(
            None if time is None or picoseconds is None else time * picoseconds, step
        )
        if not parse:
            return True
        positions, atoms = self.take_atoms()
        transform = None
        if scaled or unit != 1:
            transform = unit * (np.vstack([bounds.box, bounds.origin]) if scaled else np.eye(4, 3))
        box = bounds.box * unit
        self.index.lacks_ids |= "i" not in layout
        origin = bounds.origin * unit
        return Snapshot(
            positions, atoms, box, bounds.periodic, unit=unit, transform=transform, origin=origin
        )

    def _bounds(self, words: list[str]) -> _Bounds:
        flags = [word == "pp" for word in words if re.fullmatch("[pfsm]{2}", word)]
        x, y, z = flags if len(flags) == 3 else (True, True, True)
        size = (4,) if "abc" in words else (3,) if "xy" in words else (2,)
        expected = f"{size[0]} numbers for the box"
        rows = np.array([self.numbers(self.lines.header(), size, expected) for _ in range(3)])
        cell = _core.dump_cell(rows.ravel())
        return _Bounds(cell[:3], cell[3], (x, y, z))

    def variable_parts(self, head: bytes) -> tuple[list[Role], dict[str, Any]]:
        unit, picoseconds = LAMMPS.get(self.carried, (1.0, None))
        roles = [(r"TIMESTEP.*\n(.*)", "s"), (r"BOUNDS.*\n(.*\n.*\n.*)", "b")]
        roles += [(r"ITEM:\s*TIME\b.*\n(.*)", "n" if picoseconds is None else "t")]
        members = {"time_factor": picoseconds or 1, "box_places": (), "box_unit": unit}
        return roles, members | {"is_scaled": self._is_scaled}

    def _layout(self, columns: list[str]) -> tuple[str, bool]:
        """The scanner's layout, and whether the coordinates are fractions of the box."""
        columns = columns or ["id", "type", "xs", "ys", "zs"]  # as the oldest versions wrote
        for suffix in ("", "u", "s", "su"):
            if all(axis + suffix in columns for axis in "xyz"):
                break
        else:
            raise CagefindError(
                f"line {self.lines.number - 1}: no coordinates among the columns "
                f"{' '.join(columns)!r}; dump x y z, xu yu zu, xs ys zs or xsu ysu zsu"
            )
        roles = {"id": "i", "mol": "m"} | {axis + suffix: axis for axis in "xyz"}
        roles |= dict.fromkeys(_LABEL_COLUMNS, "l")
        label_columns = tuple(name for name in dict.fromkeys(columns) if name in _LABEL_COLUMNS)
        if label_columns != self._label_columns:
            self._label_columns = label_columns
            self.forget_labels()
        return "=" + "".join(roles.pop(name, ".") for name in columns), "s" in suffix
