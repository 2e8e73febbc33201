"""Molecules are known by their chemistry, whatever a file calls and numbers them."""

import warnings
from collections import Counter

import gemmi
import numpy as np
import pytest

import cagefind
from builders import atoms_of, crystal, dump_text, gro_text, jiggled, with_hydrogens
from cagefind import CagefindError, CagefindWarning, Trajectory
from cagefind._input import elements
from cagefind._input.snapshot import Label

MASSES = {"O": 15.9994, "H": 1.008, "C": 12.011, "Mg": 24.305, "Na": 22.99, "Cl": 35.45}
MASSES |= {"Ti": 47.867, "Si": 28.086}
METHANE = [("C", 0, 0, 0)] + [
    ("H", *(0.63 * np.array(corner)))
    for corner in [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
]
CO2 = [("O", -1.16, 0, 0), ("C", 0, 0, 0), ("O", 1.16, 0, 0)]
N2 = [("N", -0.55, 0, 0), ("N", 0.55, 0, 0)]
SIDE = 24.06
TALL = [SIDE, SIDE, 60]


@pytest.fixture(scope="module")
def cell():
    """368 waters and 64 cages."""
    return jiggled(with_hydrogens(crystal("sI", 2, 2, 2)), 0.02)


def waters(frame):
    """Molecules, each a list of (element, position)."""
    pairs = zip(frame.oxygens, frame.hydrogens, strict=True)
    return [[("O", o), ("H", h1), ("H", h2)] for o, (h1, h2) in pairs]


def placed(shape, centres):
    return [[(name, centre + np.array(offset)) for name, *offset in shape] for centre in centres]


def xyz_text(molecules, lengths=(SIDE,) * 3):
    atoms = [atom for molecule in molecules for atom in molecule]
    lattice = " ".join(map(str, np.diag(lengths).ravel()))
    rows = (f"{name} {x:.4f} {y:.4f} {z:.4f}" for name, (x, y, z) in atoms)
    return "\n".join([str(len(atoms)), f'Lattice="{lattice}"', *rows, ""])


def data_text(molecules, numbers, lengths=(SIDE,) * 3, masses=MASSES, bonds=()):
    """The atoms' names only choose their types."""
    atoms = [
        (n, *atom) for n, molecule in zip(numbers, molecules, strict=True) for atom in molecule
    ]
    names = list(dict.fromkeys(name for _, name, _ in atoms))
    lines = ["title", f"{len(atoms)} atoms", f"{len(bonds)} bonds", f"{len(names)} atom types"]
    lines += [f"0 {length} {axis}lo {axis}hi" for axis, length in zip("xyz", lengths, strict=True)]
    if masses:
        lines += ["", "Masses", "", *(f"{i} {masses[name]}" for i, name in enumerate(names, 1))]
    lines += ["", "Atoms # molecular", ""]
    for i, (number, name, (x, y, z)) in enumerate(atoms, 1):
        lines.append(f"{i} {number} {names.index(name) + 1} {x:.4f} {y:.4f} {z:.4f}")
    if len(bonds):
        lines += ["", "Bonds", "", *(f"{i} 1 {a + 1} {b + 1}" for i, (a, b) in enumerate(bonds, 1))]
    return "\n".join([*lines, ""])


def residues_text(molecules, residues, numbers, lengths=(SIDE,) * 3):
    rows = zip(molecules, residues, numbers, strict=True)
    atoms = [(residue, name, n, site) for molecule, residue, n in rows for name, site in molecule]
    return gro_text(atoms, np.diag(lengths))


def read(path, text, **options):
    path.write_text(text)
    return cagefind.read(path, **options)


def species(frame):
    return Counter(frame.guest_names.tolist())


@pytest.mark.parametrize(
    ("label", "element"),
    [
        (Label(name="H20"), "H"),
        (Label(name="SPCE_O"), "O"),
        (Label(name="TIP4P_M"), elements.VIRTUAL),
        (Label(name="H_water"), "H"),
        (Label(name="Me"), ""),
        (Label(name="CO2"), ""),
        (Label(name="na"), "Na"),
        (Label(name="Cl-"), "Cl"),
        (Label(name="mW"), elements.BEAD),
        (Label("D2O", "DW1"), "H"),
        (Label("SOL", "MW"), elements.VIRTUAL),
        (Label("SOL", "MW", element="Mo"), elements.VIRTUAL),
        (Label("ALA", "CA"), "C"),
        (Label("CA", "CA"), "Ca"),
        (Label("SOD", "SOD"), "Na"),
        (Label(name="st", mass=28.086), "Si"),
        (Label(name="na", mass=14.01), "N"),
        (Label(name="M1", mass=24.305), "Mg"),
        (Label(name="OW", mass=15.6), "O"),
        (Label(name="W", mass=183.84), "W"),
        (Label(name="HO", element="O"), "O"),
        (Label(mass=14.027), ""),
        (Label(mass=16.043), ""),
        (Label(mass=35.5), "Cl"),
        (Label(mass=18.0), elements.BEAD),
        (Label(mass=1e-100), elements.VIRTUAL),
    ],
)
def test_elements(label, element):
    assert elements.element_of(label) == element


def test_the_common_elements_are_as_gemmi_has_them():
    for symbol, radius in elements._COMMON_RADII.items():
        assert gemmi.Element(symbol).covalent_r == pytest.approx(radius)
    for symbol, mass in elements._COMMON_MASSES.items():
        assert gemmi.Element(symbol).weight == pytest.approx(mass, abs=1e-3)


NUMBERINGS = {
    "right": lambda sizes: range(1, sum(sizes) + 1),
    "restarting": lambda sizes: [i + 1 for size in sizes for i in range(size)],
    "one a species": lambda sizes: np.repeat([1, 2, 3], sizes),
    "zero": lambda sizes: [0] * sum(sizes),
    "overflowed": lambda sizes: np.minimum(np.arange(sum(sizes)), 380),
    "wrapping": lambda sizes: np.arange(sum(sizes)) % 10,
}


@pytest.mark.parametrize("form", ["data", "gro", "gro with one residue"])
@pytest.mark.parametrize("numbering", NUMBERINGS)
def test_any_molecule_numbers(tmp_path, cell, numbering, form):
    molecules = waters(cell) + placed(METHANE, cell.guests[:40]) + placed(CO2, cell.guests[40:])
    numbers, names = NUMBERINGS[numbering]([368, 40, 24]), ["CH4", "CO2"]
    if form == "data":
        frame = read(tmp_path / "a.data", data_text(molecules, numbers))
    else:
        residues = np.repeat(["SOL", *names] if form == "gro" else ["MOL"] * 3, [368, 40, 24])
        frame = read(tmp_path / "a.gro", residues_text(molecules, residues, numbers))
    assert (len(frame), species(frame)) == (368, dict(zip(names, [40, 24], strict=True)))
    assert cagefind.find_cages(frame).occupancies.tolist() == [1] * 64


def test_a_residue_for_each_atom(tmp_path, cell):
    atoms = [[atom] for molecule in waters(cell) + placed(CO2, cell.guests) for atom in molecule]
    frame = read(tmp_path / "a.gro", residues_text(atoms, ["X"] * len(atoms), range(len(atoms))))
    assert (len(frame), frame.hydrogens is None, len(frame.guests)) == (368, False, 64)


def test_numbers_join_coarse_grained_beads(tmp_path, cell):
    dimers = placed([("B1", -1.3, 0, 0), ("B2", 1.3, 0, 0)], cell.guests)
    residues = ["SOL"] * 368 + ["BUT"] * 64
    frame = read(tmp_path / "a.gro", residues_text(waters(cell) + dimers, residues, range(432)))
    assert species(frame) == {"BUT": 64}


def test_the_files_bonds_beat_distances(tmp_path, cell):
    """The beads of a dimer are far apart, and each touches one of another dimer."""
    shape = [("C", -1.5, 0, 0), ("C", 1.5, 0, 0)]
    dimers = placed(shape, [(5, 5, 40), (9.4, 5, 40), (13.8, 5, 40)])
    bonds = [(1104 + 2 * i, 1105 + 2 * i) for i in range(3)]
    text = data_text(waters(cell) + dimers, [0] * 371, TALL, bonds=bonds)
    assert read(tmp_path / "a.data", text).guests[:, 0] == pytest.approx([5, 9.4, 13.8])


def test_isomers_and_namesakes_are_not_merged(tmp_path, cell):
    def methyl(x):
        return [("C", x, 0, 0), ("H", x, 1.09, 0), ("H", x, -0.5, 0.95), ("H", x, -0.5, -0.95)]

    ether = [*methyl(-1.4), ("O", 0, 0, 0), *methyl(1.4)]
    ethanol = [*methyl(-1.5), *methyl(0)[:3], ("O", 1.4, 0, 0), ("H", 1.7, 0.9, 0)]
    others = placed(ether, [(5, 5, 40), (5, 15, 40)]) + placed(ethanol, [(15, 5, 40)])
    frame = read(tmp_path / "a.xyz", xyz_text(waters(cell) + others, TALL))
    assert species(frame) == {"C2H6O (2×CH3 O)": 2, "C2H6O (CH2 CH3 OH)": 1}
    assert len(cagefind.read(tmp_path / "a.xyz", guests="C2H6O").guests) == 3

    ions = [[("NA", np.array([5, 5, 40]))], [("CL", np.array([15, 5, 40]))]]
    text = residues_text(waters(cell) + ions, ["SOL"] * 368 + ["ION"] * 2, range(370), TALL)
    assert species(read(tmp_path / "a.gro", text)) == {"ION (NA)": 1, "ION (CL)": 1}


def oxide(metal, z=40):
    """Two layers of rock salt, with a hydroxyl on each of the upper oxygens."""
    atoms = []
    for i, j, k in np.ndindex(12, 12, 2):
        site = np.array([i * SIDE / 12, j * SIDE / 12, z + 2 * k])
        atoms.append((metal if (i + j + k) % 2 else "O", site))
        if k == 1 and atoms[-1][0] == "O":
            atoms.append(("H", np.add(site, [0, 0, 0.97])))
    return atoms


@pytest.mark.parametrize("form", ["xyz", "data", "types"])
@pytest.mark.parametrize("metal", ["Mg", "Ti"])
def test_water_on_an_oxide(tmp_path, cell, metal, form):
    bound = [("O", [2.005, 0, 37.9]), ("H", [2.77, 0, 37.3]), ("H", [1.24, 0, 37.3])]
    molecules = [*waters(cell), oxide(metal), bound]
    if form == "xyz":
        frame = read(tmp_path / "a.xyz", xyz_text(molecules, TALL))
    else:
        text = data_text(molecules, [1] * 370, TALL, MASSES if form == "data" else None)
        frame = read(tmp_path / "a.data", text)
    assert (len(frame), frame.hydrogens is None) == (369, False)
    assert form == "types" or len(frame.guests) == 0


@pytest.mark.parametrize("hydrogens", [True, False])
def test_brine(tmp_path, cell, hydrogens):
    """A water on a cation is water, and two ions in contact are two."""
    shell = [
        [("O", o), ("H", np.add(o, [0.76, 0, 0.59])), ("H", np.add(o, [-0.76, 0, 0.59]))]
        for o in np.array([[5, 7.05, 40], [5, 2.95, 40], [15, 7.35, 40]])
    ]
    molecules = [water[: 3 if hydrogens else 1] for water in waters(cell) + shell]
    ions = [("Mg", [5, 5, 40]), ("Cl", [5, 5, 37.6]), ("Na", [15, 5, 40]), ("Cl", [15, 2.3, 40])]
    frame = read(tmp_path / "a.xyz", xyz_text([*molecules, ions], TALL))
    assert (len(frame), species(frame)) == (371, {"Mg": 1, "Na": 1, "Cl": 2})


def test_hydroxide_and_hydronium_are_ions(tmp_path, cell):
    hydroxide = [("O", [5, 5, 40]), ("H", [5, 5, 41]), ("Na", [15, 15, 40])]
    frame = read(tmp_path / "a.xyz", xyz_text([*waters(cell), hydroxide], TALL))
    assert (len(frame), species(frame)) == (368, {"HO": 1, "Na": 1})
    shape = [("O", 0, 0, 0), ("H", 0.95, 0, 0.3), ("H", -0.5, 0.8, 0.3), ("H", -0.5, -0.8, 0.3)]
    molecules = waters(cell) + placed(shape, [(5, 5, 40)])
    text = residues_text(molecules, ["SOL"] * 368 + ["H3O"], range(369), TALL)
    assert species(read(tmp_path / "a.gro", text)) == {"H3O": 1}


@pytest.mark.parametrize("residues", ["one", "one an atom"])
def test_a_sheet_is_no_guest(cli, tmp_path, cell, residues):
    sheet = [
        [("C", np.array([2.406 * i + 1.203 * (j % 2), 2.005 * j + 0.668 * k, 40]))]
        for i, j, k in np.ndindex(10, 12, 2)
        for i in [i + 0.5 * k]
    ]
    numbers = [*range(368), *(range(400, 640) if residues != "one" else [400] * 240)]
    text = residues_text(waters(cell) + sheet, ["SOL"] * 368 + ["GRA"] * 240, numbers, TALL)
    assert len(read(tmp_path / "a.gro", text).guests) == 0
    assert "left out as walls: GRA (240 atoms)" in cli("find", tmp_path / "a.gro").err


def test_a_chain_round_a_cage_is_not_in_it(tmp_path, cell):
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    radius = 1.5 * 60 / (2 * np.pi)
    loop = [("C", radius * np.array([np.cos(a), np.sin(a), 0]) + 50) for a in angles]
    frame = read(tmp_path / "a.xyz", xyz_text([*waters(cell), loop], [100] * 3))
    assert np.linalg.norm(frame.guests[0] - 50) == pytest.approx(radius, abs=1e-3)


def test_one_site_water_under_two_types(tmp_path, cell):
    types = np.r_[np.full(368, 1), np.full(64, 3)]
    types[:368:40] = 2
    positions = np.vstack([cell.oxygens, cell.guests])
    with pytest.warns(CagefindWarning, match="10 guests called type 2 sit in the .* --water 1,2"):
        assert len(read(tmp_path / "a.dump", dump_text(types, positions, [SIDE] * 3))) == 358
    assert len(cagefind.read(tmp_path / "a.dump", water="1,2")) == 368
    assert len(cagefind.read(tmp_path / "a.dump", guests="2,3").guests) == 74

    beads = [[(str(kind), site)] for kind, site in zip(types, positions, strict=True)]
    text = data_text(beads, range(432), masses=dict.fromkeys("123", 18.015))
    with pytest.warns(CagefindWarning, match="64 guests called type 3 have water's mass"):
        assert len(read(tmp_path / "a.data", text)) == 368


@pytest.mark.parametrize("form", ["gro", "xyz"])
@pytest.mark.parametrize("fault", ["stretched", "astray", "one absent", "both absent"])
def test_one_odd_water_leaves_the_angle_rule_on(tmp_path, methane, form, fault):
    cages = cagefind.find_cages(methane)
    odd, molecules = int(cages[0].waters[0]), waters(methane)
    (_, oxygen), _, (_, hydrogen) = molecules[odd]
    if fault in ("stretched", "astray"):
        molecules[odd][2] = "H", (oxygen + 1.45 * (hydrogen - oxygen))
        if fault == "astray":
            molecules[odd][2] = "H", cages.centres[0]
    else:
        del molecules[odd][2 if fault == "one absent" else 1 :]
    lengths, count = np.diag(methane.box), len(molecules)
    text = xyz_text(molecules, lengths)
    if form == "gro":
        text = residues_text(molecules, ["SOL"] * count, range(count), lengths)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = read(tmp_path / f"a.{form}", text)
    assert len(caught) == (fault != "stretched")
    assert (len(frame), len(cagefind.find_cages(frame))) == (count, 245)


def test_a_frame_is_the_same_however_it_is_reached(cli, tmp_path, cell):
    """In turn: sound, two guests collide, a proton hops, sound, a guest breaks, sound."""

    def text(change):
        molecules = waters(cell) + placed(N2, cell.guests)
        if change == "collide":
            molecules[369] = placed(N2, [cell.guests[0] + [0, 1.5, 0]])[0]
        if change == "hop":
            molecules[0][1] = (
                "H",
                molecules[0][0][1] + 1.85 * (molecules[0][1][1] - molecules[0][0][1]),
            )
        if change == "break":
            molecules[368][0] = "N", cell.guests[0] - [1.5, 0, 0]
        return xyz_text(molecules)

    path = tmp_path / "a.xyz"
    path.write_text("".join(map(text, ["", "collide", "hop", "", "break", ""])))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CagefindWarning)
        in_turn = list(Trajectory(path))
        assert [len(frame.guests) for frame in in_turn] == [64, 64, 64, 64, 65, 64]
        for i, frame in enumerate(in_turn):
            for alone in (Trajectory(path)[i], list(Trajectory(path)[max(i - 1, 0) : i + 1])[-1]):
                assert np.array_equal(alone.hydrogens, frame.hydrogens)
                assert np.array_equal(alone.guests, frame.guests)
    options = ["--measure", "guests", "--json"]
    whole = cli("find", path, *options).records
    assert cli("find", path, *options, "--frames", "1:").records == whole[1:]


