"""LAMMPS data: a header of counts and box bounds, then sections such as Masses and Atoms."""

from __future__ import annotations

import re

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices
from cagefind._base.errors import CagefindError, warn
from cagefind._input.formats.lines import Lines, decode, is_filler
from cagefind._input.formats.text import TextReader, clean, to_numbers
from cagefind._input.snapshot import Label, Snapshot, in_unit
from cagefind._input.units import LAMMPS, in_daltons

_LAYOUTS = {
    "atomic": "=ilxyz",
    "charge": "=il.xyz",
    "molecular": "=imlxyz",
    "bond": "=imlxyz",
    "angle": "=imlxyz",
    "full": "=iml.xyz",
    "hybrid": "=ilxyz",  # the columns of its styles follow these
}
# Sections with a line for each of something that the header counts.
_LONG_SECTIONS = {"Velocities": "atoms"} | {
    name.title(): name for name in ("bonds", "angles", "dihedrals", "impropers")
}


class DataReader(TextReader):
    """Reads LAMMPS data files."""

    keeps_ids = True

    def label(self, text: bytes) -> Label:
        kind = clean(text)
        kind = next((number for number, name in self._names.items() if name == kind), kind)
        mass = self._masses.get(kind, self._masses.get(self._names.get(kind, "")))
        return Label(name=self._names.get(kind, ""), type=kind, mass=mass)

    def next_frame(self, parse: bool) -> Snapshot | bool:
        if self.position > 0 or (title := self.lines.line()) is None:
            return False
        style = found[1] if (found := re.search(r"\bunits = (\w+)", title)) else ""
        self._masses: dict[str, float] = {}
        self._names: dict[str, str] = {}
        self._bonds = _core.AtomScanner()
        header: dict[str, list[float]] = {}
        section, has_atoms = "", False
        while (line := self.lines.content()) is not None:
            text, _, comment = line.partition("#")
            words = text.split()
            if not any(to_numbers([word]) for word in words):
                section = " ".join(words)
                has_atoms |= self._read_long(section, comment.split(), header)
            elif not section:
                split = next((i for i, word in enumerate(words) if word[0].isalpha()), len(words))
                values = self.numbers(" ".join(words[:split]), (1, 2, 3), "a count or box bounds")
                header[" ".join(words[split:])] = values
            elif section == "Masses":
                (mass,) = self.numbers(" ".join(words[1:]), (1,), "a mass")
                self._masses[words[0]] = in_daltons(mass, style)
                # TopoTools leaves an old type number there, which is no name.
                if len(comment.split()) == 1 and not comment.strip().isdecimal():
                    self._names.setdefault(words[0], comment.strip())
            elif section == "Atom Type Labels":
                self._names[words[0]] = words[-1]
            elif section == "Atoms":
                self.fail(f"only the {header['atoms'][0]:.0f} atoms of the header", line)
        if not has_atoms:
            raise CagefindError("there is no Atoms section; is this a LAMMPS data file?")
        unit = LAMMPS[style][0] if style in LAMMPS else 1
        positions, atoms = self.take_atoms()
        atoms = atoms._replace(bonds=self._take_bonds())
        snapshot = in_unit(
            Snapshot(positions, atoms, _box(header), origin=_origin(header)), unit, unit
        )
        return snapshot if parse else True

    def _read_long(self, section: str, comment: list[str], header: dict[str, list[float]]) -> bool:
        """Takes a section that has a line an atom or a bond. True if it was the atoms."""
        counted = "atoms" if section == "Atoms" else _LONG_SECTIONS.get(section)
        if counted is None:
            return False
        if counted not in header:
            self.fail(f"the number of {counted} in the header, before this section", section)
        count = self.atom_count(f"{header[counted][0]:.0f}")
        while (ahead := self.lines.peek(4096)) and is_filler(decode(ahead.partition(b"\n")[0])):
            self.lines.line()
        layout = self._layout(comment, header) if section == "Atoms" else None
        first, rows = self.lines.number, self.lines.rows(count, ends_frame=True)
        try:
            if section == "Bonds" and not self.has_overflowed:
                for text, first_line in rows:  # the two ids are read as a point's x and y
                    self._bonds.scan(text, b"=..xy", first_line, count, self.lines.threads)
            else:
                self.scan(rows, layout, count)
        except CagefindError:
            if self.lines.can_reopen and (n_rows := _count_rows(self.source, first)) < count:
                raise CagefindError(
                    f"the section {section} has {n_rows} rows, but the header counts {count} "
                    f"{counted}; it is cut off, or that count is wrong"
                ) from None
            raise
        return layout is not None

    def _take_bonds(self) -> Indices | None:
        """The bonds, by the atoms' places in the order of their ids, less any to absent atoms."""
        ends = self._bonds.take(1)[0][:, :2]
        if len(ends) == 0 or self.ids is None or len(self.ids) == 0:
            return None
        ids = np.sort(self.ids)
        places = np.minimum(np.searchsorted(ids, ends), len(ids) - 1)
        bonds: Indices = places[(ids[places] == ends).all(axis=1)].astype(np.uint32)
        return bonds

    def _layout(self, comment: list[str], header: dict[str, list[float]]) -> str:
        """The scanner's layout. The comment may outlast the style, so the rows come first."""
        stated = comment[0] if comment else ""
        sample = re.split(r"\n\s*\n", decode(self.lines.peek(1 << 16)).rpartition("\n")[0])[0]
        rows = [row for line in sample.splitlines() if (row := line.partition("#")[0].split())]
        rows = [row for row in rows if len(row) == len(rows[0])] or [[]]
        types = {str(i + 1) for i in range(min(int(header.get("atom types", [1])[0]), 100_000))}
        types |= set(self._names.values())

        def is_wide_as(style: str) -> bool:
            return len(rows[0]) - len(_LAYOUTS[style][1:]) in (0, 3)  # with any image flags

        def fits(style: str) -> bool:
            column = _LAYOUTS[style].index("l") - 1
            return is_wide_as(style) and all(row[column] in types for row in rows)

        # Where both could be, the third column is a type: charges are not all whole and positive.
        styles = ("atomic", "molecular", "charge", "full")
        found = next(filter(fits, styles), None)
        if stated in _LAYOUTS and (stated == "hybrid" or fits(stated) or found is None):
            return _LAYOUTS[stated]
        found = found or next(filter(is_wide_as, reversed(styles)), None)
        if found is None or stated in _OTHER_STYLES:
            raise CagefindError(
                f"line {self.lines.number}: the atom style is none of {', '.join(_LAYOUTS)}"
            )
        if stated in _LAYOUTS:
            warn(f"{self.source} says that its atom style is {stated}, but its rows are {found}")
        return _LAYOUTS[found]


