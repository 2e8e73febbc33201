"""CIF and mmCIF through gemmi, with the symmetry applied. Each block or model is a frame."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import gemmi
import numpy as np

from cagefind._base.arrays import Floats, box_from_cell
from cagefind._base.errors import CagefindError
from cagefind._input.elements import element_from_name
from cagefind._input.formats.lines import Lines, decode
from cagefind._input.formats.symmetry import (
    expand,
    expand_by_name,
    expand_in_best_setting,
    merge_sites,
)
from cagefind._input.snapshot import FileIndex, Label, Reader, Snapshot, atoms_from_labels

_FREE_BYTES, _MOST_COMPRESSION = 20_000_000, 100


class CifReader(Reader):
    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        with Lines(source) as lines:
            text = _whole_text(lines)
        try:
            document = gemmi.cif.read_string(_tidy(decode(text)))
            self._frames = [frame for block in document for frame in self._read_block(block)]
        except (RuntimeError, ValueError, IndexError, TypeError) as error:
            cause = re.sub(r"^(?:string|data):(\d+)\S*", r"line \1:", " ".join(str(error).split()))
            raise CagefindError(cause) from None
        if not self._frames:
            raise CagefindError("there are no atom sites with coordinates in this CIF file")
        index.count = len(self._frames)

    def read(self, frame: int) -> Snapshot | None:
        return self._frames[frame] if frame < len(self._frames) else None

    def _read_block(self, block: Any) -> Iterator[Snapshot]:
        if block.find_values("_atom_site.Cartn_x"):
            yield from self._models(gemmi.make_structure_from_block(block))
        elif block.find_values("_atom_site_fract_x"):
            _check_numbers(block)
            yield merge_sites(_crystal(block, self.source))

    def _models(self, structure: Any) -> Iterator[Snapshot]:
        structure.remove_alternative_conformations()
        for model in structure:
            residues = [residue for chain in model for residue in chain]
            atoms = [(i, r, atom) for i, r in enumerate(residues) for atom in r]
            labels = [
                Label(residue.name, atom.name, atom.element.name.strip("X"))._replace(
                    occupancy=round(atom.occ, 3) if atom.is_hydrogen() and atom.occ > 0 else 1
                )
                for _, residue, atom in atoms
            ]
            positions = np.array([atom.pos.tolist() for _, _, atom in atoms]).reshape(-1, 3)
            numbers = [(i, residue.seqid.num or 0, atom.serial) for i, residue, atom in atoms]
            named = atoms_from_labels(labels, *np.reshape(numbers, (-1, 3)).T)
            snapshot = Snapshot(positions, named, _box(structure))
            if snapshot.box is not None and structure.spacegroup_hm:
                snapshot = expand_by_name(snapshot, structure.spacegroup_hm, self.source)
            yield snapshot


def _tidy(text: str) -> str:
    """Mends what gemmi rightly refuses but whose meaning is plain."""
    return re.sub(
        r"(?<![^\s])([-+]?\d+),(\d+(?:\(\d+\))?)(?![^\s])", r"\1.\2", text.rstrip("\x1a\n")
    )


def _check_numbers(block: Any) -> None:
    """gemmi reads a missing or unreadable coordinate as 0 or NaN."""
    for axis in "xyz":
        values = list(block.find_values(f"_atom_site_fract_{axis}")) or ["nothing"]
        for value in values:
            if not np.isfinite(gemmi.cif.as_number(value)):
                raise CagefindError(f"_atom_site_fract_{axis} holds {value!r}, not a number")


def _box(structure: Any) -> Floats | None:
    return box_from_cell(*structure.cell.parameters) if structure.cell.is_crystal() else None


def _crystal(block: Any, path: str) -> Snapshot:
    structure = gemmi.make_small_structure_from_block(block)
    box = _box(structure)
    if box is None:
        raise CagefindError("the cell lengths and angles are missing")
    labels = [
        Label(
            name=re.sub(r"[\d_(].*", "", site.label),
            element=element_from_name(site.type_symbol),
            occupancy=site.occ,
        )
        for site in structure.sites
    ]
    fractions = np.array([site.fract.tolist() for site in structure.sites]).reshape(-1, 3)
    unit = Snapshot(fractions @ box, atoms_from_labels(labels), box)
    if structure.symops:
        return expand(unit, [gemmi.Op(text.lower()) for text in structure.symops])
    if structure.spacegroup_hall:
        return expand(unit, list(gemmi.symops_from_hall(structure.spacegroup_hall)))
    name = structure.spacegroup_hm or str(max(structure.spacegroup_number, 1))
    name = _with_origin(name, block)
    cell = expand_in_best_setting(unit, name, path)
    if cell is None:
        raise CagefindError(f"the space group {name!r} is unknown; list its operations")
    return cell


def _with_origin(name: str, block: Any) -> str:
    """The group's name, as in "F d -3 m:1" if it has two origins and the file says which."""
    plain = re.sub(" [SZ]$", "", name)
    code = gemmi.cif.as_string(block.find_value("_space_group_IT_coordinate_system_code") or "")
    choice = {" S": "1", " Z": "2"}.get(name[-2:], code[:1])  # the ICSD's suffixes
    group = gemmi.find_spacegroup_by_name(plain)
    if ":" in name or group is None or group.ext not in ("1", "2") or choice not in ("1", "2"):
        return name
    return f"{group.hm}:{choice}"


def _whole_text(lines: Lines) -> bytes:
    """gemmi needs it all at once, so a small file must not unpack without end."""
    text = bytearray()
    for piece, _ in lines.until():
        text += piece
        if len(text) > max(_FREE_BYTES, _MOST_COMPRESSION * lines.bytes_read()):
            raise CagefindError(
                f"it unpacks to over {_MOST_COMPRESSION} times its size, as no structure does; "
                "if it is sound, unpack it first"
            )
    return bytes(text)
