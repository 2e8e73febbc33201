"""What comments, titles and crystal files state beside their atoms."""

import gemmi
import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import CELL_COUNTS, DATA, crystal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")
BOX = np.array([[12, 0, 0], [-6, 10, 0], [1, 2, 11]])
ROWS, COLUMNS = (" ".join(map(str, matrix.ravel())) for matrix in (BOX, BOX.T))


def read_xyz(tmp_path, comment):
    (tmp_path / "a.xyz").write_text(f"2\n{comment}\nO 1 2 3\nO 1 2 9\n")
    return cagefind.read(tmp_path / "a.xyz")


@pytest.mark.parametrize(
    "comment",
    [
        f'"Lattice" = "{ROWS}" flag',
        rf'note="a \"Lattice=1\" b" Lattice={{{ROWS}}}',
        f"Lattice=[ {', '.join(map(str, BOX.tolist()))} ] pbc=[T, True, true]",
        f'Lattice="{ROWS.replace("12", "1.2d1")}"',
        "Conf 1. Box X: 12 0 0 Y: -6 10 0 Z: 1 2 11",
        f"# CELL(H): {COLUMNS} Step: 5 positions{{angstrom}} cell{{angstrom}}",
        f"# CELL{{GENH}}: {ROWS} positions{{angstrom}}",
    ],
)
def test_a_box_in_a_comment(tmp_path, comment):
    frame = read_xyz(tmp_path, comment)
    assert (frame.box.tolist(), frame.periodic) == (BOX.tolist(), (True, True, True))


def test_positions_and_cell_have_their_own_units(tmp_path):
    frame = read_xyz(
        tmp_path, "# CELL(abcABC): 1 2 3 90 90 90 positions{atomic_unit} cell{nanometer}"
    )
    assert frame.box.diagonal().tolist() == [10, 20, 30]
    assert frame.oxygens[0] == pytest.approx([0.529177, 1.058354, 1.587532])
    with pytest.raises(cagefind.CagefindError, match="'furlong'"):
        read_xyz(tmp_path, "positions{furlong}")
    assert read_xyz(tmp_path, 'Lattice="7 8 9"').box.diagonal().tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("comment", "time", "step"),
    [
        (" i =      120, time =       60.000, E =      -17.1", 0.06, 120),
        (" i =        2, time =        0.000, E =      -17.1", None, 2),
        ("Timestep=40 Time=0.5", None, 40),
        ("Atoms. Timestep: 7", None, 7),
        ("# CELL(abcABC): 9 9 9 90 90 90  Step:   12  Bead: 0", None, 12),
        ("time_ps=2.5 Time=7", 2.5, None),
        ("dt=2 energy=-3 i = 4", None, None),
    ],
)
def test_a_time_or_step_in_a_comment(tmp_path, comment, time, step):
    frame = read_xyz(tmp_path, comment)
    assert (frame.time, frame.step) == (time, step)


def test_steps_from_mdanalysis_are_no_times():
    path = DATA / "lammps" / "wrapped.lammpstrj"
    universe = MDAnalysis.Universe(DATA / "lammps" / "full.data", path, format="LAMMPSDUMP")
    frame = cagefind.Trajectory(universe)[2]
    assert (frame.time, frame.step) == (None, cagefind.Trajectory(path)[2].step)


def pdb_line(name, residue, number, site, occupancy=1):
    """`residue` fills columns 17 to 21."""
    numbers = "{:8.3f}{:8.3f}{:8.3f}{:6.2f}  0.00".format(*site, occupancy)
    return f"HETATM{number:5d}  {name:3}{residue:5}A{number:4d}    {numbers}\n"


def test_column_17_is_a_location_only_if_it_is_partly_occupied(tmp_path, hydrate):
    text = "".join(pdb_line("O", " HOH", i, site) for i, site in enumerate(hydrate.oxygens[1:]))
    text += pdb_line("O", "AHOH", 90, hydrate.oxygens[0], 0.6)
    text += pdb_line("O", "BHOH", 90, hydrate.oxygens[0] + 0.3, 0.4)
    residues = ["METH", " ETH", "AETH", " METH"]
    text += "".join(pdb_line("C", r, 91 + i, hydrate.guests[i]) for i, r in enumerate(residues))
    (tmp_path / "a.pdb").write_text(text)
    frame = cagefind.read(tmp_path / "a.pdb")
    assert (len(frame), frame.guest_names.tolist()) == (46, ["METH", "ETH", "AETH", "METH"])


def write_crystal(path, edge, group, sites):
    cell = f"CRYST1{edge:9.3f}{edge:9.3f}{edge:9.3f}  90.00  90.00  90.00 {group:11}\n"
    lines = (pdb_line("O", " HOH", i, edge * np.array(site)) for i, site in enumerate(sites, 1))
    path.with_suffix(".pdb").write_text(cell + "".join(lines))
    if path.suffix == ".mmcif":
        structure = gemmi.read_structure(str(path.with_suffix(".pdb")))
        structure.make_mmcif_document().write_file(str(path))
    elif path.suffix == ".cif":
        text = f"data_a\n_symmetry_space_group_name_H-M '{group}'\n"
        text += "".join(f"_cell_length_{axis} {edge}\n" for axis in "abc")
        text += "".join(f"_cell_angle_{angle} 90\n" for angle in ("alpha", "beta", "gamma"))
        text += "loop_\n_atom_site_label\n" + "".join(f"_atom_site_fract_{k}\n" for k in "xyz")
        path.write_text(text + "".join("O{} {} {} {}\n".format(i, *s) for i, s in enumerate(sites)))
    return cagefind.read(path)


@pytest.mark.parametrize("name", ["a.cif", "a.mmcif", "a.pdb"])
@pytest.mark.parametrize("shift", [0, 0.125])
def test_either_origin_of_sii(tmp_path, name, shift):
    sites = np.array([[0.125] * 3, [0.217] * 3, [0.182, 0.182, 0.370]]) + shift
    frame = write_crystal(tmp_path / name, 17.31, "F d -3 m", sites)
    assert (len(frame), cagefind.find_cages(frame).counts) == (136, CELL_COUNTS["sII"])


@pytest.mark.parametrize("name", ["a.cif", "a.mmcif", "a.pdb"])
def test_split_and_repeated_sites(tmp_path, name):
    sites = [[0.172] * 3, [0.196] * 3, [0, 0.308, 0.117], [0, 0.5, 0.25], [0.5, 0.25, 0]]
    frame = write_crystal(tmp_path / name, 12.03, "P m -3 n", sites)
    assert (len(frame), cagefind.find_cages(frame).counts) == (46, CELL_COUNTS["sI"])
    assert np.abs(frame.oxygens - 12.03 * 0.184).max(axis=1).min() < 0.01


def test_a_whole_cell_under_a_stale_group(tmp_path):
    sites = crystal("sI").oxygens / 12.03
    with pytest.warns(cagefind.CagefindWarning, match="already fill the cell"):
        assert len(write_crystal(tmp_path / "a.pdb", 12.03, "P m -3 n", sites)) == 46


def test_rhombohedral_and_hexagonal_axes(tmp_path):
    for cell, count in [
        ("10.000   10.000   10.000  70.00  70.00  70.00", 3),
        ("10.000   10.000   15.000  90.00  90.00 120.00", 9),
    ]:
        line = pdb_line("O", " HOH", 1, (5, 1, 0.5))
        (tmp_path / "a.pdb").write_text(f"CRYST1   {cell} R 3\n{line}")
        assert len(cagefind.read(tmp_path / "a.pdb")) == count
