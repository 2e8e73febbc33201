"""What is water, and what is a guest."""

import warnings

import numpy as np
import pytest

import cagefind
from builders import CELL_COUNTS, NUCLEATION, atoms_of, crystal, dump_text, gro_text
from cagefind import CagefindError, CagefindWarning, Trajectory

# Atom names and places round each guest's centre.
GUESTS = {
    "CO2": [("O", -1.16, 0, 0), ("C", 0, 0, 0), ("O", 1.16, 0, 0)],
    "CH4O": [
        ("C", -0.7, 0, 0),
        ("O", 0.72, 0, 0),
        ("H", 1.05, 0.9, 0),
        ("H", -1.06, -1.03, 0),
        ("H", -1.06, 0.51, 0.89),
        ("H", -1.06, 0.51, -0.89),
    ],
    "H2S": [("S", 0, 0, 0), ("H", 0.96, 0.93, 0), ("H", -0.96, 0.93, 0)],
    "H2": [("H", -0.37, 0, 0), ("H", 0.37, 0, 0)],
    "O2": [("O", -0.6, 0, 0), ("O", 0.6, 0, 0)],
}


def read(path, text, **options):
    path.write_text(text)
    return cagefind.read(path, **options)


@pytest.mark.parametrize(
    ("residue", "names"),
    [
        ("SOL", ["OW", "HW1", "HW2", "MW"]),
        ("wat", ["O", "H1", "H2", "EPW"]),
        ("TIP4", ["OH2", "H1", "H2", "OM"]),
        ("HOH", ["O", "1H", "2H", None]),
        ("XYZ", ["Oa", "Ha", "Hb", None]),
        ("D2O", ["O", "D1", "D2", None]),
        ("SOL", ["OW", "HW1", "HW2", "Q"]),
        ("mW", ["W", None, None, None]),
        ("ICE", ["OW", None, None, None]),
    ],
)
def test_water_models(tmp_path, hydrate, residue, names):
    renamed = dict(zip(["OW", "HW1", "HW2", "MW", "C"], [*names, "C"], strict=True))
    atoms = [
        (r, renamed[n], m, p % 12.03) for r, n, m, p in atoms_of(hydrate, residue) if renamed[n]
    ]
    frame = read(tmp_path / "a.gro", gro_text(atoms, hydrate.box))
    assert (frame.hydrogens is None) == (names[1] is None)
    assert frame.guest_names.tolist() == ["CH4"] * 8
    assert cagefind.find_cages(frame).counts == CELL_COUNTS["sI"]


def test_water_under_two_names(tmp_path, hydrate):
    atoms = [("HYD" if m < 20 else r, n, m, p) for r, n, m, p in atoms_of(hydrate)]
    assert len(read(tmp_path / "a.gro", gro_text(atoms, hydrate.box))) == 46
    assert len(cagefind.read(tmp_path / "a.gro", water="hyd")) == 19


@pytest.mark.parametrize("labels", ["elements", "types", "types by element"])
@pytest.mark.parametrize("guest", GUESTS)
def test_without_residues(tmp_path, hydrate, guest, labels):
    """Shuffled, wrapped atom by atom, and with a virtual site."""
    atoms = [
        ("w" + name[0], site) for residue, name, _, site in atoms_of(hydrate) if residue == "SOL"
    ]
    atoms += [
        (name, centre + offset) for centre in hydrate.guests for name, *offset in GUESTS[guest]
    ]
    atoms = [atoms[i] for i in np.random.default_rng(0).permutation(len(atoms))]
    names = [name if labels == "types" else name[-1] for name, _ in atoms]
    kinds = names if labels == "elements" else np.unique(names, return_inverse=True)[1] + 1
    frame = read(tmp_path / "a.dump", dump_text(kinds, [p % 12.03 for _, p in atoms], [12.03] * 3))
    cages = cagefind.find_cages(frame)
    assert (len(frame), frame.hydrogens is None, len(frame.guests)) == (46, False, 8)
    assert cages.occupancies.tolist() == [1] * 8
    assert labels != "elements" or set(frame.guest_names) == {guest}
    if guest == "CO2":
        apart = frame.guests[[cage.guests[0] for cage in cages]] - cages.centres
        assert np.abs(apart - 12.03 * np.rint(apart / 12.03)).max() < 0.05


def test_one_site_water_by_its_spacing():
    frame = cagefind.read(NUCLEATION)
    assert (len(frame), frame.guest_names.tolist()) == (3487, ["type 2"] * 550)
    assert len(cagefind.read(NUCLEATION, water=2)) == 550


