"""cagefind as a modifier of OVITO. Importing this module imports OVITO."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from ovito.pipeline import ModifierInterface
from traits.api import Bool, Enum, Float, Range, Str

from cagefind._base import checks
from cagefind._base.frame import atom_numbers
from cagefind._base.records import numbers_in
from cagefind._input.live import LiveInput
from cagefind._input.recognise.words import Words
from cagefind._input.snapshot import Atoms, Label, atoms_from_labels
from cagefind._run.analyser import Analyser
from cagefind._run.settings import check_settings
from cagefind._run.waters import water_columns, water_job
from cagefind._search.cage_table import Selection
from cagefind._search.cages import selection_of
from cagefind._search.methods import METHODS
from cagefind._view.colours import colour_of, rgb_of
from cagefind._view.placing import placed
from cagefind._view.polyhedra import polyhedra_of

__all__ = ["FindCages"]

_NO_CAGE = "#D9D9D9"


class FindCages(ModifierInterface):  # type: ignore[misc]
    """Finds the cages, colours the waters by type, and adds meshes and counts.

    A water takes the colour of the rarest type among its cages, and is grey in none. The atoms of
    a water get the properties "Cage Type" and "Cages", and the measures' values for each water.
    Each type is a triangle mesh, such as "cages 5^12". Each number of the frame's record is an
    attribute, such as "cagefind.total" and "cagefind.counts.5^12".

    Attributes
    ----------
    method : str
    cutoff : float
        In Å.
    angle : float
        In degrees; 180 for bonds by distance alone.
    measures, water, guests : str
        Names with commas between them, as for `cagefind find`. A frame has no "lifetimes".
    meshes : bool
        Whether to add them.
    transparency : float
        Theirs, from 0 to 1.

    Examples
    --------
    >>> from ovito.io import import_file
    >>> from cagefind.ovito import FindCages
    >>> pipeline = import_file("examples/methane.gro")
    >>> pipeline.modifiers.append(FindCages(measures="guests"))
    >>> pipeline.compute().attributes["cagefind.total"]
    245
    """

    method = Enum(*sorted(METHODS, key=lambda name: name != "htr"), label="Method")
    cutoff = Float(3.5, label="O-O cutoff (Å)")
    angle = Float(30, label="H-O-O angle (°)")
    measures = Str(label="Measures")
    water = Str(label="Water")
    guests = Str(label="Guests")
    meshes = Bool(True, label="Add meshes")
    transparency = Range(0.0, 1.0, 0.4, label="Transparency")

    def modify(self, data: Any, *, frame: int, **_: Any) -> None:
        """For OVITO: changes a DataCollection."""
        options = {"method": self.method, "cutoff": self.cutoff, "angle": self.angle}
        settings = check_settings(self.measures, options)
        settings = settings._replace(measures=tuple(m for m in settings.measures if not m.tracks))
        particles, cell, threads = data.particles, data.cell, checks.thread_count(None)
        ids = particles.identifiers
        order = np.arange(particles.count) if ids is None else np.argsort(ids[...], kind="stable")
        has_box = cell is not None and any(cell.pbc)
        words = Words.checked(self.water, self.guests, None)
        found = LiveInput(_atoms_of(particles, order), words, threads).frame(
            particles.positions[...][order],
            cell[:, :3].T if has_box else None,
            tuple(cell.pbc) if has_box else False,
            cell[:, 3] if has_box else None,
        )
        found.index = frame
        analysed = Analyser(water_job(settings))(found, threads)
        assert analysed.cages is not None
        cages = placed(selection_of(analysed.cages))
        for key, value in numbers_in(analysed.record()):
            data.attributes[f"cagefind.{key}"] = value
        water_atoms = order[atom_numbers(found)["water_atoms"]]
        _mark_waters(data.particles_, water_atoms, cages)
        for name, values in water_columns(analysed.cages, settings).items():
            column = np.full(particles.count, np.nan)
            column[water_atoms] = values[:, None]
            data.particles_.create_property(name, data=column)
        if self.meshes:
            for name, some in cages.by_type().items():
                _add_mesh(data, name, some, self.transparency)


def _atoms_of(particles: Any, order: Any) -> Atoms:
    """Every reader gives a Particle Type, and those of .gro and PDB the names of atoms too."""

    def words_of(name: str) -> list[str]:
        if name not in particles:
            return [""] * particles.count
        words = {each.id: each.name for each in particles[name].types}
        return [
            words.get(value) or str(value) for value in np.asarray(particles[name][...]).tolist()
        ]

    kinds = particles["Particle Type"].types if "Particle Type" in particles else ()
    masses = {kind.name or str(kind.id): kind.mass or None for kind in kinds}

    @cache
    def label(kind: str, atom: str, residue: str) -> Label:
        if atom or not (number := kind.removeprefix("Type ")).isdecimal():
            return Label(residue, atom or kind)
        return Label(type=number, mass=masses.get(kind))

    labels = [*map(label, *map(words_of, ("Particle Type", "Atom Name", "Residue Type")))]
    molecules = None
    for name in ("Molecule Identifier", "Residue Identifier"):
        if name in particles:
            molecules = particles[name][...][order].astype(np.uint32)
    return atoms_from_labels([labels[i] for i in order.tolist()], molecules)


def _mark_waters(particles: Any, water_atoms: Any, cages: Selection) -> None:
    types, counts = np.zeros((2, particles.count), np.int32)
    counts[water_atoms] = cages.memberships()[: len(water_atoms), None]
    by_type = cages.by_type()
    for number, some in enumerate(by_type.values(), 1):
        types[water_atoms[some.memberships()[: len(water_atoms)] > 0]] = number
    palette = np.array([rgb_of(_NO_CAGE), *(rgb_of(colour_of(name)) for name in by_type)])
    typed = particles.create_property("Cage Type", data=types)
    for number, name in enumerate(["none", *by_type]):
        typed.add_type_id(number, particles, name=name).color = tuple(palette[number])
    particles.create_property("Cages", data=counts)
    particles.create_property("Color")[water_atoms] = palette[types[water_atoms]]


def _add_mesh(data: Any, name: str, cages: Selection, transparency: float) -> None:
    shapes = polyhedra_of(cages)
    mesh = data.triangle_meshes.create(identifier=f"cages {name}")
    mesh.set_vertices(shapes.points)
    mesh.set_faces(shapes.triangles)
    mesh.set_edge_visibility(shapes.are_edges)
    mesh.vis.color, mesh.vis.transparency = rgb_of(colour_of(name)), transparency
    mesh.vis.title, mesh.vis.highlight_edges = f"Cages {name}", True
