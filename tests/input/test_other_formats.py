"""Formats that ASE and MDAnalysis read for us. Each holds sH, whose box is triclinic."""

import gzip
import lzma
import sys
import warnings

import ase
import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import CELL_COUNTS, DATA, atoms_of, crystal, gro_text, jiggled, with_hydrogens
from cagefind import CagefindError, CagefindWarning, Trajectory

COUNTS = {name: 8 * count for name, count in CELL_COUNTS["sH"].items()}
TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]


@pytest.fixture(scope="module")
def hexagonal():
    return jiggled(with_hydrogens(crystal("sH", 2, 2, 2)), 0.03)


def check(path, count, topology=None):
    trajectory = Trajectory(path, topology)
    frames = list(trajectory)
    assert len(frames) == len(trajectory) == count
    for frame in (frames[-1], trajectory[0]):
        cages = cagefind.find_cages(frame)
        assert (frame.hydrogens is None, cages.counts) == (False, COUNTS)
        assert cages.occupancies.tolist() == [1] * 48
    return frames


@pytest.mark.parametrize(
    ("name", "form", "count"),
    [
        ("POSCAR", "vasp", 1),
        ("CONTCAR_2.gz", "vasp", 1),
        ("XDATCAR", "vasp-xdatcar", 3),
        ("a.xsd", "xsd", 1),
        ("a.car", "dmol-car", 1),
        ("a.arc", "dmol-arc", 3),
        ("a.traj", "traj", 3),
        ("a.cfg", "cfg", 1),
        ("a.g96", "gromos", 1),
    ],
)
def test_files_that_ase_writes(tmp_path, hexagonal, name, form, count):
    atoms = sorted((n[0], *site) for _, n, _, site in atoms_of(hexagonal) if n != "MW")
    sites = [site for _, *site in atoms]
    structure = ase.Atoms([a[0] for a in atoms], sites, cell=hexagonal.box, pbc=True)
    ase.io.write(tmp_path / name, structure if count == 1 else [structure] * count, form)
    check(tmp_path / name, count)


def rows(points):
    return ["".join(f"{x:20.10f}" for x in point) for point in points]


def test_dl_poly_with_a_turned_box(tmp_path, hexagonal):
    atoms, cell = atoms_of(hexagonal), rows(hexagonal.box @ TURN)

    def lines(more):
        for i, (_, name, _, site) in enumerate(atoms, 1):
            yield from (f"{name:8}{i:10}{more}", *rows([site @ TURN]))

    header = ["sH", f"0 3 {len(atoms)}"]
    (tmp_path / "CONFIG").write_text("\n".join([*header, *cell, *lines(""), "", ""]))
    check(tmp_path / "CONFIG", 1)
    for step in (100, 200):
        header += [f"timestep {step} {len(atoms)} 0 3 0.002 {step / 500}", *cell, *lines(" 1 0 0")]
    (tmp_path / "HISTORY").write_text("\n".join([*header, ""]))
    assert [(f.step, f.time) for f in check(tmp_path / "HISTORY", 2)] == [(100, 0.2), (200, 0.4)]


@pytest.mark.parametrize(("name", "count"), [("a.xyz", 1), ("a.txyz", 1), ("a.arc", 2)])
def test_tinker(tmp_path, hexagonal, name, count):
    atoms = [atom for atom in atoms_of(hexagonal) if atom[1] != "MW"]
    lines = [f"{len(atoms):6} sH", " ".join(f"{x:.6f}" for x in (24.52, 24.52, 20.34, 90, 90, 120))]
    for i, (_, atom, _, (x, y, z)) in enumerate(atoms, 1):
        bonds = {"OW": f"{i + 1} {i + 2}", "HW1": i - 1, "HW2": i - 2, "C": ""}[atom]
        lines.append(
            f"{i:6}  {atom[0]:3}{x:12.6f}{y:12.6f}{z:12.6f}{'OHC'.index(atom[0]) + 1:6} {bonds}"
        )
    (tmp_path / name).write_text("\n".join([*lines, ""]) * count)
    check(tmp_path / name, count)