def test_two_types_that_could_be_water(tmp_path):
    cell = crystal("sI", 2, 2, 2)
    with pytest.raises(CagefindError, match=r"1 and 2 are spaced like water; pass --water"):
        read(tmp_path / "a.dump", dump_text(np.repeat([1, 2], 184), cell.oxygens, [24.06] * 3))
    assert len(cagefind.find_cages(cagefind.read(tmp_path / "a.dump", water="1,2"))) == 64


def test_no_water_is_an_error_that_lists_the_names(tmp_path, hydrate):
    with pytest.raises(CagefindError, match=r"no water found.*residue CH4 \(8 atoms: C\)"):
        read(tmp_path / "a.gro", gro_text(atoms_of(hydrate)[-8:], hydrate.box))
    with pytest.raises(CagefindError, match=r"--water SOL matches nothing.*CH4"):
        cagefind.read(tmp_path / "a.gro", water="SOL")


def test_choosing_guests_and_a_file_of_guests(tmp_path, hydrate):
    atoms = atoms_of(hydrate)
    atoms[-1] = ("NA", "NA", *atoms[-1][2:])
    frame = read(tmp_path / "all.gro", gro_text(atoms, hydrate.box), guests="ch4")
    assert frame.guest_names.tolist() == ["CH4"] * 7
    with pytest.raises(CagefindError, match=r"--guests THF matches nothing.*7 CH4, 1 NA"):
        cagefind.read(tmp_path / "all.gro", guests="THF")

    (tmp_path / "guests.gro").write_text(gro_text(atoms[-8:], hydrate.box))
    frame = read(
        tmp_path / "w.gro",
        gro_text(atoms[:-8], hydrate.box) * 2,
        guest_file=tmp_path / "guests.gro",
    )
    assert cagefind.find_cages(frame).occupancies.sum() == 8
    with pytest.raises(CagefindError, match="guest file has no frame 1"):
        list(Trajectory(tmp_path / "w.gro", guest_file=tmp_path / "guests.gro"))


def test_a_missing_hydrogen_is_reported(tmp_path, hydrate):
    atoms = atoms_of(hydrate)
    with pytest.warns(CagefindWarning, match="1 of 46 waters lack a hydrogen"):
        frame = read(tmp_path / "a.gro", gro_text(atoms[:5] + atoms[6:], hydrate.box))
    assert np.allclose(frame.hydrogens, hydrate.hydrogens, atol=0.1)


@pytest.mark.parametrize(
    ("name", "topology", "expected"),
    [
        ("dseams/clathrate-thf.lammpstrj.xz", None, (1, 2176, 128, 384)),
        ("dseams/mW_cubic.lammpstrj.xz", None, (11, 4096, 0, 0)),
        ("genice/CS1.cif", None, (1, 92, 7, 16)),
        ("genice/HS1.xyz", None, (1, 158, 5, 3)),
        ("genice-cage/1h.cage.gro", None, (128, 8, 0, 0)),
        ("tanaka/mh3.exyz.xz", None, (1, 1242, 216, 216)),
        ("crystals/H2O-Ice-Ih.cif", None, (1, 12, 0, 0)),
        ("chemfiles/water.dcd", "chemfiles/water.pdb.xz", (100, 99, 0, 0)),
        ("chemfiles/water.pdb.xz", None, (100, 99, 0, 0)),
        ("pytim/water_lmp.xtc", "pytim/water_lmp.data.xz", (11, 5000, 0, 0)),
        ("paxowl/annealing_traj.trr", "paxowl/annealing_conf.gro.xz", (13, 1656, 332, 176)),
    ],
)
def test_public_files(public, name, topology, expected):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CagefindWarning)
        frames = list(Trajectory(public / name, topology and public / topology))
    last = frames[-1]
    assert (len(frames), len(last), len(last.guests), len(cagefind.find_cages(last))) == expected


def test_public_files_that_need_the_user(public):
    for name in (
        "crystals/DOH.cif",
        "trace/growth300nsG.gro",
        "trace/222_SHG.gro",
        "trace/45313u.gro",
    ):
        with pytest.raises(CagefindError, match=r"no water found.*--water"):
            cagefind.read(public / name)
    silica = cagefind.read(public / "crystals/DOH.cif", water="Si")
    assert cagefind.find_cages(silica).counts == CELL_COUNTS["sH"]
