"""Names that mislead, in a file or in an option."""

import numpy as np
import pytest

import cagefind
from builders import atoms_of, gro_text
from cagefind import CagefindError
from cagefind._base.frame import source_of
from cagefind._input.elements import element_of
from cagefind._input.snapshot import Label


@pytest.fixture
def beside(tmp_path, hydrate):
    """Writes a hydrate with one more residue in the vacuum above it."""

    def write(*atoms):
        more = [("ADD", name, 99, np.add(site, [3, 3, 22])) for name, site in atoms]
        path = tmp_path / "a.gro"
        path.write_text(gro_text(atoms_of(hydrate) + more, hydrate.box * [[1], [1], [3]]))
        return path

    return write


OCTAHEDRON = np.vstack([np.eye(3), -np.eye(3)])


@pytest.mark.parametrize(
    ("name", "partners", "element"),
    [
        ("Nam", [("C1", [1.46, 0, 0])], "N"),
        ("Car", [("Car", [1.39, 0, 0])], "C"),
        ("na", [("hn", [1.01, 0, 0])], "N"),
        ("Co", [("O1", [1.23, 0, 0])], "C"),
        ("Ne", [("C1", [1.33, 0, 0])], "N"),
        ("Hg", [("C1", [1.09, 0, 0])], "H"),
        ("Na", [("O1", [2.3, 0, 0])], "Na"),
        ("Ca", [("O1", [2.3, 0, 0])], "Ca"),
        ("Cl", [("C1", [1.77, 0, 0])], "Cl"),
        ("feo", [("ob", 2.0 * arm) for arm in OCTAHEDRON], "Fe"),
        ("ao", [("ob", 1.9 * arm) for arm in OCTAHEDRON], "Al"),
        ("st", [("ob", 1.62 * arm) for arm in OCTAHEDRON[[0, 1, 3, 4]]], "Si"),
        ("SO", [("O1", 1.48 * arm) for arm in OCTAHEDRON[[0, 1, 3, 4]]], "S"),
    ],
)
def test_neighbours_overrule_a_name(beside, name, partners, element):
    solutes = source_of(cagefind.read(beside((name, [0, 0, 0]), *partners))).solutes
    assert set(solutes.elements[solutes.names == name]) == {element}


@pytest.mark.parametrize(("mass", "element"), [(13.019, "C"), (40.078, "Ca"), (41.5, "Ca")])
def test_a_mass_overrules_a_name(mass, element):
    assert element_of(Label(name="Car", mass=mass)) == element


@pytest.mark.parametrize("site", ["OM", "Oq", "DO", "Q"])
def test_a_site_by_any_name(tmp_path, hydrate, site):
    atoms = atoms_of(hydrate)
    rows = [f"{site if name == 'MW' else name} {x} {y} {z}" for _, name, _, (x, y, z) in atoms]
    (tmp_path / "a.xyz").write_text("\n".join([str(len(rows)), "", *rows, ""]))
    frame = cagefind.read(tmp_path / "a.xyz", box=hydrate.box)
    assert (len(frame), len(frame.guests), cagefind.find_bonds(frame).pairs.shape) == (
        46,
        8,
        (92, 2),
    )


@pytest.mark.parametrize("words", ["SOL,BR", "OW,BR", "OW,BR:BR"])
def test_an_ion_as_a_vertex(tmp_path, hydrate, words):
    atoms = [("BR", "BR", 1, hydrate.oxygens[0]), *atoms_of(hydrate)[4:]]
    (tmp_path / "a.gro").write_text(gro_text(atoms, hydrate.box))
    frame = cagefind.read(tmp_path / "a.gro", water=words)
    assert (len(frame), set(frame.guest_names), len(cagefind.find_cages(frame))) == (46, {"CH4"}, 8)


def test_a_molecule_is_no_vertex(beside):
    with pytest.raises(CagefindError, match="--water ADD names no water"):
        cagefind.read(beside(("C1", [0, 0, 0]), ("O1", [1.4, 0, 0])), water="SOL,ADD")


def test_a_public_semiclathrate(public, cli):
    words = public / "genice/tbab.gro", "--water", "OW,BR,N", "--measure", "guests", "--json"
    (record,) = cli("find", *words).records
    assert (record["total"], record["guests"]["occupied"]) == (28, 4)


def test_guests_that_are_left_out_are_named(beside, cli):
    path = beside(("C1", [0, 0, 0]))
    assert "leaves out CH4" in cli("find", path, "--guests", "ADD", "--measure", "guests").err
    assert "leaves out" not in cli("find", path, "--guests", "ADD").err
