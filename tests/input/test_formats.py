"""One structure, in every format and however it was saved, gives the same cages."""

import bz2
import gzip
import lzma
import re
import subprocess
import warnings

import ase.io
import chemfiles
import gemmi
import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import CELL_COUNTS, DATA, EXAMPLES, atoms_of, dump_text, gro_text, water_sets
from cagefind import CagefindError, CagefindWarning, Trajectory

GROMACS, LAMMPS = DATA / "gromacs", DATA / "lammps"
GRO = GROMACS / "velocities.gro"
CELL = [12.26, 12.26, 10.17, 90, 90, 120]
pytestmark = pytest.mark.filterwarnings(
    "ignore::UserWarning:MDAnalysis", "ignore::DeprecationWarning"
)


def check(frames, count, same_order=True):
    """Each frame is the sH cell of the fixtures."""
    frames, expected = list(frames), cagefind.find_cages(cagefind.read(GRO))
    assert len(frames) == count
    for frame in frames:
        cages = cagefind.find_cages(frame)
        assert cages.counts == CELL_COUNTS["sH"]
        assert not same_order or water_sets(cages) == water_sets(expected)
        assert cages.occupancies.tolist() == [1] * 6
        assert np.linalg.norm(frame.hydrogens - frame.oxygens[:, None], axis=2) == pytest.approx(
            0.96, abs=0.03
        )


