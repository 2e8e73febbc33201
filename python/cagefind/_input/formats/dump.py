"""LAMMPS dump: ITEM blocks, the last of which names the columns of the atoms."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Periodic
from cagefind._base.errors import CagefindError, warn
from cagefind._input.formats.lines import Lines, decode
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import TextReader, clean, to_numbers
from cagefind._input.snapshot import CutOffError, FileIndex, Label, Parts, Snapshot, Stamp
from cagefind._input.units import LAMMPS, in_daltons

_LABEL_COLUMNS = ("type", "typelabel", "element", "mass")
# The names that LAMMPS gives columns by itself.
_ATTRIBUTES = re.compile(
    r"id|mol|proc(p1)?|type(label)?|element|mass|[xyz](s|u|su)?|q|mu|radius|diameter"
    r"|(i|v|f|mu|omega|angmom|tq)[xyz]|[cfvid]2?_.*"
)
_MOST_TYPES = 50


class _Bounds(NamedTuple):
    box: Floats
    origin: Floats
    periodic: Periodic


class _Head(NamedTuple):
    """What a frame says before its atoms."""

    stamp: Stamp
    n_atoms: int
    bounds: _Bounds
    columns: list[str]


class DumpReader(TextReader):
    """Reads LAMMPS dumps of atoms."""

    _label_columns: tuple[str, ...] = ()
    #: The columns as the file names them, and as LAMMPS does.
    _columns: tuple[list[str], list[str]] = [], []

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
        if (head := self._head()) is None:
            return False
        layout = self._layout(head.columns)
        self.scan(self.lines.rows(head.n_atoms, True), layout if parse else None, head.n_atoms)
        self.stamp = head.stamp
        return self._snapshot(head.bounds, layout) if parse else True

    def _head(self) -> _Head | None:
        lines = self.lines
        line = lines.content()
        if line is None:
            return None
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
        picoseconds = LAMMPS.get(self.carried, (1.0, None))[1]
        stamp = Stamp(None if time is None or picoseconds is None else time * picoseconds, step)
        return _Head(stamp, count, bounds, words[2:])

    def _snapshot(self, bounds: _Bounds, layout: str) -> Snapshot:
        unit, scaled = LAMMPS.get(self.carried, (1.0, None))[0], self._is_scaled
        snapshot = Snapshot(*self.take_atoms(), bounds.box * unit, bounds.periodic, unit=unit)
        snapshot.origin, snapshot.states_periodic = bounds.origin * unit, True
        if scaled or unit != 1:
            axes = np.vstack([bounds.box, bounds.origin]) if scaled else np.eye(4, 3)
            snapshot.transform = unit * axes
        self.index.lacks_ids |= "i" not in layout
        return snapshot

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

    def _usual_names(self, given: list[str]) -> list[str]:
        """`dump_modify colname` renames columns, so ids and types may have to be told by value."""
        names = [name.lower() for name in given]
        strangers = [i for i, name in enumerate(names) if not _ATTRIBUTES.fullmatch(name)]
        text = decode(self.lines.peek(1 << 16)).partition("ITEM:")[0]
        rows = [row for line in text.split("\n")[:-1] if len(row := line.split()) == len(names)]
        for i in strangers if len(rows) > 1 else ():
            values = {row[i] for row in rows}
            is_whole = all(value.isdecimal() and value != "0" for value in values)
            if is_whole and len(values) == len(rows):
                role = "" if "id" in names else "id"
            elif is_whole or all(value[0].isalpha() for value in values):
                is_free = not {*names} & {*_LABEL_COLUMNS} and "mol" not in names[i]
                role = "type" if is_free and len(values) <= _MOST_TYPES else ""
            else:
                continue
            if role:
                names[i] = role
                warn(
                    f"{self.source} has no {role} column, so its column {given[i]} is taken for it"
                )
        if strangers and not {*names} & {*_LABEL_COLUMNS} and self.index.topology_size is None:
            warn(f"{self.source} has no type column, so all its atoms are taken to be alike")
        return names

    def _layout(self, given: list[str]) -> str:
        """The scanner's layout. It notes whether the coordinates are fractions of the box."""
        if given != self._columns[0]:
            self._columns = given, self._usual_names(given)
        # The oldest versions named none.
        columns = self._columns[1] or ["id", "type", "xs", "ys", "zs"]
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
        self._is_scaled = "s" in suffix
        return "=" + "".join(roles.pop(name, ".") for name in columns)


class PartsReader(DumpReader):
    """Takes each frame from all the files that LAMMPS writes for a name with %."""

    def __init__(self, source: Parts, index: FileIndex, threads: int) -> None:
        super().__init__(source.paths[0], index, threads)
        self.source, self._paths, self._parts = source.name, source.paths, [self.lines]
        try:
            self._parts += map(Lines, source.paths[1:])
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        for lines in self._parts:
            lines.close()

    def stretches(self) -> None:
        return None

    def _go_near(self, frame: int) -> None:
        if frame < self.position:
            self.close()
            self._parts, self.position, self.carried = [*map(Lines, self._paths)], 0, None

    def next_frame(self, parse: bool) -> Snapshot | bool:
        heads = []
        for lines in self._parts:
            self.lines = lines
            with self._naming_part():
                if head := self._head():
                    heads.append((head, self._layout(head.columns)))
        if not heads:
            return False
        if len(heads) < len(self._parts):
            raise CutOffError
        first, layout = heads[0]
        if any((head.stamp, own) != (first.stamp, layout) for head, own in heads):
            raise CagefindError(f"its parts differ in the step or columns of frame {self.position}")

        def rows() -> Iterator[tuple[memoryview, int]]:
            for lines, (head, _) in zip(self._parts, heads, strict=True):
                self.lines = lines
                yield from self.lines.rows(head.n_atoms, ends_frame=True)

        with self._naming_part():
            self.scan(rows(), layout if parse else None, sum(head.n_atoms for head, _ in heads))
        self.stamp = first.stamp
        return self._snapshot(first.bounds, layout) if parse else True

    @contextmanager
    def _naming_part(self) -> Iterator[None]:
        try:
            yield
        except CagefindError as error:
            raise type(error)(f"{self._paths[self._parts.index(self.lines)]}, {error}") from None
