"""Files with enough atoms for their sorting and recognition to be shared among threads."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cagefind
from builders import atoms_of, crystal, gro_text, with_hydrogens
from cagefind import CagefindWarning, _core

TETRAHEDRON = np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) * 0.63
ELEMENTS = np.array(["", "O", "H", "M", "C", "H"])
pytestmark = pytest.mark.usefixtures("threads")


@pytest.fixture(params=[1, 3])
def threads(request, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", str(request.param))
    return request.param


@pytest.fixture(scope="module")
def large():
    return with_hydrogens(crystal("sI")).repeat(8, 8, 8)


@pytest.fixture(scope="module")
def columns(large):
    """Of a dump with four-site water and five-site methane, wrapped atom by atom."""
    oxygens, hydrogens = large.oxygens[:, None], large.hydrogens
    charges = oxygens + 0.13 * (hydrogens - oxygens).sum(axis=1, keepdims=True)
    molecules = [np.hstack([oxygens, hydrogens, charges]), large.guests[:, None] + TETRAHEDRON]
    fractions = np.vstack([m.reshape(-1, 3) for m in molecules]) / large.box.diagonal() % 1
    types = np.array([1, 2, 2, 3] * len(large) + [4, 5, 5, 5, 5] * len(large.guests))
    return {
        "id": np.arange(len(types)) + 1,
        "mol": np.cumsum((types == 1) | (types == 4)),
        "type": types,
        "element": ELEMENTS[types],
        **dict(zip(["xs", "ys", "zs"], fractions.T.round(7), strict=True)),
    }


def read_shuffled(path, columns, box):
    order = np.random.default_rng(0).permutation(len(columns["id"]))
    lines = ["ITEM: NUMBER OF ATOMS", str(len(order)), "ITEM: BOX BOUNDS pp pp pp"]
    lines += [*(f"0 {length}" for length in box.diagonal()), f"ITEM: ATOMS {' '.join(columns)}"]
    rows = zip(*(map(str, column[order].tolist()) for column in columns.values()), strict=True)
    path.write_text("\n".join(["ITEM: TIMESTEP", "0", *lines, *map(" ".join, rows), ""]))
    return cagefind.read(path)


def assert_same_molecules(frame, expected, tolerance):
    for name in ("oxygens", "hydrogens", "guests"):
        apart = (getattr(frame, name) - getattr(expected, name)) / expected.box.diagonal()
        assert np.abs((apart - apart.round()) * expected.box.diagonal()).max() < tolerance


@pytest.mark.parametrize(
    ("without", "spacing", "guest"),
    [(["mol", "element"], 1, "type 4+5"), (["element"], 10**9, "type 4+5"), (["mol"], 3, "CH4")],
)
def test_a_shuffled_dump(tmp_path, large, columns, without, spacing, guest):
    kept = {name: column for name, column in columns.items() if name not in without}
    kept["id"] = kept["id"] * spacing
    frame = read_shuffled(tmp_path / "a.lammpstrj", kept, large.box)
    assert_same_molecules(frame, large, 1e-4)
    assert set(frame.guest_names) == {guest}


def test_the_lowest_id_that_is_used_twice_is_named(tmp_path, large, columns):
    ids = columns["id"].copy()
    ids[[100_000, 70_000]] -= 1
    with pytest.warns(CagefindWarning, match="atom id 70000 is used twice"):
        frame = read_shuffled(tmp_path / "a.lammpstrj", columns | {"id": ids}, large.box)
    assert len(frame) == len(large)


def test_waters_without_a_hydrogen_are_counted(tmp_path, large, columns):
    kept = {name: np.delete(column, [1, 40_001, 80_002]) for name, column in columns.items()}
    with pytest.warns(CagefindWarning, match=f"3 of {len(large)} waters lack a hydrogen"):
        frame = read_shuffled(tmp_path / "a.lammpstrj", kept, large.box)
    assert len(cagefind.find_bonds(frame)) == 2 * len(large)


def test_residues_are_described_alike_whichever_thread_meets_them_first(tmp_path, large, cli):
    large = large.repeat(1, 1, 2)
    atoms = [
        (("WAT", "ICE", "SOL")[3 * (m - 1) // len(large)] if r == "SOL" else r, n, m, p)
        for r, n, m, p in atoms_of(large)
    ]
    (tmp_path / "a.gro").write_text(gro_text(atoms, large.box))
    assert_same_molecules(cagefind.read(tmp_path / "a.gro"), large, 0.006)
    printed = cli("find", tmp_path / "a.gro", "--json").err
    assert "(residue ICE, SOL, WAT, 4-site)" in printed
    assert f"{len(large.guests)} CH4" in printed


def test_a_results_folder_holds_every_cage_and_hydrogen(tmp_path, large):
    stored = cagefind.analyze([large], output=tmp_path / "out").cages(0)
    found = cagefind.find_cages(large)
    assert stored.counts == {"5^12": 1024, "5^12 6^2": 3072}
    assert stored.volumes == pytest.approx(found.volumes, abs=0.01)
    assert np.abs(stored.frame.hydrogens - large.hydrogens).max() < 0.001


@pytest.mark.parametrize("ascending", [False, True])
def test_the_order_of_ids_is_that_of_a_stable_sort(threads, ascending):
    @given(
        size=st.sampled_from([0, 1, 2, 50, 70_000]), bits=st.integers(0, 63), seed=st.integers(0)
    )
    def check(size, bits, seed):
        keys = np.random.default_rng(seed).integers(-(2**bits), 2**bits - 1, size, endpoint=True)
        keys = np.sort(keys) if ascending else keys
        order, repeated = _core.order_by(keys, threads)
        expected = np.argsort(keys, kind="stable")
        assert np.array_equal(np.arange(size) if order is None else order, expected)
        twice = keys[expected][1:][keys[expected][1:] == keys[expected][:-1]]
        assert repeated == (twice[0] if len(twice) else None)

    check()
