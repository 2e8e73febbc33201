"""Viewer files mean the same to the programs that read them."""

import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, changed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")


@pytest.mark.parametrize("name", ["a.pdb", "a.gro"])
@pytest.mark.parametrize(
    "vectors", [np.eye(3), np.eye(3)[[1, 0, 2]], [[1, 0, 0], [2, 1, 0], [0, -1, 1]]]
)
def test_a_box_in_any_orientation(tmp_path, methane, name, vectors):
    """Also one that is left-handed, or leans further than GROMACS allows."""
    rotation, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))
    turned = {key: getattr(methane, key) @ rotation for key in ("oxygens", "hydrogens", "guests")}
    cages = cagefind.find_cages(changed(methane, box=vectors @ methane.box @ rotation, **turned))
    cagefind.write_cages(tmp_path / name, cages)

    back = cagefind.read(tmp_path / name)
    assert not np.triu(back.box, 1).any()
    assert name == "a.pdb" or (np.abs(np.tril(back.box, -1)) <= 0.5005 * back.box.diagonal()).all()
    # The images of a water that the cages need must coincide in the new box.
    fractions = back.oxygens @ np.linalg.inv(back.box)
    apart = fractions[:, None] - fractions
    distances = np.linalg.norm((apart - apart.round()) @ back.box, axis=2)
    assert not ((distances > 0.1) & (distances < 2.3)).any()
    assert (~np.tril(distances < 0.1, -1).any(axis=1)).sum() == len(cages.waters)


def test_an_index_file_of_a_selection_numbers_the_whole_system(tmp_path):
    universe = MDAnalysis.Universe(EXAMPLES / "methane.gro")
    for name, atoms in {"all.ndx": universe.atoms, "some.ndx": universe.atoms[5:]}.items():
        cagefind.write_cages(tmp_path / name, cagefind.find_cages(atoms))
    whole, part = (
        (tmp_path / name).read_text().split("[ frame0_guests ]") for name in ("all.ndx", "some.ndx")
    )
    assert whole[0] == part[0]
    assert part[1].split() == [word for word in whole[1].split() if int(word) > 5]


def test_the_xyz_agrees_with_the_table_of_order(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ["--cutoff", 3.2, "--measure", "order", "--write", "a.xyz", "-o", "out", "--json"]
    (record,) = cli("find", EXAMPLES / "methane.gro", *flags).records
    assert cli("export", "out", "b.xyz").status == 0
    for name in ("a.xyz", "b.xyz"):
        classes = np.loadtxt(name, int, skiprows=2, max_rows=record["waters"], usecols=-4)
        assert np.bincount(classes).tolist() == list(record["order"]["chill"].values())
