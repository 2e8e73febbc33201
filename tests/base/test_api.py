"""The Python interface: what it takes, what it refuses, and how it behaves in a process."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import cagefind
from builders import EXAMPLES, crystal, dodecahedron
from cagefind import CagefindError, Frame
from cagefind._base import checks

POINTS = dodecahedron()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"oxygens": np.zeros((4, 2))}, r"shape \(n, 3\)"),
        ({"oxygens": [[0, 0, 0], [1]]}, "real numbers"),
        ({"oxygens": "conf.gro"}, "real numbers"),
        ({"oxygens": POINTS + 1j}, "real numbers"),
        ({"oxygens": None}, "oxygens"),
        ({"oxygens": [[0, 0, 0], [0, np.nan, 0]]}, "row 1"),
        ({"oxygens": [[np.inf, 0, 0]]}, "finite"),
        ({"hydrogens": np.zeros((19, 2, 3))}, "two for each"),
        ({"hydrogens": np.full((20, 2, 3), np.nan)}, "finite"),
        ({"box": [10, 10, 0]}, "flat"),
        ({"box": [10, -10, 10]}, "positive"),
        ({"box": [[1, 0, 0], [0, 1, 0], [1, 1, 0]]}, "flat"),
        ({"box": [9, 9, 9, 10, 10, 170]}, "angles"),
        ({"box": [10, 10]}, "3 lengths"),
        ({"box": [10, 10, np.inf]}, "finite"),
        ({"guests": [[0, 0, 0]], "guest_names": ["a", "b"]}, "guest_names"),
    ],
)
def test_bad_frames(arguments, cause):
    with pytest.raises(CagefindError, match=cause):
        Frame(**{"oxygens": POINTS} | arguments)


@pytest.mark.parametrize(
    "options",
    [
        {"cutoff": 0}, {"cutoff": np.nan}, {"cutoff": None}, {"cutoff": "3"}, {"cutoff": 10**400},
        {"angle": -1}, {"angle": 181}, {"rings": 5}, {"rings": (2, 6)}, {"rings": (6, 4)},
        {"rings": (4, 13)}, {"rings": (4.5, 6)}, {"chords": -1}, {"threads": 0}, {"method": "x"},
        {"method": "cagen", "rings": (4, 9)}, {"block_size": 0}, {"additives": "urea"},
    ],
)  # fmt: skip
def test_bad_settings(options):
    with pytest.raises(CagefindError):
        cagefind.find_cages(Frame(POINTS), **options)


@pytest.mark.parametrize(
    "pairs", [[[0, -1]], [[3, 3]], [[0, 20]], [[0.5, 1]], [[0, 1, 2]], [[0, 2**40]]]
)
def test_bad_bonds(pairs):
    with pytest.raises(CagefindError):
        cagefind.Bonds(pairs, Frame(POINTS))


@given(
    points=arrays(
        float, st.tuples(st.integers(0, 30), st.just(3)), elements=st.floats(-6, 6) | st.floats()
    ),
    box=st.none() | arrays(float, (3, 3), elements=st.floats(-20, 20) | st.floats()),
    cutoff=st.floats(1e-300, 5),
    method=st.sampled_from(["ico", "htr", "fsica", "cagen"]),
)
def test_any_arrays_give_cages_or_our_error(points, box, cutoff, method):
    with suppress(CagefindError):
        cages = cagefind.find_cages(Frame(points, box=box, guests=points[:2]), method, cutoff)
        assert len(cages.volumes) == len(cages.occupancies) == len(cages.clusters) == len(cages)


@pytest.mark.parametrize("method", ["ico", "htr", "fsica", "fsica-grid", "cagen"])
@pytest.mark.parametrize("count", [0, 1, 19])
def test_frames_without_cages(method, count):
    frame = Frame(POINTS[:count], box=[30, 30, 30])
    cages = cagefind.find_cages(frame, method)
    assert (cages.counts, cages.centres.shape, len(cages.to_dataframe())) == ({}, (0, 3), 0)
    assert cagefind.analyze(frame, "all", method=method)[0]["clusters"]["largest"] == 0


def test_any_layout_of_array_is_copied():
    given = np.asfortranarray(POINTS.astype(np.float32))[::-1]
    frame = Frame(given)
    given[:] = np.nan
    assert len(cagefind.find_cages(pickle.loads(pickle.dumps(frame)))) == 1
    with pytest.raises(ValueError, match="read-only"):
        frame.oxygens[0] = 0


def test_cages_as_a_sequence():
    frame = crystal("sI", 2, 2, 2)
    cages = cagefind.find_cages(frame)
    small = cages[cages.types == "5^12"]
    assert small.counts == cages["512"].counts == {"5^12": 16}
    assert len(cages[cages.types != "5¹²"]) == len(cages[cages.types == "62512"]) == 48
    assert (
        small[-1].waters.tolist()
        == small[[15]][0].waters.tolist()
        == list(small[10:])[-1].waters.tolist()
    )
    cage = small[0]
    assert {water for face in cage.faces for water in face} == set(cage.waters)
    assert np.linalg.norm(cage.positions - cage.centre, axis=1) == pytest.approx(3.9, abs=0.1)
    images = (cage.positions - frame.oxygens[cage.waters]) / 24.06
    assert images == pytest.approx(np.rint(images))
    assert "48 × 5^12 6^2" in repr(cages)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("512", "5^12"), ("51262", "5^12 6^2"), ("62512", "5^12 6^2"), ("5¹²6²", "5^12 6^2"),
        ("6^2 5^12", "5^12 6^2"), ("4151062", "4^1 5^10 6^2"), ("435663", "4^3 5^6 6^3"),
        ("4258", "4^2 5^8"), ("[5²6³]₅", "[5^2 6^3]_5"), ("a-512", "a-5^12"),
    ],
)  # fmt: skip
def test_type_names(spelling, name):
    assert cagefind.type_name(spelling) == name


@pytest.mark.parametrize("spelling", ["", "cube", "5^12 5^2", "2^4", "5"])
def test_no_type_names(spelling):
    with pytest.raises(CagefindError, match="not a cage type"):
        cagefind.type_name(spelling)


@pytest.mark.parametrize("counts", [(0, 1, 1), (1.5, 1, 1), (10**4,) * 3])
def test_bad_repeats(counts):
    with pytest.raises(CagefindError, match="repeat"):
        crystal("sI").repeat(*counts)


def test_the_number_of_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "5,2")
    assert (checks.thread_count(None), checks.thread_count(3)) == (5, 3)
    monkeypatch.setenv("OMP_NUM_THREADS", "many")
    assert checks.thread_count(None) == checks._usable_cpus()
    assert len(cagefind.find_cages(crystal("sI", 4, 4, 4), threads=10**9)) == 512


def count_cages(frame):
    return len(cagefind.find_cages(frame, threads=2))


def test_from_several_threads_at_once(methane):
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(count_cages, [methane] * 16)) == {245}


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_after_a_fork(methane):
    count_cages(methane)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(count_cages, [methane] * 2).get(60) == [245, 245]


def test_nothing_heavy_is_imported_unasked():
    code = (
        "import sys, cagefind;"
        f"cagefind.find_cages(cagefind.read({str(EXAMPLES / 'methane.gro')!r}));"
        "heavy = {'gemmi', 'netCDF4', 'tqdm', 'MDAnalysis', 'ase', 'plotly', 'pandas'};"
        "print(*heavy & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_exists():
    assert all(getattr(cagefind, name).__doc__ for name in cagefind.__all__)