@pytest.mark.parametrize(
    ("path", "topology", "count"),
    [
        (GRO, None, 1),
        (GROMACS / "split.gro", None, 3),
        (GROMACS / "sH.pdb", None, 3),
        (GROMACS / "sH.xtc", GRO, 3),
        (GROMACS / "sH.trr", GROMACS / "sH.pdb", 3),
        (GROMACS / "sH.xtc", GROMACS / "sH.tpr", 3),
        *(
            (LAMMPS / f"{style}.data", None, 1)
            for style in ("atomic", "charge", "molecular", "full")
        ),
        *(
            (LAMMPS / f"{name}.lammpstrj", None, 3)
            for name in ("wrapped", "unwrapped", "scaled", "elements", "labels")
        ),
        (LAMMPS / "scaled.lammpstrj", LAMMPS / "full.data", 3),
        (LAMMPS / "sH.dcd", LAMMPS / "atomic.data", 3),
        (LAMMPS / "sH.xtc", LAMMPS / "full.data", 3),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_files_of_the_real_programs(path, topology, count):
    check(Trajectory(path, topology), count)


def test_a_dump_without_ids():
    check(Trajectory(LAMMPS / "no-ids.lammpstrj"), 3, same_order=False)


def test_a_box_and_a_unit_from_the_user(tmp_path):
    cell = CELL
    check(Trajectory(LAMMPS / "types.xyz", box=cell), 3)
    rows = [
        f"{name[0]} {x / 10} {y / 10} {z / 10}"
        for _, name, _, (x, y, z) in atoms_of(cagefind.read(GRO))
    ]
    (tmp_path / "nm.xyz").write_text("\n".join([str(len(rows)), "", *rows]))
    check(Trajectory(tmp_path / "nm.xyz", box=cell, units="nm"), 1)
    with pytest.raises(CagefindError, match="--units nm"), pytest.warns(CagefindWarning):
        cagefind.find_cages(cagefind.read(tmp_path / "nm.xyz"))


@pytest.mark.parametrize("style", ["atomic", "charge", "molecular", "full"])
def test_data_files_that_do_not_name_their_style(style, tmp_path):
    (tmp_path / "in.lmp").write_text(
        re.sub(r"Atoms #.*", "Atoms", (LAMMPS / f"{style}.data").read_text())
    )
    check(Trajectory(tmp_path / "in.lmp"), 1)


def test_a_general_triclinic_dump(tmp_path):
    frame, origin = cagefind.read(GRO), np.array([1.0, -7, 3])
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    atoms = atoms_of(frame)
    lines = [
        "ITEM: TIMESTEP",
        "0",
        "ITEM: NUMBER OF ATOMS",
        str(len(atoms)),
        "ITEM: BOX BOUNDS abc origin pp pp pp",
    ]
    lines += [
        " ".join(map(str, [*row, start]))
        for row, start in zip(frame.box @ rotation, origin, strict=True)
    ]
    lines += ["ITEM: ATOMS type xs ys zs"]
    lines += [
        " ".join(map(str, ["OHMC".index(name[0]) + 1, *site @ np.linalg.inv(frame.box)]))
        for _, name, _, site in atoms
    ]
    (tmp_path / "dump.run").write_text("\n".join([*lines, ""]))
    check(Trajectory(tmp_path / "dump.run"), 1)


def test_a_dump_with_open_sides(tmp_path, hydrate):
    (tmp_path / "a.dump").write_text(
        dump_text([1] * 46, hydrate.oxygens, [12.03] * 3, flags="pp fs pp")
    )
    assert cagefind.read(tmp_path / "a.dump").periodic == (True, False, True)


def test_times_and_steps():
    for path, topology in [("split.gro", None), ("sH.pdb", None), ("sH.xtc", GRO), ("sH.trr", GRO)]:
        assert [frame.time for frame in Trajectory(GROMACS / path, topology)] == [0, 2, 4]
    assert [(f.time, f.step) for f in Trajectory(LAMMPS / "wrapped.lammpstrj")] == [
        (None, i) for i in range(3)
    ]
    assert [frame.time for frame in Trajectory(LAMMPS / "elements.lammpstrj")] == [0, 0.001, 0.002]


@pytest.fixture
def universe():
    return MDAnalysis.Universe(GROMACS / "sH.tpr", GROMACS / "sH.trr")


def test_mdanalysis(universe):
    universe.trajectory[1]
    check(Trajectory(universe), 3)
    assert universe.trajectory.ts.frame == cagefind.read(universe).index == 1
    assert len(cagefind.read(universe.select_atoms("resname SOL")).guests) == 0
    assert cagefind.find_cages(universe.select_atoms("name OW")).counts == CELL_COUNTS["sH"]


@pytest.mark.parametrize("name", ["a.dcd", "a.ncdf", "a.pdb"])
def test_files_from_mdanalysis(universe, name, tmp_path):
    with MDAnalysis.Writer(str(tmp_path / name), len(universe.atoms), multiframe=True) as writer:
        for _ in universe.trajectory:
            writer.write(universe.atoms)
    check(Trajectory(tmp_path / name, None if name.endswith("pdb") else GRO), 3)


def test_ase_and_its_files(tmp_path):
    frame = cagefind.read(GRO)
    atoms = [(name[0], site) for _, name, _, site in atoms_of(frame) if name != "MW"][::-1]
    structure = ase.Atoms(
        [a for a, _ in atoms], [site for _, site in atoms], cell=frame.box, pbc=True
    )
    structure.set_initial_charges(np.ones(len(atoms)))
    check(Trajectory([structure, structure]), 2, same_order=False)
    for name in ("a.xyz", "a.cif", "a.pdb"):
        ase.io.write(tmp_path / name, [structure, structure])
        check(Trajectory(tmp_path / name), 2, same_order=False)


def test_mmcif(tmp_path):
    structure = gemmi.read_structure(str(GROMACS / "sH.pdb"))
    structure.make_mmcif_document().write_file(str(tmp_path / "a.cif"))
    check(Trajectory(tmp_path / "a.cif"), 3)


def test_symmetry_in_pdb_and_mmcif(tmp_path):
    sites = 12.03 * np.array([[0.184] * 3, [0, 0.308, 0.117], [0, 0.5, 0.25]])
    text = "CRYST1   12.030   12.030   12.030  90.00  90.00  90.00 P m -3 n     48\n"
    for i, site in enumerate(sites, 1):
        text += "HETATM{0:5d}  O   HOH A{0:4d}    {1:8.3f}{2:8.3f}{3:8.3f}  1.00  0.00\n".format(
            i, *site
        )
    (tmp_path / "a.pdb").write_text(text)
    gemmi.read_structure(str(tmp_path / "a.pdb")).make_mmcif_document().write_file(
        str(tmp_path / "a.cif")
    )
    for name in ("a.pdb", "a.cif"):
        assert cagefind.find_cages(cagefind.read(tmp_path / name)).counts == CELL_COUNTS["sI"]


def test_disordered_hydrogens_in_a_cif(tmp_path):
    text = re.sub(r"(?m)^([OC]\d.*)$", r"\1 1.0", (EXAMPLES / "sI.cif").read_text())
    text = text.replace("_fract_z\n", "_fract_z\n_atom_site_occupancy\n")
    (tmp_path / "a.cif").write_text(
        text + "D1 D 0.231 0.231 0.231 0.5\nD2 D 0.118 0.228 0.160 0.5\n"
    )
    with pytest.warns(CagefindWarning, match="disordered, so bonds go by distance"):
        frame = cagefind.read(tmp_path / "a.cif")
    assert (frame.hydrogens, len(frame.guests)) == (None, 8)
    assert cagefind.find_cages(frame).counts == CELL_COUNTS["sI"]


def test_a_pdb_has_a_box_for_each_frame(tmp_path):
    model = (GROMACS / "sH.pdb").read_text().split("ENDMDL")[0].replace(
        "MODEL ", "REMARK"
    ) + "END\n"
    (tmp_path / "a.pdb").write_text(model + model.replace("  10.170", "  10.270"))
    assert [frame.box[2, 2] for frame in Trajectory(tmp_path / "a.pdb")] == [10.17, 10.27]


def test_a_gro_beyond_99999_atoms_with_a_varying_count(tmp_path, hydrate):
    large = hydrate.repeat(9, 8, 8)
    (tmp_path / "a.gro").write_text("".join(gro_text(atoms_of(f), f.box) for f in (large, hydrate)))
    first, second = Trajectory(tmp_path / "a.gro")
    assert first.oxygens == pytest.approx(large.oxygens, abs=0.006)
    assert (len(first.guests), len(second)) == (8 * 576, 46)


@pytest.mark.parametrize("decimals", [2, 3, 4, 9])
def test_gro_columns_that_touch(tmp_path, hydrate, decimals):
    atoms = [(*atom[:3], atom[3] - 2000) for atom in atoms_of(hydrate)]
    (tmp_path / "a.gro").write_text(gro_text(atoms, hydrate.box, decimals=decimals))
    oxygens = cagefind.read(tmp_path / "a.gro").oxygens
    assert oxygens == pytest.approx(hydrate.oxygens - 2000, abs=5.1 * 10.0**-decimals)


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.replace("sH", "hydraté").encode("latin-1"),
    "chinese": lambda text: text.replace("sH", "水合物").encode("gbk"),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "trailing lines": lambda text: (text + "\n  \n# the end\n\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text).encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
}
TEXTS = [
    GROMACS / "split.gro",
    GROMACS / "sH.pdb",
    LAMMPS / "scaled.lammpstrj",
    LAMMPS / "full.data",
    LAMMPS / "types.xyz",
    EXAMPLES / "sI.cif",
]


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("clean", TEXTS, ids=lambda path: path.suffix)
def test_however_a_file_was_saved(clean, way, tmp_path):
    path = (
        tmp_path / f"é 水 x{clean.suffix}{'.' + way if way in ('gz', 'xz', 'bz2') else ''}".upper()
    )
    path.write_bytes(SAVED[way](clean.read_text()))
    box = CELL if clean.suffix == ".xyz" else None
    for frame, expected in zip(Trajectory(path, box=box), Trajectory(clean, box=box), strict=True):
        for name in ("oxygens", "hydrogens", "box", "guests", "guest_names", "time"):
            assert np.array_equal(getattr(frame, name), getattr(expected, name)), name


@pytest.mark.parametrize(
    "path", [*TEXTS, GROMACS / "sH.xtc", GROMACS / "sH.trr"], ids=lambda path: path.suffix
)
def test_a_name_that_says_nothing_of_the_format(path, tmp_path):
    (tmp_path / "#traj.1#").write_bytes(path.read_bytes())
    topology = GRO if path.suffix in (".xtc", ".trr") else None
    renamed, usual = (
        cagefind.read(p, topology, box=CELL if path.suffix == ".xyz" else None)
        for p in (tmp_path / "#traj.1#", path)
    )
    assert np.array_equal(renamed.oxygens, usual.oxygens)


@pytest.mark.parametrize("names", [["split.gro"] * 14, ["sH.xtc", "sH.trr"] * 7])
@pytest.mark.filterwarnings("ignore:time does not advance")
def test_several_files_and_slices(names, tmp_path):
    joined = tmp_path / names[0]
    joined.write_bytes((GROMACS / names[0]).read_bytes() * 14)
    for trajectory in (
        Trajectory([GROMACS / name for name in names], GRO),
        Trajectory(joined, GRO),
    ):
        for key in (
            slice(None, None, 17),
            slice(-4, None),
            slice(None, None, -5),
            slice(40, 99),
            slice(50, 60),
        ):
            numbers = range(42)[key]
            assert [(f.index, f.time) for f in trajectory[key]] == [
                (i, 2 * (i % 3)) for i in numbers
            ]
            assert len(trajectory[key]) == len(numbers)
        assert (trajectory[-1].index, trajectory[5:][::2][3].index) == (41, 11)
        with pytest.raises(IndexError):
            trajectory[42]


def test_a_trr_frame_without_positions_is_passed_over(tmp_path):
    with warnings.catch_warnings(), chemfiles.Trajectory(str(tmp_path / "a.trr"), "w") as out:
        for i, frame in enumerate(chemfiles.Trajectory(str(GROMACS / "sH.trr"))):
            frame.add_velocities()
            frame["has_positions"] = i != 1
            out.write(frame)
    assert [frame.time for frame in Trajectory(tmp_path / "a.trr", GRO)] == [0, 4]


def test_an_xtc_whose_step_has_overflowed(tmp_path):
    data = bytearray((GROMACS / "sH.xtc").read_bytes())
    data[8] = 0x90
    (tmp_path / "a.xtc").write_bytes(data)
    check(Trajectory(tmp_path / "a.xtc", GRO), 3)


def test_standard_input(start):
    process = start("find", "-", "--json", stdin=subprocess.PIPE)
    out, _ = process.communicate((GROMACS / "split.gro").read_text())
    assert out.count('"total": 6') == 3