_OTHER_STYLES = ("sphere", "ellipsoid", "dipole", "template", "peri", "body", "dpd")


def _count_rows(path: str, first: int) -> int:
    """The lines from that number on that start with a digit, up to the next section."""
    count = 0
    with Lines(path) as lines:
        while (line := lines.content()) is not None:
            if lines.number > first:
                if not line.lstrip()[0].isdigit():
                    break
                count += 1
    return count


def _origin(header: dict[str, list[float]]) -> Floats | None:
    corner = header.get("abc origin") or [
        low for k in "xyz" for low in header.get(f"{k}lo {k}hi", [])[:1]
    ]
    return np.array(corner) if len(corner) == 3 else None


def _box(header: dict[str, list[float]]) -> Floats | None:
    try:
        if "avec" in header:
            return np.array([header[name] for name in ("avec", "bvec", "cvec")]).reshape(3, 3)
        if not any(f"{axis}lo {axis}hi" in header for axis in "xyz"):
            return None
        x, y, z = (high - low for low, high in (header[f"{k}lo {k}hi"] for k in "xyz"))
        xy, xz, yz = header.get("xy xz yz", (0, 0, 0))
    except (KeyError, ValueError):
        raise CagefindError("the box in the header is incomplete") from None
    return np.array([[x, 0, 0], [xy, y, 0], [xz, yz, z]])
