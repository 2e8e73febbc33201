"""The vote on bonds over several frames."""

import warnings
from collections import Counter

import numpy as np
import pytest

import cagefind
from builders import DATA, NUCLEATION
from cagefind import CagefindError

HOT = {"source": DATA / "crystal.xtc", "topology": DATA / "crystal.gro.xz"}
MEASURES = "guests,order,lifetimes,grains"


def run(measures=MEASURES, **options):
    return cagefind.analyze(HOT["source"], measures, topology=HOT["topology"], **options)


@pytest.fixture(scope="module")
def smooth():
    return list(run(smooth=5, threads=1))


def mean_cages(records):
    return np.mean([record["total"] for record in records])


@pytest.mark.parametrize("method", ["ico", "htr", "fsica", "cagen"])
def test_a_hot_crystal_has_all_its_cages(method):
    assert mean_cages(run("guests", method=method)) < 208
    assert 215.5 < mean_cages(run("guests", method=method, smooth=3)) <= 216.1


def test_a_solution_has_almost_none():
    assert mean_cages(cagefind.analyze(DATA / "solution.lammpstrj.xz", smooth=3)) < 0.1


def test_the_bonds_are_the_majority_of_each_frames_own(smooth):
    frames = list(cagefind.Trajectory(HOT["source"], topology=HOT["topology"]))
    for middle in (2, 17):
        votes = Counter(
            tuple(sorted(bond))
            for frame in frames[middle - 2 : middle + 3]
            for bond in cagefind.find_bonds(frame).pairs.tolist()
        )
        assert smooth[middle]["bonds"] == sum(count > 2 for count in votes.values())


def test_threads_a_stride_and_a_resumed_run_agree(smooth, tmp_path, cli):
    assert list(run(smooth=5, threads=3)) == smooth
    plain = list(run("guests", smooth=5))
    some = cagefind.Trajectory(HOT["source"], topology=HOT["topology"])[3:40:7]
    assert list(cagefind.analyze(some, "guests", smooth=5)) == plain[3:40:7]
    words = ["find", HOT["source"], "-s", HOT["topology"], "--measure", MEASURES, "--smooth", 5]
    assert cli(*words, "--frames", ":11", "-o", tmp_path).status == 0
    assert cli(*words, "--resume", "-o", tmp_path).status == 0
    assert list(cagefind.load(tmp_path)) == smooth


def test_frames_from_python_agree(smooth):
    frames = cagefind.Trajectory(HOT["source"], topology=HOT["topology"])
    assert list(cagefind.analyze(iter(frames), MEASURES, smooth=5)) == smooth


def test_dask_agrees(smooth):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=2, processes=False, dashboard_address=None) as client:
        assert list(run(smooth=5, client=client)) == smooth


def test_frames_far_apart_draw_a_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = cagefind.analyze(NUCLEATION, smooth=3)
    assert any("far apart" in str(text) for text in [*results.notes, *(w.message for w in caught)])


def test_what_cannot_vote_is_refused():
    with pytest.raises(CagefindError, match="odd"):
        run(smooth=4)
    with pytest.raises(CagefindError, match="smooth"):
        cagefind.Monitor(HOT["topology"], smooth=3)