def test_frames_that_lack_what_others_have(cli, tmp_path, cell):
    def text(n_waters, n_guests):
        positions = np.vstack([cell.oxygens[:n_waters], cell.guests[:n_guests]])
        return dump_text([1] * n_waters + [2] * n_guests, positions, [SIDE] * 3)

    path = tmp_path / "a.dump"
    path.write_text(text(0, 0) + text(368, 0) * 5 + text(368, 9) + text(0, 0))
    options = ["--guests", 2, "--measure", "guests,shape,clusters", "--profile", "z", "--json"]
    records = cli("find", path, *options, "-o", tmp_path / "out").records
    assert [record["total"] for record in records] == [0, *[64] * 6, 0]
    assert [record["guests"]["occupied"] for record in records] == [0] * 6 + [9, 0]
    assert len(cagefind.load(tmp_path / "out").cages(7)) == 0
    assert len(Trajectory(path, guests=2)[3].guests) == 0
    with pytest.raises(CagefindError, match="--guests 3 matches nothing"):
        list(Trajectory(path, guests=3))
    with pytest.raises(CagefindError, match="no atoms"):
        read(tmp_path / "b.dump", text(0, 0) * 2)


def test_heavy_water_and_a_drude_site_share_a_name(tmp_path, hydrate):
    for names in ({"HW1": "DW1", "HW2": "DW2"}, {"MW": "DW"}):
        atoms = [(r, names.get(n, n), m, p) for r, n, m, p in atoms_of(hydrate)]
        frame = read(tmp_path / "a.gro", gro_text(atoms, hydrate.box))
        assert np.allclose(frame.hydrogens, hydrate.hydrogens, atol=0.006)
        assert len(frame.guests) == 8
