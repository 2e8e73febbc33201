"""Frames, cages and results can go to other processes and come back."""

import multiprocessing
import pickle

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import cagefind
from builders import DATA, NUCLEATION, crystal, water_sets


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_frame(methane):
    frame = copied(methane)
    assert repr(frame) == repr(methane)
    assert np.array_equal(frame.hydrogens, methane.hydrogens)
    assert not frame.oxygens.flags.writeable


@pytest.mark.parametrize("method", ["ico", "fsica"])
def test_cages_keep_their_order_and_measures(methane, hydrate, method):
    for frame in (methane, hydrate, crystal("sH")):
        cages = cagefind.find_cages(frame, method)
        for some in (cages, cages[::-3]):
            again = copied(some)
            assert [cage.faces for cage in again] == [cage.faces for cage in some]
            assert_frame_equal(again.to_dataframe(), some.to_dataframe(), rtol=1e-12)
            assert np.array_equal(again.links.pairs, some.links.pairs)
            assert again.guest_classes.tolist() == some.guest_classes.tolist()
        assert copied(cages[1]).faces == cages[1].faces


def test_cages_of_a_bare_network(methane):
    cages = cagefind.find_cages(cagefind.find_bonds(methane).pairs)
    assert (water_sets(copied(cages)), copied(cages).frame) == (water_sets(cages), None)


def test_copied_cages_still_know_their_atoms(methane, tmp_path):
    cages = cagefind.find_cages(methane)
    cagefind.write_cages(tmp_path / "a.ndx", cages)
    cagefind.write_cages(tmp_path / "b.ndx", copied(cages))
    assert (tmp_path / "a.ndx").read_text() == (tmp_path / "b.ndx").read_text()


def test_results_in_memory_and_in_folders(tmp_path, monkeypatch):
    trajectory = cagefind.Trajectory(NUCLEATION)[::10]
    monkeypatch.chdir(tmp_path)
    kept, written = (cagefind.analyze(trajectory, "all", output) for output in (None, "out"))
    old = cagefind.load(DATA / "format-1")
    last = [water_sets(results.cages(-1)) for results in (written, old)]
    monkeypatch.chdir(tmp_path.parent)
    assert [water_sets(copied(results).cages(-1)) for results in (written, old)] == last
    for results in (kept, written, old):
        assert list(copied(results)) == list(results)
        assert copied(results).to_dataframe("cage_lives").equals(results.to_dataframe("cage_lives"))


def test_a_pool_of_processes(nucleation):
    frames = nucleation[-3:]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        found = pool.map(cagefind.find_cages, frames)
    assert [*map(water_sets, found)] == [water_sets(cagefind.find_cages(f)) for f in frames]
