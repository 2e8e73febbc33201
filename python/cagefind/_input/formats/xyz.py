"""xyz, with what extended xyz, CP2K, i-PI, cpptraj and GenIce state beside the atoms."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats, Periodic
from cagefind._input.formats.comments import box_in, stamp_in, stamp_roles, units_in
from cagefind._input.formats.templates import Role
from cagefind._input.formats.text import TextReader, clean, to_numbers
from cagefind._input.snapshot import CutOffError, Label, Snapshot, in_unit

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_VALUES = (_QUOTED, r"'[^']*'", r"\{[^}]*\}", r"\[\s*\[.*?\]\s*\]", r"\[[^]]*\]", r"\S+")
_KEY_VALUE = re.compile(
    rf"""("[^"]{{1,64}}"|(?<![^\s"])[^\s="]{{1,64}})\s*=\s*({"|".join(_VALUES)})"""
)
# In order of preference: ASE writes both species and Z, OVITO may write only the type.
_NAME_PROPERTIES = ("species", "element", "type", "z")
# The parts of a title whose numbers must stay as they are, for workers to read the frame.
_STATEMENTS = (
    rf"""(?i)(\b(?:lattice|properties|pbc|origin)"?\s*=\s*(?:{"|".join(_VALUES)})"""
    r"|Box X:.*|CELL[({\[].*)"
)


class XyzReader(TextReader):
    def label(self, text: bytes) -> Label:
        name = clean(text)
        return Label(type=name) if name.isdecimal() else Label(name=name)

    def next_frame(self, parse: bool) -> Snapshot | bool:
        line = self.lines.content()
        if line is None:
            return False
        count = self.atom_count(line.lstrip("\ufeff"))
        title = self.lines.header()
        pairs = _KEY_VALUE.findall(title)
        keys = {key.strip('"').lower(): value.strip("\"'{}[]") for key, value in pairs}
        layout = self._layout(keys.get("properties", "species:S:1:pos:R:3"), title)
        box, periodic = self._lattice(keys, title)
        box_follows = title.strip().startswith("%PBC")
        self.scan(self.lines.rows(count, not box_follows), layout if parse else None, count)
        if box_follows:
            box = self._vectors()
        self.stamp = stamp_in(title)
        if time := to_numbers([keys.get("time_ps", "")]):
            self.stamp = self.stamp._replace(time=time[0])
        if not parse:
            return True
        corner = to_numbers(keys.get("origin", "").split()) or []
        origin = np.array(corner) if len(corner) == 3 else None
        snapshot = Snapshot(*self.take_atoms(), box, periodic, origin=origin)
        snapshot.states_periodic = "pbc" in keys
        return in_unit(snapshot, *units_in(title))

    def variable_parts(self, head: bytes) -> tuple[list[Role], dict[str, Any]]:
        roles, members = stamp_roles(head)
        roles = [(r'(?i)\btime_ps"?\s*=\s*(\S+)', "t"), *roles]
        roles += [(r'(?i)\blattice\s*=\s*"([^"]*)"', "b"), (_STATEMENTS, ""), (r"(.*)\n\0", "n")]
        return roles, members | {"box_unit": units_in(head.decode("latin-1")).box}

    def _layout(self, properties: str, title: str) -> str:
        fields = properties.lower().split(":")
        names, widths = fields[::3], fields[2::3]
        sound = len(fields) % 3 == 0 and all(re.fullmatch("[0-9]{1,4}", width) for width in widths)
        if not sound or ("pos", "3") not in zip(names, widths, strict=True):
            self.fail("Properties of the form species:S:1:pos:R:3", title)
        label = next((name for name in _NAME_PROPERTIES if name in names), None)
        roles = {("pos", "3"): "xyz", (label, "1"): "l", ("id", "1"): "i"}
        pairs = zip(names, widths, strict=True)
        return "=" + "".join(roles.pop(pair, "." * int(pair[1])) for pair in pairs)

    def _lattice(self, keys: dict[str, str], title: str) -> tuple[Floats | None, Periodic]:
        flags = [word[0] in "Tt1" for word in re.findall(r"\w+", keys.get("pbc", ""))]
        x, y, z = flags if len(flags) == 3 else [all(flags)] * 3
        if "lattice" not in keys:
            return box_in(title), (x, y, z)
        # Commas are decimal commas if blanks alone part nine numbers, and otherwise part them.
        values = to_numbers(keys["lattice"].split()) or []
        if len(values) != 9:
            values = to_numbers(re.findall(r"[^\s,\[\]]+", keys["lattice"])) or []
        if len(values) == 3:  # the lengths of a rectangular box
            values = np.diag(values).ravel().tolist()
        if len(values) != 9:
            self.fail("a Lattice of nine numbers", title)
        return np.array(values).reshape(3, 3) if any(values) else None, (x, y, z)

    def _vectors(self) -> Floats:
        rows = []
        for name in ("Vector1", "Vector2", "Vector3"):
            line = self.lines.content()
            if line is None:
                raise CutOffError
            rows.append(self.numbers(line.strip().removeprefix(name), (3,), f"{name} of the box"))
        if self.lines.peek(256).lstrip().startswith(b"Offset"):
            self.lines.content()
        return np.array(rows)
