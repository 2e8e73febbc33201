"""Materials Studio's .car and .arc: "end" closes each molecule, and a second one the frame."""

from __future__ import annotations

from cagefind._base.arrays import box_from_cell
from cagefind._base.errors import CagefindError
from cagefind._input.formats.text import TextReader, clean
from cagefind._input.snapshot import CutOffError, Label, Snapshot


class BiosymReader(TextReader):
    """Atoms go by their elements, since names and residues are mostly placeholders."""

    def label(self, text: bytes) -> Label:
        return Label(element=clean(text))

    def next_frame(self, parse: bool) -> Snapshot | bool:
        lines = self.lines
        while (line := lines.line()) is not None and not line.startswith("!DATE"):
            if line.startswith("HELIX"):
                raise CagefindError("it has a helix's symmetry, which cannot be applied")
        if line is None:
            return False
        snapshot, group = Snapshot(self.take_atoms()[0], None, None), "P1"
        if lines.peek(3) == b"PBC":
            numbers, _, group = lines.header()[3:].partition("(")
            cell = self.numbers(numbers, (3, 6), "the lengths and angles of the cell")
            if len(cell) == 3:  # a surface has two lengths and an angle
                cell, snapshot.periodic = [*cell[:2], 0, 90, 90, cell[2]], (True, True, False)
            snapshot.box, snapshot.states_periodic = box_from_cell(*cell), True
        while lines.peek(3) != b"end":
            # Name, x, y, z, residue, its number, type, element and charge.
            self.scan(lines.until(b"end\n", b"end\r", b"end "), "=.xyz...l." if parse else None, 0)
            if lines.line() is None:
                raise CutOffError
        if not parse:
            return True
        snapshot.positions, snapshot.atoms = self.take_atoms()
        group = group.strip().removesuffix(")")
        if group.replace(" ", "").upper() in ("", "P1") or not all(snapshot.periodic):
            return snapshot
        from cagefind._input.formats.symmetry import expand_by_name

        return expand_by_name(snapshot, group, self.source)