def test_g96_with_four_sites_and_two_frames(tmp_path, hexagonal):
    def text(step, named):
        lines = [
            "TIMESTEP",
            f"{step:15}{step / 500:15.6f}",
            "END",
            "POSITION" + "RED" * (not named),
        ]
        for i, (residue, name, number, site) in enumerate(atoms_of(hexagonal), 1):
            point = "".join(f"{x / 10:15.9f}" for x in site)
            lines.append(f"{number:5} {residue:5} {name:5}{i:7}" * named + point)
        box = "".join(f"{x / 10:15.9f}" for x in hexagonal.box.ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]])
        return "\n".join([*lines, "END", "BOX", box, "END", ""])

    (tmp_path / "a.g96").write_text("TITLE\nsH\nEND\n" + text(0, True) + text(50, True))
    frames = check(tmp_path / "a.g96", 2)
    assert (frames[1].time, frames[1].step, frames[1].guest_names[0]) == (0.1, 50, "CH4")
    (tmp_path / "b.g96").write_text(text(0, False) * 2 + text(0, False)[:-900])
    with pytest.warns(CagefindWarning, match="cut off in frame 2"):
        check(tmp_path / "b.g96", 2, tmp_path / "a.g96")
    with pytest.raises(CagefindError, match="names no atoms"):
        cagefind.read(tmp_path / "b.g96")


def test_gsd(tmp_path, hexagonal):
    atoms, (a, b, c) = atoms_of(hexagonal), hexagonal.box
    frame = gsd.hoomd.Frame()
    frame.particles.N, frame.particles.types = len(atoms), ["OW", "HW1", "HW2", "MW", "C"]
    frame.particles.typeid = [frame.particles.types.index(name) for _, name, _, _ in atoms]
    frame.particles.position = [site for *_, site in atoms]
    frame.configuration.box = [a[0], b[1], c[2], b[0] / b[1], 0, 0]
    with gsd.hoomd.open(tmp_path / "a.gsd", "w") as file:
        for frame.configuration.step in (10, 20):
            file.append(frame)
    assert [(f.step, f.time) for f in check(tmp_path / "a.gsd", 2)] == [(10, None), (20, None)]


@pytest.mark.parametrize("name", ["a.h5md", "a.trz"])
def test_coordinates_that_mdanalysis_writes(tmp_path, hexagonal, name):
    (tmp_path / "a.gro").write_text(gro_text(atoms_of(hexagonal), hexagonal.box))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        universe = MDAnalysis.Universe(tmp_path / "a.gro")
        universe.trajectory.units = {"length": "nm", "time": "ps"}
        with MDAnalysis.Writer(str(tmp_path / name), len(universe.atoms)) as writer:
            for universe.trajectory.ts.time in (2.0, 4.0):
                universe.trajectory.ts.data["step"] = int(500 * universe.trajectory.ts.time)
                writer.write(universe.atoms)
    assert [frame.time for frame in check(tmp_path / name, 2, tmp_path / "a.gro")] == [2, 4]


def test_tng():
    gromacs = DATA / "gromacs"
    pairs = zip(
        *(Trajectory(gromacs / f"sH.{e}", gromacs / "split.gro") for e in ("tng", "trr")),
        strict=True,
    )
    for frame, expected in pairs:
        assert frame.time == pytest.approx(expected.time)
        assert cagefind.find_cages(frame).counts == CELL_COUNTS["sH"]


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".xz", lzma)])
def test_a_compressed_topology(tmp_path, suffix, module):
    gromacs = DATA / "gromacs"
    (tmp_path / f"a.tpr{suffix}").write_bytes(module.compress((gromacs / "sH.tpr").read_bytes()))
    frame = cagefind.read(gromacs / "sH.xtc", tmp_path / f"a.tpr{suffix}")
    assert cagefind.find_cages(frame).counts == CELL_COUNTS["sH"]


@pytest.mark.parametrize(
    ("name", "module"), [("POSCAR", "ase"), ("a.gsd", "gsd.hoomd"), ("a.h5md", "h5py")]
)
def test_the_extra_is_named_and_damage_is_one_error(tmp_path, monkeypatch, name, module):
    (tmp_path / name).write_text("junk\n" * 20)
    with pytest.raises(CagefindError, match=f"{name}: .* cannot read it"):
        cagefind.read(tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(CagefindError, match=r"pip install 'cagefind\[formats\]'"):
        cagefind.read(tmp_path / name)
